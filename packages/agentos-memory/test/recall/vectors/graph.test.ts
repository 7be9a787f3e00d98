import { execFile } from 'node:child_process';
import { statSync } from 'node:fs';
import { promisify } from 'node:util';
import { afterEach, expect, it, vi } from 'vitest';
import { GraphInPlace } from '../../../src/recall/vectors/nearest/graph-in-place.ts';
import { GraphThread } from '../../../src/recall/vectors/nearest/graph-thread.ts';
import { HnswGraph } from '../../../src/recall/vectors/nearest/hnsw-graph.ts';
import { byMeaning, eventually, listening, trueNearest } from '../../support/embedders.ts';
import { built, notes, open } from '../../support/large-brain.ts';

// The graph takes over at 1,100 vectors here, so that these brains can be small.
vi.mock('../../../src/recall/vectors/nearest/crossover.ts', () => ({
  GRAPH_FROM: 1100,
  isGraphQuicker: (admitted, all) => (admitted / all) * admitted >= 1100,
}));

afterEach(() => vi.restoreAllMocks());

/** Checks a search's answer, and says whether the graph was asked for it. */
async function usesGraph(mem, contents, filter) {
  const spies = [GraphThread, GraphInPlace].map((Host) =>
    vi.spyOn(Host.prototype, 'search').mockClear(),
  );
  expect(await byMeaning(mem, 'query', filter)).toEqual(trueNearest('query', contents));
  return spies.some((search) => search.mock.calls.length > 0);
}

it('is loaded only once searches keep coming, even in a loop that never rests', async () => {
  const { path, sidecar, contents } = await built();
  const { ino } = statSync(sidecar);
  const opened = vi.spyOn(GraphInPlace.prototype, 'read');
  const brief = await open(path);
  expect(await usesGraph(brief, contents)).toBe(false);
  await brief.close();
  expect(opened).not.toHaveBeenCalled();

  const mem = await open(path);
  while (!(await usesGraph(mem, contents)));
  await mem.close();
  expect(statSync(sidecar).ino).toBe(ino);
});

it('is not used by a brain that the scan serves as well', async () => {
  const { path, contents } = await built(notes(1050));
  const mem = await open(path);
  await mem.catchUp();
  expect(await usesGraph(mem, contents)).toBe(false);
});

it('is built on another thread, and leaves small owners and rare filters to the scan', async () => {
  const add = vi.spyOn(HnswGraph.prototype, 'add');
  const mem = await open(':memory:');
  const contents = notes(3000);
  await mem.rememberMany(
    contents.map((content, n) => ({
      content,
      scopeId: n % 10 ? 'most' : 'few',
      metadata: { slot: n % 30 },
    })),
  );
  await mem.catchUp();
  expect(add).not.toHaveBeenCalled();
  const where = (test) => contents.filter((_, n) => test(n));
  const [most, few, rare] = [(n) => n % 10, (n) => n % 10 === 0, (n) => n % 30 === 1].map(where);
  expect(await usesGraph(mem, contents)).toBe(true);
  expect(await usesGraph(mem, most, { scopeId: 'most' })).toBe(true);
  expect(await usesGraph(mem, few, { scopeId: 'few' })).toBe(false);
  await usesGraph(mem, rare, { filter: { slot: 1 } });
});

it("answers with another process's latest trace, and without its purged one", async () => {
  const { path, contents, traces } = await built();
  const reader = await open(path);
  await reader.catchUp();
  // A process's first search goes by the scan's file, if that is current.
  await usesGraph(reader, contents);
  const [nearest] = trueNearest('query', contents);
  const writer = await open(path);
  await writer.purge(traces[contents.indexOf(nearest)].id);
  await writer.remember('query');
  const now = ['query', ...contents.filter((content) => content !== nearest)];
  expect(await usesGraph(reader, now)).toBe(true);
});

it('serves from this thread, adds a few vectors there, and hands many to the other', async () => {
  const add = vi.spyOn(HnswGraph.prototype, 'add');
  const search = vi.spyOn(HnswGraph.prototype, 'search');
  const { path, contents } = await built();
  const mem = await open(path);
  await mem.catchUp();
  await mem.remember('one more');
  await eventually(() => add.mock.calls.length).toBe(1);

  const bulk = notes(600, 'bulk');
  await mem.rememberMany(bulk.map((content) => ({ content })));
  await eventually(async () => {
    await usesGraph(mem, [...contents, 'one more', ...bulk]);
    return search.mock.contexts.at(-1)?.count;
  }).toBe(1801);
  expect(add.mock.calls.length).toBeLessThanOrEqual(257);
});

it('gives way to the scan when its thread ends, and comes back', async () => {
  const contents = notes(1200);
  const opened = vi.spyOn(GraphThread.prototype, 'start');
  const { codes, onWarning } = listening();
  const mem = await open(':memory:', { onWarning });
  await mem.rememberMany(contents.map((content) => ({ content })));
  await mem.catchUp();
  await opened.mock.contexts[0].close();
  expect(await usesGraph(mem, contents)).toBe(false);
  await eventually(() => usesGraph(mem, contents)).toBe(true);
  expect(codes).toEqual([]);
});

it.each([
  ['exits', 'process.exit(0)'],
  ['runs out of work', ''],
])('lets a process that %s in the middle of a build end cleanly', async (_, ending) => {
  const script = `
    import { Memory } from '@tracekeep/agentos-memory';
    const embed = () => Float32Array.from({ length: 1024 }, Math.random);
    const memory = await Memory.create({ path: process.argv[1], embed });
    const started = new Promise((resolve) => process.once('worker', resolve));
    await memory.rememberMany(Array.from({ length: 1500 }, (_, n) => ({ content: 'note ' + n })));
    const alive = setInterval(() => {}, 1000);
    const worker = await started;
    await new Promise((resolve) => worker.once('message', () => setTimeout(resolve, 50)));
    clearInterval(alive);
    ${ending}`;
  const { path } = await built([]);
  const command = ['--input-type=module', '-e', script, path];
  const options = { cwd: import.meta.dirname, timeout: 100_000 };
  expect((await promisify(execFile)(process.execPath, command, options)).stderr).toBe('');
});
