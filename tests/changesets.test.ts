import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';

const folder = join(import.meta.dirname, '../.changeset');

// A Markdown formatter takes the front matter for a heading, and nothing else fails until a release.
it('every changeset starts with its front matter', () => {
  const broken = readdirSync(folder).filter(
    (name) =>
      name.endsWith('.md') &&
      !/^---\n(.+: (major|minor|patch)\n)*---\n/.test(readFileSync(join(folder, name), 'utf8')),
  );
  expect(broken).toEqual([]);
});
