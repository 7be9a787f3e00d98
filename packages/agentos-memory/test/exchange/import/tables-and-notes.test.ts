import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { tempDir } from '../../../../../tests/support/temp.ts';
import { readDate } from '../../../src/exchange/import/dates.ts';
import { dump } from '../../support/filled-brain.ts';
import { openMemory } from '../../support/open-memory.ts';
import { folderOf } from '../files/folder.ts';
import { file, imported } from '../support.ts';

const MARCH_31 = Date.UTC(2024, 2, 31);

describe('dates', () => {
  it.each([
    '2024-03-31',
    '2024/3/31',
    '31.03.2024',
    '31/03/24',
    '3/31/2024',
    '31-Mar-2024',
    'March 31st, 2024',
    'Sunday, 31 March 2024',
    '20240331',
    '2024年3月31日',
    '45382',
    1_711_843_200,
    '1711843200000',
  ])('reads the day %s', (text) => {
    expect(readDate(text, 'date')).toBe(MARCH_31);
  });

  it.each([
    '2024-03-31T14:05:00Z',
    '2024-03-31 14:05',
    '2024-03-31T16:05:00.000000+02:00',
    '2024-03-31 09:05:00-05',
    '3/31/2024 2:05 PM',
    'Sun, 31 Mar 2024 14:05:00 GMT',
    'Sun Mar 31 2024 16:05:00 GMT+0200 (Central European Summer Time)',
    '20240331T140500Z',
    '45382,5868056',
  ])('reads the time %s', (text) => {
    expect(readDate(text, 'date')).toBe(MARCH_31 + (14 * 60 + 5) * 60_000);
  });

  it.each([
    '2024-02-30',
    '13/13/2024',
    'yesterday',
    '2024',
    '2024-03-31 25:00',
    '2024-03-31 10:00 XYZ',
    '31 Foo 2024',
  ])('refuses %s', (text) => {
    expect(() => readDate(text, 'date')).toThrow(/not a date/);
  });
});

describe('CSV', () => {
  const table =
    'content,type,tags,importance,pinned,created_at,Room\n"Café, 5 €",semantic,"a, b",0.8,true,2024-03-31,12\n';
  const latin = (text) => Buffer.from(text.replace('€', '\x80'), 'latin1');

  it.each([
    ['clean', table],
    ['UTF-16 with CRLF', Buffer.from(`\ufeff${table.replaceAll('\n', '\r\n')}`, 'utf16le')],
    [
      'from a German Excel',
      latin(
        'My list;;\n\n CONTENT ;Type;Tags;Importance;Pinned;Created At;Room\n;;;\nCafé, 5 €;Semantic;a|b;0,8;WAHR;31.03.2024;12\n',
      ),
    ],
    [
      'from a data frame',
      `\tcontent\ttype\ttags\timportance\tpinned\tcreatedAt\tRoom\n0\tCafé, 5 €\tsemantic\t['a', 'b']\t80%\tTrue\t2024-03-31 00:00:00\t12`,
    ],
  ])('reads a file that is %s', async (_, content) => {
    const { traces } = await imported(file('LIST.CSV', content));
    expect(traces).toMatchObject([
      {
        content: 'Café, 5 €',
        type: 'semantic',
        tags: ['a', 'b'],
        importance: 0.8,
        pinned: true,
        createdAt: MARCH_31,
        metadata: { Room: '12' },
      },
    ]);
  });

  it('reports bad rows by line', async () => {
    const rows = [
      'content,type,metadata',
      'Good,,',
      ',semantic,',
      'x,diary,',
      'x,,{oops',
      'a,b,c,d',
      '"open,,',
      'Also good,,',
    ];
    const { result, texts } = await imported(file('a.csv', rows.join('\n')));
    expect(result.errors.map(({ position }) => position)).toEqual(
      [3, 4, 5, 6, 7].map((line) => `a.csv, line ${line}`),
    );
    expect(texts).toEqual(['Good', 'Also good']);
  });

  it('settles day and month by the other rows or by the option, and never guesses', async () => {
    const unclear = 'content,created_at\nA,01/02/2024\n';
    const first = async (text, options) =>
      (await imported(file('a.csv', text), options)).traces[0].createdAt;
    expect(await first(`${unclear}B,25/02/2024`)).toBe(Date.UTC(2024, 1, 1));
    expect(await first(unclear, { dateOrder: 'month-first' })).toBe(Date.UTC(2024, 0, 2));
    for (const text of [unclear, `${unclear}B,25/02/2024\nC,02/25/2024`]) {
      const { errors } = (await imported(file('a.csv', text))).result;
      expect(errors).toMatchObject([
        { position: 'a.csv, line 2', message: expect.stringMatching(/01\/02\/2024.*dateOrder/) },
      ]);
    }
  });
});

