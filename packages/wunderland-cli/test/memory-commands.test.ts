import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Memory } from '@tracekeep/agentos-memory';
import { describe, expect, it } from 'vitest';
import { sandbox } from './support/cli.ts';

const contents = (hits) => hits.map(({ trace }) => trace.content);

async function withBrain(path, fn) {
  const mem = await Memory.create({ path, decay: false });
  try {
    return await fn(mem);
  } finally {
    await mem.close();
  }
}

describe('the main job', () => {
  it('remembers, ingests, recalls and forgets across processes', async () => {
    const { dir, brain, json, run } = sandbox({ apart: true });
    mkdirSync(join(dir, 'notes'));
    writeFileSync(join(dir, 'notes/bees.md'), '# Hives\n\n## Winter\n\nFeed the bees fondant.\n');
    const trace = await json([
      'memory',
      'remember',
      'Mira prefers',
      'dark mode',
      '--tags',
      'ui, taste',
      '--pinned',
    ]);
    expect(trace).toMatchObject({ content: 'Mira prefers dark mode', tags: ['ui', 'taste'] });
    expect(await json(['memory', 'ingest', 'notes'])).toMatchObject({
      failed: [],
      tracesCreated: 1,
    });

    const [hit] = await json(['memory', 'recall', 'preferring']);
    expect(hit).toEqual({ trace, score: expect.any(Number) });
    expect((await run(['memory', 'recall', 'feeding bees', '--explain'])).stdout).toMatch(
      /fondant.*bees\.md.*why: /s,
    );

    await json(['memory', 'forget', trace.id]);
    expect(await json(['memory', 'recall', 'dark'])).toEqual([]);
    expect(await json(['memory', 'health'])).toMatchObject({
      path: brain,
      totalTraces: 2,
      activeTraces: 1,
      documentsIngested: 1,
    });
    expect(statSync(brain).mode & 0o777).toBe(0o600);
  });

  it('reads standard input, in UTF-16 too', async () => {
    const { json } = sandbox();
    const input = Buffer.from('\ufeffZürich\r\nat night\r\n', 'utf16le');
    expect((await json(['memory', 'remember'], { input })).content).toBe('Zürich\nat night');
  });
});

it('gives each mistake one line, a documented exit code, and changes nothing', async () => {
  const { dir, brain, json, run } = sandbox();
  await json(['memory', 'remember', 'kept']);
  const prose = 'This is no database, though it is long enough to have a header.\n'.repeat(9);
  writeFileSync(join(dir, 'prose.txt'), prose);
  const before = readFileSync(brain);
  for (const [status, args, cause] of [
    [2, ['remember', ' '], /empty/],
    [2, ['recall', 'x', '--limt', '3'], /--limt.*Did you mean --limit/],
    [2, ['recal', 'x'], /Did you mean recall/],
    [2, ['remember', 'x', '--importance', '7'], /from 0 to 1/],
    [2, ['list', '--after', '2024-02-31'], /such as 2024-05-03/],
    [2, ['purge', '--scope', 'user'], /--yes/],
    [2, ['purge', '--filter', '{}', '--yes'], /filter is empty/],
    [1, ['ingest', 'prose.txt', 'absent.md'], /absent\.md/],
    [1, ['forget', 'nothing'], /No memory has the id/],
    [1, ['remember', 'x', '--path', 'prose.txt'], /database/],
    [1, ['export', 'out.json', '--path', 'typo.sqlite'], /no brain at/],
  ]) {
    const result = await run(['memory', ...args]);
    expect(result, args.join(' ')).toEqual({
      status,
      stdout: '',
      stderr: expect.stringMatching(/^error: [^\n]+\n$/),
    });
    expect(result.stderr).toMatch(cause);
  }
  expect(readFileSync(brain).equals(before)).toBe(true);
  expect(readFileSync(join(dir, 'prose.txt'), 'utf8')).toBe(prose);
  expect((await run(['memory', 'recall', 'x', '--path', 'typo.sqlite'])).stderr).toMatch(
    /no brain at/,
  );
  expect(existsSync(join(dir, 'typo.sqlite'))).toBe(false);
});

