import {
  copyFileSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { afterEach, expect, it, vi } from 'vitest';
import { tempDir } from '../../../../../tests/support/temp.ts';
import { ScanIndex } from '../../../src/recall/vectors/nearest/scan/scan-index.ts';
import { byMeaning, eventually, listening, trueNearest } from '../../support/embedders.ts';
import { built, notes, open } from '../../support/large-brain.ts';

afterEach(() => vi.restoreAllMocks());

/** Asks twice in a memory of its own, by the file and then by the loaded index, and says how many vectors that had to read from the rows. */
async function askAfresh(path, contents, config) {
  const add = vi.spyOn(ScanIndex.prototype, 'add').mockClear();
  const mem = await open(path, config);
  for (const query of ['query', 'another']) {
    expect(await byMeaning(mem, query)).toEqual(trueNearest(query, contents));
  }
  await mem.close();
  return add.mock.calls.length;
}

it('is left, private, by a bulk load, and spares the next process the rows', async () => {
  const folder = tempDir();
  const path = join(folder, 'brain.sqlite');
  const mem = await open(path);
  await mem.rememberMany(notes(1100).map((content) => ({ content })));
  await mem.close();
  const { mode, ino } = statSync(join(folder, 'brain.scan'));
  expect(mode & 0o777).toBe(0o600);
  expect(await askAfresh(path, notes(1100))).toBe(0);

  const writer = await open(path);
  await writer.remember('query');
  await writer.close();
  expect(await askAfresh(path, [...notes(1100), 'query'])).toBe(1);
  expect(statSync(join(folder, 'brain.scan')).ino).toBe(ino);
});

it('answers a first search without being loaded, and is loaded if the process stays', async () => {
  const { path, contents } = await built();
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  const blank = vi.spyOn(ScanIndex, 'blank');
  const mem = await open(path);
  expect(await byMeaning(mem, 'query')).toEqual(trueNearest('query', contents));
  expect(blank).not.toHaveBeenCalled();
  await vi.advanceTimersByTimeAsync(1000);
  vi.useRealTimers();
  await eventually(() => blank.mock.calls.length).toBe(1);
});

it('is checked once it has been touched, and then trusted again', async () => {
  const { path, scan, contents } = await built();
  utimesSync(scan, 1, 1);
  const blank = vi.spyOn(ScanIndex, 'blank');
  for (const loads of [1, 0]) {
    const mem = await open(path, { onWarning: expect.unreachable });
    expect(await byMeaning(mem, 'query')).toEqual(trueNearest('query', contents));
    expect(blank).toHaveBeenCalledTimes(loads);
    await mem.close();
    blank.mockClear();
  }
});

const flip = (offset) => (scan) => {
  const bytes = readFileSync(scan);
  bytes[offset < 0 ? bytes.length + offset : offset] ^= 1;
  writeFileSync(scan, bytes);
};

it('is reported once, though upkeep and a search find the damage together', async () => {
  const { path, scan, contents } = await built();
  flip(0)(scan);
  const { codes, onWarning } = listening();
  const mem = await open(path, { onWarning });
  const [found] = await Promise.all([byMeaning(mem, 'query'), mem.catchUp()]);
  expect(found).toEqual(trueNearest('query', contents));
  expect(codes).toEqual(['INDEX_UNAVAILABLE']);
});

it.each([
  ['missing', (scan) => rmSync(scan), []],
  ['cut short', (scan) => truncateSync(scan, 5000), ['INDEX_UNAVAILABLE']],
  ['wrong in its first byte', flip(0), ['INDEX_UNAVAILABLE']],
  ['wrong in its last byte', flip(-1), ['INDEX_UNAVAILABLE']],
  [
    'from another brain',
    async (scan) => copyFileSync((await built(notes(1200, 'other'))).scan, scan),
    ['INDEX_UNAVAILABLE'],
  ],
])('is rebuilt when it is %s', async (_, damage, expected) => {
  const { path, scan, contents } = await built();
  await damage(scan);
  const { codes, onWarning } = listening();
  expect(await askAfresh(path, contents, { onWarning })).toBe(1200);
  expect(await askAfresh(path, contents, { onWarning })).toBe(0);
  expect(codes).toEqual(expected);
});

it('is refused beside a restored backup of its brain', async () => {
  const { path, contents } = await built();
  copyFileSync(path, `${path}.backup`);
  const mem = await open(path);
  await mem.rememberMany(notes(300, 'later').map((content) => ({ content })));
  await mem.close();
  copyFileSync(`${path}.backup`, path);
  expect(await askAfresh(path, contents, { onWarning() {} })).toBe(1200);
});

it('goes with a purge, drafts and all, and no process writes the purged vector back', async () => {
  const { path, scan, contents, traces } = await built();
  const reader = await open(path);
  await byMeaning(reader, 'first');
  const [nearest] = await byMeaning(reader, 'query');
  const before = readFileSync(scan);
  writeFileSync(`${scan}.${crypto.randomUUID()}.tmp`, before);
  const snapshot = vi.spyOn(ScanIndex.prototype, 'snapshot');
  const purger = await open(path, { embed: undefined });
  await purger.purge(traces[contents.indexOf(nearest)].id);
  const holds = (name) => readFileSync(join(dirname(path), name)).equals(before);
  expect(readdirSync(dirname(path)).filter(holds)).toEqual([]);

  const left = contents.filter((content) => content !== nearest);
  expect(await byMeaning(reader, 'query')).toEqual(trueNearest('query', left));
  await reader.catchUp();
  expect(snapshot.mock.contexts.map(({ size }) => size)).toEqual([1199]);
  expect(await askAfresh(path, left)).toBe(0);
});

it('is not trusted, and is replaced, if it outlived a purge', async () => {
  const { path, scan, contents, traces } = await built();
  const before = readFileSync(scan);
  const purger = await open(path, { embed: undefined });
  await purger.purge(traces[0].id);
  writeFileSync(scan, before);
  expect(await askAfresh(path, contents.slice(1))).toBe(1199);
  expect(statSync(scan).size).toBeLessThan(before.length);
});

it('is read once by searches that start together', async () => {
  const { path, scan, contents } = await built();
  rmSync(scan);
  const add = vi.spyOn(ScanIndex.prototype, 'add');
  const mem = await open(path);
  const queries = notes(5, 'query');
  expect(await Promise.all(queries.map((query) => byMeaning(mem, query)))).toEqual(
    queries.map((query) => trueNearest(query, contents)),
  );
  expect(add).toHaveBeenCalledTimes(1200);
  await eventually(() => existsSync(scan)).toBe(true);
});

it('keeps owners apart whose ids have the same hash', async () => {
  const mem = await open(':memory:');
  const [ann, bob] = ['costarring', 'liquid'];
  await mem.rememberMany(
    notes(2400).map((content, n) => ({ content, scopeId: [ann, bob, 'cy'][n % 3] })),
  );
  await mem.catchUp();
  const of = (...shares) => notes(2400).filter((_, n) => shares.includes(n % 3));
  expect(await byMeaning(mem, 'query', { scopeId: ann })).toEqual(trueNearest('query', of(0)));
  const owners = [{ scopeId: bob }, { scopeId: 'cy' }];
  expect(await byMeaning(mem, 'query', { owners })).toEqual(trueNearest('query', of(1, 2)));
});
