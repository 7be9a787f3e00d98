import { createBetterSqliteAdapter } from '@tracekeep/adapter-better-sqlite3';
import { expect, it, vi } from 'vitest';
import { open } from '../support/memory.ts';

const nested = (levels, wrap, innermost) =>
  Array.from({ length: levels - 1 }).reduce((inner) => wrap(inner), innermost);
const deepObject = (levels) => nested(levels, (a) => ({ a }), { a: 1 });
const deepFilter = (levels) => nested(levels, (inner) => ({ $and: [inner] }), { a: 1 });
const names = (count) => Array.from({ length: count }, (_, at) => `n${at}`);
const conditions = (count) => Object.fromEntries(names(count).map((name) => [name, 1]));

const remembering = (options) => (mem) => mem.remember('x', options);
const filtering = (filter) => (mem) => mem.recall('x', { filter });

/** A memory, and a spy on all that reaches its embedder or begins a transaction. */
async function watched() {
  const work = vi.fn(() => [1, 0]);
  const adapter = createBetterSqliteAdapter();
  const mem = await open({ adapter, embed: work });
  await mem.catchUp();
  adapter.events.on('transaction:start', work);
  return { mem, work };
}

it.each([
  ['content', 1_000_000, (size) => (mem) => mem.remember('x '.repeat(size).slice(0, size))],
  ['a query', 20_000, (size) => (mem) => mem.recall(names(size).join(' ').slice(0, size))],
  ['a name', 400, (size) => remembering({ author: 'x'.repeat(size) })],
  ['tags', 1000, (size) => remembering({ tags: names(size) })],
  ['metadata', 262_144, (size) => remembering({ metadata: { a: 'x'.repeat(size - 8) } })],
  ["metadata's depth", 32, (size) => remembering({ metadata: deepObject(size) })],
  ["a filter's depth", 16, (size) => filtering(deepFilter(size))],
  ["a filter's conditions", 200, (size) => filtering(conditions(size))],
  ["a filter's values", 10_000, (size) => filtering({ a: { $in: names(size) } })],
])('takes %s up to %i, and refuses more before any work', async (name, limit, callWith) => {
  const { mem, work } = await watched();
  await expect(callWith(limit + 1)(mem)).rejects.toMatchObject({
    code: name.includes('filter') ? 'INVALID_FILTER' : 'LIMIT_EXCEEDED',
    message: expect.stringContaining(String(limit)),
  });
  expect(work).not.toHaveBeenCalled();
  await callWith(limit)(mem);
  expect(work).toHaveBeenCalled();
});

const loop = {};
loop.$or = [loop, loop];

it.each([
  ['contains itself', loop],
  ['is 100,000 levels deep', deepObject(100_000)],
  ['unfolds to 2^30 values', nested(31, (a) => ({ a, b: a }), {})],
  ['is a list of four billion holes', { a: new Array(4e9) }],
  ['repeats a text past the longest string', { a: Array(10_000).fill('x'.repeat(100_000)) }],
])('refuses metadata that %s', async (_name, metadata) => {
  const { mem, work } = await watched();
  const items = [{ content: 'good' }, { content: 'bad', metadata }];
  await expect(mem.rememberMany(items)).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  expect(work).not.toHaveBeenCalled();
});

it.each([
  ['contains itself', loop],
  ['is 100,000 levels deep', deepFilter(100_000)],
  ['unfolds to 100^14 conditions', nested(15, (inner) => ({ $or: Array(100).fill(inner) }), {})],
  ['lists four billion holes', { a: { $in: new Array(4e9) } }],
])('refuses a filter that %s', async (_name, filter) => {
  const { mem, work } = await watched();
  const refusal = { code: 'INVALID_FILTER' };
  await expect(mem.recall('x', { filter })).rejects.toMatchObject(refusal);
  expect(work).not.toHaveBeenCalled();
  await expect(mem.purge({ filter })).rejects.toMatchObject(refusal);
});
