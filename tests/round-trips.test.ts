import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { open } from './support/memory.ts';
import { pgvectorServers } from './support/pgvector.ts';
import { runSql } from './support/run-sql.ts';
import { startSlowNetwork } from './support/slow-network.ts';

const embed = (text) => [1, text.length % 7, text.charCodeAt(0) % 5];
const server = pgvectorServers.find(({ isConcurrent }) => isConcurrent);

describe.skipIf(!server.isAvailable)(`round trips to ${server.name}`, () => {
  let database;
  let network;
  let tenants = 0;
  beforeAll(async () => {
    database = await server.start();
    network = await startSlowNetwork(database.url);
  });
  afterAll(async () => {
    network.stop();
    await database.stop();
  });

  /** A used brain. Timers stand still, so that no background job is counted. */
  async function used(config) {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    const place = { connectionString: network.url, agentId: `t${++tenants}`, ...config };
    const mem = await open(place);
    await mem.rememberMany(
      ['When does the ferry leave?', 'Ingrid says at six', 'Then we take the ferry'].map(
        (content, at) => ({
          content,
          scopeId: 'ann',
          threadId: 'trip',
          occurredAt: at,
          entities: ['Ingrid'],
        }),
      ),
    );
    await mem.remember('The ferry to Oslo is cheap', { scopeId: 'bo', tags: ['travel'] });
    await mem.recall('ferry');
    return { mem, place };
  }

  it.each([
    ['without an embedder', {}, 2],
    ['with an embedder', { embed }, 4],
  ])('remember %s', async (_, config, trips) => {
    const { mem } = await used(config);
    expect(await network.count(() => mem.remember('The bus is late'))).toBe(trips);
    const named = () => mem.remember('Ingrid is late', { entities: ['Ingrid'], threadId: 'trip' });
    expect(await network.count(named)).toBe(trips + 1);
    const crowd = () =>
      Promise.all(Array.from({ length: 32 }, (_, n) => mem.remember(`Note ${n % 31}`)));
    expect(await network.count(crowd)).toBe(trips);
    expect(await mem.list()).toHaveLength(4 + 2 + 31);
  });

  it.each([
    ['by keywords', {}],
    ['by keywords and meaning', { embed }],
  ])('recall %s', async (_, config) => {
    const { mem } = await used(config);
    const [hit] = await mem.recall('Oslo');
    await mem.forget(hit.trace.id);
    const [asker, teller] = await mem.list({ threadId: 'trip', order: 'asc' });
    await mem.addRelation({ sourceId: asker.id, targetId: teller.id });
    for (const [query, options] of [
      ['ferry', {}],
      ['When does the ferrry depart?', { scopeId: 'ann' }],
      ['What did Ingrid say in January 1970?', { threadId: 'trip' }],
    ]) {
      const recall = async () => expect(await mem.recall(query, options)).not.toEqual([]);
      expect(await network.count(recall), query).toBeLessThanOrEqual(4);
    }
  });

  it("fails only the caller whose remember is bad, and answers each with that caller's trace", async () => {
    const { mem } = await used({});
    const calls = Array.from({ length: 9 }, (_, n) =>
      mem.remember(`Note ${n}`, { scopeId: `user ${n}`, ...(n === 4 && { supersedes: 'absent' }) }),
    );
    const outcomes = (await Promise.allSettled(calls)).map(
      ({ value, reason }) => value?.scopeId ?? reason.code,
    );
    expect(outcomes).toEqual(calls.map((_, n) => (n === 4 ? 'NOT_FOUND' : `user ${n}`)));
    expect(await mem.recall('note')).toHaveLength(8);
  });

  it.each([
    ['without an embedder', {}],
    ['with an embedder', { embed }],
  ])('opening %s', async (_, config) => {
    const { place } = await used(config);
    const connecting = await network.count(() => runSql(network.url, 'SELECT 1'));
    // Beyond logging in.
    expect((await network.count(() => open(place))) - (connecting - 1)).toBeLessThanOrEqual(3);
  });
});