describe('notes', () => {
  const vault = {
    '.obsidian/app.json': '{}',
    '.trash/Old.md': 'Thrown away',
    'People/Ann.MD':
      '---\ntags: [person]\naliases: [Annie]\ntype: contact\ncreated: 2024-03-31\nemployer: "[[Acme]]"\n---\nAnn runs [[Apollo#Goals|the project]]. #team/core #1\n',
    'Apollo.md': '# Apollo\nLed by [[annie]], see ![[plan.png]].\n```\n[[Code]] #code\n```\n',
    'Acme.md': '',
    'Broken.md': '---\nscopeId: [ann\n---\nText',
  };

  it('makes relations of wikilinks and tags of tags', async () => {
    const { memory, result, traces } = await imported(folderOf(vault));
    const [apollo, ann] = traces;
    expect(result).toMatchObject({
      format: 'obsidian',
      imported: 2,
      errors: [{ position: 'Broken.md' }],
    });
    expect(ann).toMatchObject({
      tags: ['person', 'team/core'],
      createdAt: MARCH_31,
      metadata: { title: 'Ann', type: 'contact' },
    });
    expect(apollo.tags).toEqual([]);
    const { entities, relations } = await dump(memory);
    expect(entities).toMatchObject([{ label: 'Acme' }]);
    expect(relations.map(({ sourceId, targetId }) => [sourceId, targetId]).sort()).toEqual(
      [
        [apollo.id, ann.id],
        [ann.id, apollo.id],
        [ann.id, entities[0].id],
      ].sort(),
    );
    expect(await memory.importFrom(folderOf(vault))).toMatchObject({
      imported: 0,
      added: { relations: 0, entities: 0 },
    });
  });

  it('reads the files that a browser has picked, as plain Markdown on request', async () => {
    const files = Object.entries(vault).map(([name, text]) => file(`Vault/${name}`, text));
    const { result } = await imported(files, { format: 'markdown' });
    expect(result).toMatchObject({ format: 'markdown', imported: 2, added: { relations: 0 } });
  });
});

it('makes no memory of the Markdown fence around a table', async () => {
  const { texts, result } = await imported(file('a.csv', '```csv\ncontent,tags\nTea,x\n```\n'));
  expect([texts, result.errors]).toEqual([['Tea'], []]);
});

it('says that an empty table is empty', async () => {
  await expect(imported(file('a.csv', ''))).rejects.toThrow('a.csv is empty');
});

it('keeps each of two notes with the same body, under its own name', async () => {
  const files = ['Anchor', 'Buoy'].map((name) => file(`${name}.md`, 'To be written.'));
  const { memory, texts } = await imported(files);
  expect(texts).toHaveLength(2);
  expect(await memory.recall('buoy')).toMatchObject([{ trace: { metadata: { title: 'Buoy' } } }]);
  expect(await memory.importFrom(files)).toMatchObject({ imported: 0, skipped: 2 });
});

it("keeps a note's property that is called content", async () => {
  const { traces } = await imported(file('a.md', '---\ncontent: A recipe\n---\nBoil it.'));
  expect(traces).toMatchObject([{ content: 'Boil it.', metadata: { content: 'A recipe' } }]);
});

it.each(['csv', 'markdown', 'obsidian'])(
  'keeps owners apart that differ by a space, through %s',
  async (format) => {
    const owners = ['ann', 'ann ', ' ann', ' ', '', ' =ann'];
    const source = await openMemory();
    await source.rememberMany(owners.map((scopeId, at) => ({ content: `Fact ${at}`, scopeId })));
    const path = join(tempDir(), format === 'csv' ? 'all.csv' : 'all');
    await source.export(path, { format });
    const { traces } = await imported(path);
    expect(traces.map(({ content, scopeId }) => [content, scopeId]).sort()).toEqual(
      owners.map((scopeId, at) => [`Fact ${at}`, scopeId]),
    );
  },
);

it.each([
  'content,scope_id\nTea,ann ',
  'id, content, type, scope, scope_id\n1, Tea, episodic, user, ann',
])('takes space round a typed owner for a slip, in %j', async (text) => {
  expect((await imported(file('a.csv', text))).traces).toMatchObject([{ scopeId: 'ann' }]);
});
