import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, renameSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect, it } from 'vitest';
import { tempDir } from '../../../../../tests/support/temp.ts';
import { eachBackend } from '../../support/each-backend.ts';
import { openMemory } from '../../support/open-memory.ts';
import { folderOf } from '../files/folder.ts';

const sections = (...names) => names.map((name) => `# ${name}\nAbout ${name}.`).join('\n');
const GUIDE = sections('Tea', 'Coffee', 'Milk');

/** A synced folder in whose guide one chunk is corrected and tagged, and one forgotten. */
async function synced(memory) {
  const root = folderOf({ 'sub/guide.md': GUIDE, 'other.txt': 'Other' });
  const at = (name) => join(root, name);
  const sync = (options, folder = root) => memory.ingest(folder, { sync: true, ...options });
  await sync();
  const [, tea, coffee, milk] = await memory.list({ order: 'asc' });
  await memory.update(coffee.id, { content: 'Corrected', tags: ['mine'] });
  await memory.forget(milk.id);
  /** What answers, as `file: text`. */
  const state = async (folder = root) =>
    (await memory.list())
      .map(({ source, content }) => `${relative(folder, source.uri)}: ${content.split('\n')[0]}`)
      .sort();
  return { root, at, sync, state, tea, coffee };
}
const guideAt = (name) => [`${name}: # Tea`, `${name}: Corrected`];
const OTHER = 'other.txt: Other';

eachBackend(({ open }) => {
  it('keeps corrections and forgetting if the folder has moved and a file was edited too', async () => {
    const { root, sync, state } = await synced(await open());
    const moved = join(tempDir(), 'möved 🙂');
    renameSync(root, moved);
    writeFileSync(join(moved, 'sub/guide.md'), sections('Tea', 'Coffee', 'Milk', 'Juice'));
    const again = join(tempDir(), 'again');
    expect((await sync({}, moved)).renamed).toHaveLength(2);
    expect(await state(moved)).toEqual([
      OTHER,
      'sub/guide.md: # Juice',
      ...guideAt('sub/guide.md'),
    ]);

    renameSync(moved, again);
    writeFileSync(join(again, 'sub/guide.md'), sections('Tea', 'Coffee', 'Milk'));
    writeFileSync(join(again, 'other.txt'), 'A namesake');
    expect(await sync({}, again)).toMatchObject({ renamed: [{}], removed: [] });
    expect(await state(again)).toEqual([
      `${relative(again, join(moved, 'other.txt'))}: Other`,
      'other.txt: A namesake',
      ...guideAt('sub/guide.md'),
    ]);
  });

  it('follows a rename, a deletion and a return, with corrections and forgetting', async () => {
    const memory = await open();
    const { at, sync, state, coffee } = await synced(memory);
    renameSync(at('sub/guide.md'), at('drinks.md'));
    expect(await sync()).toMatchObject({
      renamed: [{ from: at('sub/guide.md'), to: at('drinks.md') }],
      removed: [],
      tracesCreated: 0,
    });
    expect(await state()).toEqual([...guideAt('drinks.md'), OTHER]);

    rmSync(at('drinks.md'));
    expect((await sync()).removed).toEqual([at('drinks.md')]);
    expect(await memory.recall('tea corrected')).toEqual([]);
    expect(await memory.documents.list()).toHaveLength(1);
    expect(await memory.documents.list({ includeRemoved: true })).toHaveLength(2);
    expect((await sync()).removed).toEqual([]);

    writeFileSync(at('back.md'), GUIDE);
    await sync();
    expect(await state()).toEqual([...guideAt('back.md'), OTHER]);
    const { tags, source } = await memory.get(coffee.id);
    expect(tags).toEqual(['mine']);
    expect(await memory.documents.remove(source.documentId)).toBe(3);
    expect(await memory.list({ status: 'all' })).toHaveLength(1);
  });

  it("leaves another owner's documents alone", async () => {
    const memory = await open();
    const root = folderOf({ 'a.txt': 'Alpha', 'b.txt': 'Beta' });
    const [ann, team] = ['user', 'organization'].map((scope) =>
      memory.forOwner({ scope, scopeId: '1' }),
    );
    for (const owner of [ann, team]) await owner.ingest(root, { sync: true });
    renameSync(join(root, 'a.txt'), join(root, 'c.txt'));
    rmSync(join(root, 'b.txt'));
    const before = await team.list();
    await ann.ingest(root, { sync: true });
    expect(await ann.list()).toMatchObject([{ source: { uri: join(root, 'c.txt') } }]);
    expect((await team.list()).map(({ source }) => source)).toEqual(
      before.map(({ source }) => source),
    );
  });
});

