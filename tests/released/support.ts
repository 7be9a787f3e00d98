import { readFileSync } from 'node:fs';
import { join } from 'node:path';

// The fixtures are the first release's own pages and API snapshots. Never write them again.
export const fixtures = join(import.meta.dirname, 'fixtures');

/** The fenced blocks of a fixture, each with the heading above it and the words after its fence. */
export function blocksOf(name) {
  const sections = readFileSync(join(fixtures, name), 'utf8').split(/^## /m).slice(1);
  return sections.flatMap((section) =>
    Array.from(section.matchAll(/^```(.+?)\n(.*?)^```/gms), ([, info, code]) => ({
      heading: section.slice(0, section.indexOf('\n')),
      info,
      code,
    })),
  );
}
