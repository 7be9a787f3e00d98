import { join } from 'node:path';
import { resolveStorageAdapter } from '@tracekeep/sql-storage-core';
import { describe, expect, it, onTestFinished } from 'vitest';
import { freshDatabaseUrl } from '../../../../../tests/support/postgres.ts';
import { tempDir } from '../../../../../tests/support/temp.ts';
import { readMeta, writeMeta } from '../../../src/store/brain/counters.ts';
import { openBrain } from '../../../src/store/brain/open.ts';

async function open(config) {
  const brain = await openBrain(config);
  onTestFinished(() => brain.close());
  return brain;
}

/** A grouped write that stores each name once, and records its groups. */
function naming(brain) {
  const groups = [];
  const store = brain.grouped({
    async apply({ db }, names) {
      groups.push(names);
      for (const name of names)
        await writeMeta(db, brain.tables, name, name === 'bad' ? null : name);
      return names;
    },
  });
  return { store, groups };
}

/** Resolves, once the brain's lock is held, to a function that lets it go. */
function holdLock(brain) {
  return new Promise((held) => {
    const write = brain.write(
      () =>
        new Promise((release) => {
          onTestFinished(() => release());
          held(() => Promise.all([release(), write]));
        }),
    );
  });
}

const codesOf = async (calls) =>
  (await Promise.allSettled(calls)).map(({ value, reason }) => reason?.code ?? value);

describe.each([
  ['SQLite', () => ({ path: join(tempDir(), 'brain.sqlite') })],
  ['Postgres', async () => ({ connectionString: await freshDatabaseUrl() })],
])('on %s', (_, place) => {
  it("groups writes of a kind, past an index's but never past another caller's", async () => {
    const brain = await open(await place());
    const { store, groups } = naming(brain);
    const note = (name) => async () => groups.push(name);
    await Promise.all([
      store('a'),
      brain.upkeep(note('upkeep')),
      store('b'),
      brain.write(note('write')),
      store('c'),
    ]);
    expect(groups).toEqual([['a', 'b'], 'upkeep', 'write', ['c']]);
  });

  it('fails only the caller whose write is bad', async () => {
    const brain = await open(await place());
    const { store } = naming(brain);
    const names = ['a', 'b', 'bad', 'c', 'd'];
    expect(await codesOf(names.map(store))).toEqual(['a', 'b', 'NOT_NULL_VIOLATION', 'c', 'd']);
    const stored = await Promise.all(names.map((name) => readMeta(brain.db, brain.tables, name)));
    expect(stored).toEqual(['a', 'b', undefined, 'c', 'd']);
  });

  it.each([
    ['onAfterTransaction', 'written'],
    ['onAfterWrite', 'BUSY'],
  ])('does not hang on a write that its %s hook waits for', async (hook, outcome) => {
    const { path: filePath, connectionString } = await place();
    const nested = [];
    let outcomes;
    const adapter = await resolveStorageAdapter({
      ...(filePath ? { filePath } : { postgres: { connectionString } }),
      openOptions: { busyTimeoutMs: 50 },
      hooks: {
        async [hook]({ statement = 'DELETE' }) {
          // Not before the lock is held.
          const write = /^(?:INSERT|DELETE)/.test(statement) && nested.pop();
          if (write) outcomes = await codesOf([write()]);
        },
      },
    });
    onTestFinished(() => adapter.close());
    const brain = await open({ adapter });
    nested.push(() => brain.write(async () => 'written'));
    expect(await naming(brain).store('outer')).toBe('outer');
    expect(outcomes).toEqual([outcome]);
  });

  it("gives up on another process's lock once for all who wait, and recovers", async () => {
    const location = await place();
    const brain = await open({ ...location, busyTimeoutMs: 50 });
    const release = await holdLock(await open(location));
    const writes = Array.from({ length: 5000 }, () => brain.write(async () => 'written'));
    expect(new Set(await codesOf(writes))).toEqual(new Set(['BUSY']));
    await release();
    expect(await brain.write(async () => 'written')).toBe('written');
  });
});

it("leaves the pool's other connections to readers and other tenants", async () => {
  const connectionString = await freshDatabaseUrl();
  const adapter = await resolveStorageAdapter({ postgres: { connectionString, max: 2 } });
  onTestFinished(() => adapter.close());
  const [brain, neighbour] = [await open({ adapter }), await open({ adapter, agentId: 'other' })];
  const release = await holdLock(await open({ connectionString }));
  const writes = Array.from({ length: 20 }, () => brain.write(async () => 'written'));
  expect(await brain.read((db) => readMeta(db, brain.tables, 'brain_id'))).toBe(brain.id);
  expect(await neighbour.write(async () => 'written')).toBe('written');
  await release();
  expect(new Set(await codesOf(writes))).toEqual(new Set(['written']));
});