it('updates, shows, restores and purges', async () => {
  const { json, run } = sandbox();
  const { id } = await json(['memory', 'remember', 'Lives in Paris', '--scope-id', 'al']);
  await json(['memory', 'update', id, 'Lives in Oslo']);
  expect((await run(['memory', 'show', id])).stdout).toMatch(
    /^Lives in Oslo.*replaced +Lives in Paris/s,
  );
  expect((await run(['memory', 'forget', id, '--scope-id', 'bo'])).status).toBe(1);
  await json(['memory', 'forget', id]);
  await json(['memory', 'restore', id]);
  await json(['memory', 'feedback', id, 'used']);
  expect(await json(['memory', 'list'])).toMatchObject([{ id, version: 2, useCount: 1 }]);
  expect((await run(['memory', 'context', 'lives'])).stdout).toContain('Lives in Oslo');
  expect(await json(['memory', 'purge', id, '--yes'])).toEqual({ purged: 1 });
  expect(await json(['memory', 'list', '--status', 'all'])).toEqual([]);
});

it('lists and removes documents, and exits with 3 when only some files could be read', async () => {
  const { dir, json, run } = sandbox();
  writeFileSync(join(dir, 'good.txt'), 'Otters hold hands.');
  writeFileSync(join(dir, 'bad.pdf'), '%PDF-1.4 cut short');
  expect(await run(['memory', 'ingest', 'good.txt', 'bad.pdf'])).toMatchObject({
    status: 3,
    stderr: expect.stringContaining('bad.pdf'),
  });
  expect(await json(['memory', 'documents'])).toMatchObject([{ uri: join(dir, 'good.txt') }]);
  expect(await json(['memory', 'documents', 'remove', 'good.txt', '--yes'])).toMatchObject({
    chunks: 1,
  });
  expect(await json(['memory', 'recall', 'otter'])).toEqual([]);
});

it('exports, imports, edits the graph and consolidates', async () => {
  const { json, run } = sandbox();
  await json(['memory', 'remember', 'Mira leads Atlas', '--entities', 'Mira,Atlas']);
  await json(['memory', 'graph', 'add', 'Harbour', '--type', 'place']);
  await json(['memory', 'graph', 'relate', 'Atlas', 'built_at', 'Harbour']);
  await json(['memory', 'export', 'all.json']);

  const copy = ['--path', 'copy.sqlite'];
  expect(await json(['memory', 'import', 'all.json', ...copy])).toMatchObject({
    imported: 1,
    errors: [],
  });
  expect(contents(await json(['memory', 'recall', 'atlas', ...copy]))).toEqual([
    'Mira leads Atlas',
  ]);
  expect((await run(['memory', 'graph', 'path', 'mira', 'harbour', ...copy])).stdout).toMatch(
    /^Mira.*→ built_at\nHarbour/s,
  );
  await json(['memory', 'graph', 'remove', 'Harbour', '--yes']);
  expect((await json(['memory', 'graph'])).map(({ label }) => label)).toEqual(['Atlas', 'Mira']);
  expect(await json(['memory', 'consolidate', '--dry-run'])).toMatchObject({
    dryRun: true,
    pruned: 0,
  });
});

