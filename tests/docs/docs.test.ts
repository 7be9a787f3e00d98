import { existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { perform } from '../support/runner.ts';
import { tempDir } from '../support/temp.ts';

const root = join(import.meta.dirname, '../..');
const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(root, 'docs')).flatMap((name) =>
    name.endsWith('.md') ? `docs/${name}` : [],
  ),
  ...readdirSync(join(root, 'packages')).map((name) => `packages/${name}/README.md`),
];

const prose = (path) => readFileSync(path, 'utf8').replace(/^```.*?^```/gms, '');

function anchorsOf(path) {
  return Array.from(prose(path).matchAll(/^#+ (.*)/gm), ([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w\- ]/g, '')
      .replaceAll(' ', '-'),
  );
}

describe.each(pages)('%s', (page) => {
  const path = join(root, page);

  it('links only to what exists', () => {
    const links = Array.from(
      prose(path).matchAll(/\]\((?!https?:)([^)\s]+)\)/g),
      ([, link]) => link,
    );
    const broken = links.filter((link) => {
      const [file, anchor] = link.split('#');
      const target = file ? join(dirname(path), file) : path;
      return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
    });
    expect(broken).toEqual([]);
  });

  // A block marked `no-run` needs a browser, a phone or a service, or is a fragment.
  for (const [index, [, code]] of [
    ...readFileSync(path, 'utf8').matchAll(/^```[tj]s\n(.*?)^```/gms),
  ].entries()) {
    it(`runs example ${index + 1}`, async () => {
      const dir = tempDir();
      symlinkSync(join(root, 'node_modules'), join(dir, 'node_modules'), 'junction');
      writeFileSync(join(dir, 'example.mjs'), code);
      const env = { HOME: dir, USERPROFILE: dir, TMPDIR: dir };
      const { status, stderr } = await perform({ file: join(dir, 'example.mjs'), cwd: dir, env });
      expect(status, stderr).toBe(0);
    });
  }
});
