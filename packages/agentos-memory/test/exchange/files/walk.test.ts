import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { walkFolder } from '../../../src/exchange/files/walk.node.ts';
import { folderOf } from './folder.ts';

async function walk(root, options) {
  const found = [];
  for (const { relativePath, skipped, error } of await walkFolder(root, options)) {
    found.push(error?.code ?? (skipped ? `skipped ${relativePath}` : relativePath));
  }
  return found;
}

const FILES = {
  'a.md': '',
  'b.TXT': '',
  'docs/c.md': '',
  'docs/old/d.md': '',
  '.env': '',
  '.github/e.md': '',
  '.git/f.md': '',
  'node_modules/x/g.md': '',
  '~$lock.docx': '',
};

it.each([
  [{}, ['a.md', 'b.TXT', 'docs/c.md', 'docs/old/d.md']],
  [{ recursive: false }, ['a.md', 'b.TXT']],
  [{ include: ['*.txt'] }, ['b.TXT']],
  [{ include: ['**/*.md'], exclude: ['old'] }, ['a.md', 'docs/c.md']],
  [{ include: ['docs/*'] }, ['docs/c.md']],
  [{ exclude: ['./docs/**'] }, ['a.md', 'b.TXT']],
  [{ include: ['.github/**', '*.txt'] }, ['.github/e.md', 'b.TXT']],
])('walks with %j', async (options, expected) => {
  expect(await walk(folderOf(FILES), options)).toEqual(expected);
});

it('survives link loops, and leaves the folder only when told to', async () => {
  const root = folderOf({ 'sub/note.md': '' });
  symlinkSync(root, join(root, 'sub/up'), 'junction');
  symlinkSync(join(root, 'self'), join(root, 'self'));
  symlinkSync(join(root, 'sub/note.md'), join(root, 'alias.md'));
  symlinkSync(folderOf({ 'far.md': '' }), join(root, 'out'), 'junction');
  expect(await walk(root)).toEqual(['sub/note.md', 'skipped out', 'skipped self']);
  expect(await walk(root, { followLinks: true })).toContain('out/far.md');
});

it('lets no link lead to what is hidden, ignored or excluded', async () => {
  const targets = ['.env', '.git/f.md', '.github', 'built/x.md', 'docs/old/d.md'];
  const root = folderOf({ ...FILES, '.gitignore': 'built', 'built/x.md': '' });
  for (const [at, target] of targets.entries())
    symlinkSync(join(root, target), join(root, `l${at}`));
  const reached = async (options) =>
    (await walkFolder(root, { exclude: ['old'], ...options }, { git: 'skip' }))
      .filter(({ skipped }) => !skipped)
      .map(({ relativePath }) => relativePath);
  expect(await reached()).toEqual(['a.md', 'b.TXT', 'docs/c.md']);
  expect((await reached({ followLinks: true })).slice(3)).toEqual(['l0', 'l1', 'l2/e.md']);
});

it('reads a Kubernetes volume by its links', async () => {
  const root = folderOf({ '..2026_01_01/a.md': '' });
  symlinkSync(join(root, '..2026_01_01'), join(root, '..data'), 'junction');
  symlinkSync(join(root, '..data/a.md'), join(root, 'a.md'));
  expect(await walk(root)).toEqual(['a.md']);
});

it('reports a folder that is too deep, and goes on', async () => {
  const root = folderOf({ [`${'d/'.repeat(70)}deep.md`]: '', 'z.md': '' });
  expect(await walk(root)).toEqual(['LIMIT_EXCEEDED', 'z.md']);
});