describe('output', () => {
  it('never lets stored text command the terminal', async () => {
    const { json, run } = sandbox();
    const text = 'alarm \x1b]0;title\x07 \x9b2J \rover \u202eright';
    const { id, content } = await json([
      'memory',
      'remember',
      text,
      '--author',
      text,
      '--tags',
      text,
      '--entities',
      text,
      '--scope-id',
      text,
    ]);
    expect(content).toBe(text);
    for (const args of [
      ['recall', 'alarm'],
      ['recall', 'alarm', '--json'],
      ['context', 'alarm'],
      ['list'],
      ['show', id],
      ['graph'],
    ]) {
      const { stdout } = await run(['memory', ...args]);
      expect(stdout).toContain('alarm');
      expect(stdout.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
    }
  });

  it('marks the matches in colour, unless NO_COLOR is set', async () => {
    const { json, run } = sandbox({ apart: true });
    await json(['memory', 'remember', 'The otters are swimming']);
    const recall = async (env) => (await run(['memory', 'recall', 'otter'], { env })).stdout;
    expect(await recall({ FORCE_COLOR: '1' })).toContain('\x1b[1;33motters\x1b[0m');
    expect(await recall({ FORCE_COLOR: '1', NO_COLOR: '1' })).not.toContain('\x1b');
  });

  it('ends quietly when the reader closes the pipe', async () => {
    const { brain, start } = sandbox();
    await withBrain(brain, (mem) =>
      mem.rememberMany(Array.from({ length: 2000 }, (_, index) => ({ content: `note ${index}` }))),
    );
    const { child, ended } = start(['memory', 'list', '-n', '2000', '--json']);
    child.stdout.once('data', () => child.stdout.destroy());
    expect(await ended).toMatchObject({ status: 0, stderr: '' });
  });
});

it('names its own flags and commands in a remedy', async () => {
  const { dir, run } = sandbox();
  writeFileSync(join(dir, 'a.csv'), 'content,date\nTea,01/02/2024\n');
  for (const [args, remedy] of [
    [['recall', 'tea'], '"wunderland memory recall"'],
    [['memory', 'import', 'a.csv'], 'Set --date-order to'],
    [['memory', 'ingest', 'a.csv', '--max-bytes', '5'], 'raise --max-bytes.'],
    [['memory', 'export', 'a.txt'], 'or pass --format.'],
  ]) {
    expect((await run(args)).stderr).toContain(remedy);
  }
});

it('purges nothing for empty tags, and says where a purged chunk came from', async () => {
  const { dir, json, run } = sandbox();
  writeFileSync(join(dir, 'a.txt'), 'Tea at five');
  await json(['memory', 'ingest', 'a.txt', '--scope-id', 'mira']);
  const widened = await run(['memory', 'purge', '--scope-id', 'mira', '--tags', '', '--yes']);
  expect(widened.status).toBe(2);
  const [{ id }] = await json(['memory', 'list']);
  expect(await run(['memory', 'purge', id, '--yes'])).toMatchObject({
    status: 0,
    stderr: expect.stringContaining(join(dir, 'a.txt')),
  });
});

it('takes add, search and the start of an id, and says what it did', async () => {
  const { json, run } = sandbox();
  const said = async (...args) => {
    const { stdout, stderr } = await run(['memory', ...args]);
    return stdout + stderr;
  };
  expect(await said('search', 'tea')).toContain('wunderland memory add');
  const { id } = await json(['memory', 'add', 'Mira drinks tea', '--scope-id', 'mira']);
  expect(await said('add', 'Mira drinks tea', '--scope-id', 'mira')).toContain(`${id} already`);
  expect(await said('add', 'Bo drinks tea')).toMatch(/^Remembered \w+\n$/);
  expect(await said('search', 'tea', '--tags', 'absent')).toContain('some without --tags');

  expect(await said('forget', id.slice(0, 4))).toContain('Several ids begin');
  expect(await said('forget', id.slice(0, 12), '--scope-id', 'bo')).toContain('No memory has');
  expect(await said('forget', id.slice(0, 4), '--scope-id', 'mira')).toContain(`Forgot ${id}`);
  expect(await said('search', 'Mira')).toMatch(/other words.*1 forgotten/s);
  expect(await said('restore', id.slice(0, 12))).toBe(`Restored ${id}\n`);
  expect(
    await said('graph', 'relate', id.slice(0, 12), 'at', "Jo's", '--scope-id', 'mira'),
  ).toContain("graph add 'Jo'\\''s' --scope-id mira");
});

it('shows a hit as it reads, and where it is from', async () => {
  const { dir, json, run } = sandbox();
  const table = '| Hive | Food |\n| --- | --- |\n| `north` | [fondant](feed.md) |';
  writeFileSync(join(dir, 'bees.md'), `# Winter\n\n${table}\n`);
  writeFileSync(join(dir, 'talk.srt'), '1\n00:01:05,000 --> 00:01:08,000\nWarm the fondant.\n');
  await json(['memory', 'ingest', 'bees.md', 'talk.srt']);
  const { stdout } = await run(['memory', 'search', 'fondant']);
  expect(stdout).toContain('Hive – Food · north – fondant');
  expect(stdout).toContain('talk.srt › at 0:01:05');
});
