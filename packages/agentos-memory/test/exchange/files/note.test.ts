import { expect, it } from 'vitest';
import { openMemory } from '../../support/open-memory.ts';
import { file } from '../support.ts';

it.each([
  'tags: [a, b]',
  'Tags: a, b',
  'tag: "#a #b"',
  'tags: a|b',
  'tags:\n  - a\n  - { odd: item }\n  -\n  - "#b"',
])('gives a note the same tags by ingest and by import: %j', async (property) => {
  const mem = await openMemory();
  const note = file('Plan.md', `---\n${property}\n---\nSow the beans in May.`);
  await mem.ingest(note);
  await mem.importFrom(note);
  expect(await mem.list()).toMatchObject([{ tags: ['a', 'b'] }, { tags: ['a', 'b'] }]);
});