it.each([
  [
    'renamed and edited',
    (at) => {
      rmSync(at('sub/guide.md'));
      writeFileSync(at('new.md'), `${GUIDE}\n# Juice`);
    },
    ['new.md: # Juice', ...guideAt('new.md'), OTHER],
  ],
  [
    'copied and then edited',
    (at) => {
      copyFileSync(at('sub/guide.md'), at('z.md'));
      writeFileSync(at('sub/guide.md'), sections('Tea', 'Coffee'));
    },
    [OTHER, ...guideAt('sub/guide.md'), 'z.md: # Coffee', 'z.md: # Milk', 'z.md: # Tea'],
  ],
  [
    'put aside for a new one',
    (at) => {
      renameSync(at('sub/guide.md'), at('z.md'));
      writeFileSync(at('sub/guide.md'), 'New');
    },
    [OTHER, 'sub/guide.md: New', ...guideAt('z.md')],
  ],
  [
    'being saved',
    (at) => {
      writeFileSync(at('sub/guide.md'), '');
      for (const name of ['guide.md~', '#guide.md#', '4913', 'guide.md.tmp'])
        writeFileSync(at(name), GUIDE);
    },
    [OTHER, ...guideAt('sub/guide.md')],
  ],
  [
    'emptied long ago',
    (at) => {
      writeFileSync(at('sub/guide.md'), '');
      utimesSync(at('sub/guide.md'), 1, 1);
    },
    [OTHER],
  ],
  [
    'edited with its size and time kept',
    (at) => {
      utimesSync(at('other.txt'), 1, 1);
      writeFileSync(at('other.txt'), 'Otter');
      utimesSync(at('other.txt'), 1, 1);
    },
    ['other.txt: Otter', ...guideAt('sub/guide.md')],
  ],
  ['ignored since', (at) => writeFileSync(at('.gitignore'), 'sub/'), [OTHER]],
])('follows a file that was %s', async (_name, change, expected) => {
  const { at, sync, state } = await synced(await openMemory());
  change(at);
  await sync();
  expect(await state()).toEqual(expected);
});

it('keeps the corrections of a file that is replaced by its synced copy', async () => {
  const { at, sync, state } = await synced(await openMemory());
  writeFileSync(at('draft.md'), `${GUIDE}\n# Juice`);
  await sync();
  renameSync(at('draft.md'), at('sub/guide.md'));
  await sync();
  expect(await state()).toEqual([OTHER, 'sub/guide.md: # Juice', ...guideAt('sub/guide.md')]);
});

it('removes nothing for a folder that is missing or empty, and follows one that has moved', async () => {
  const { root, sync, state } = await synced(await openMemory());
  const before = await state();
  const moved = join(tempDir(), 'moved');
  renameSync(root, moved);
  await expect(sync()).rejects.toMatchObject({ code: 'NOT_FOUND' });
  mkdirSync(root);
  expect(await sync()).toMatchObject({ removed: [], warnings: [{ path: root }] });
  expect(await state()).toEqual(before);
  expect((await sync({}, moved)).renamed).toHaveLength(2);
  expect(await state(moved)).toEqual(before);
});

it('removes what is excluded, but not what only was not asked for', async () => {
  const { at, sync } = await synced(await openMemory());
  expect((await sync({ include: ['*.txt'], recursive: false })).removed).toEqual([]);
  expect((await sync({ exclude: ['sub'] })).removed).toEqual([at('sub/guide.md')]);
});

it('reads an untouched file again for other options', async () => {
  const memory = await openMemory();
  const { sync } = await synced(memory);
  await new Promise((resolve) => setTimeout(resolve, 50));
  await sync();
  expect((await sync()).unchanged).toHaveLength(2);
  expect((await sync({ tags: ['new'] })).unchanged).toEqual([]);
  expect(await memory.list({ tags: ['new'] })).toHaveLength(3);
});

it('skips lock files, minified code and environments', async () => {
  const root = folderOf({
    'a.js': 'let a = 1;',
    'bundle.js': 'a(b,c);'.repeat(200),
    'a.min.css': 'a{}',
    'package-lock.json': '{}',
    'pnpm-lock.yaml': 'a: 1',
    'venv/pyvenv.cfg': 'home = x',
    'venv/lib/a.py': 'pass',
  });
  const { succeeded, skipped } = await (await openMemory()).ingest(root, { sync: true });
  expect(succeeded).toEqual([join(root, 'a.js')]);
  expect(skipped).toHaveLength(5);
});

it('ignores what git ignores; without the option it stores that, and warns', async () => {
  const names =
    'a.txt a.log keep.log top.txt dist/a.txt app/top.txt app/a.log app/b.txt app/dist/a.txt app/dist/b.log app/deep/b.txt app/deep/x.txt app/gen/a/b.txt app/own.txt';
  const root = folderOf({
    ...Object.fromEntries(names.split(' ').map((name) => [name, name])),
    '.gitignore':
      '*.log\r\n!keep.log\r\n/top.txt\r\ndist/\r\n!dist/a.txt\r\napp/gen/**\r\n[w-z].txt\r\n',
    'app/.gitignore': '!a.log\n!dist/\n/b.txt\n',
  });
  const git = (folder, ...args) =>
    execFileSync('git', ['-c', 'core.excludesFile=', ...args], { cwd: folder, encoding: 'utf8' });
  git(root, 'init', '-q');
  writeFileSync(join(root, '.git/info/exclude'), 'own.txt');
  const memory = await openMemory();
  for (const folder of [root, join(root, 'app')]) {
    const kept = git(folder, 'ls-files', '-o', '--exclude-standard')
      .split('\n')
      .filter((name) => /\.(txt|log)$/.test(name));
    const { succeeded, warnings } = await memory.ingest(folder, { gitignore: true });
    expect(succeeded.map((path) => relative(folder, path)).sort()).toEqual(kept.sort());
    expect(warnings).toEqual([]);
  }
  expect((await memory.ingest(join(root, 'dist'), { gitignore: true })).succeeded).toHaveLength(1);
  expect(await memory.ingest(root)).toMatchObject({
    succeeded: { length: 14 },
    warnings: [{ message: expect.stringContaining('git ignores') }],
  });
});
