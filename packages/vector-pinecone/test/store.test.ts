import { createHash } from 'node:crypto';
import { matchesFilter, parseFilter } from '@tracekeep/sql-storage-core';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { PINECONE_OPENAPI, startPinecone } from '../../../tests/support/pinecone/index.ts';
import {
  checkRandomFilters,
  describeFailures,
  idsOf,
  vector,
} from '../../../tests/support/stand-in/remote-store-tests.ts';
import { PineconeVectorStore } from '../src/index.ts';

const open = ({ indexHost, apiKey }, config) =>
  new PineconeVectorStore({ indexHost, apiKey, ...config });
const document = (id, rest) => ({ id, embedding: vector(1), ...rest });
/** Text that does not compress. */
const noise = (seed, length) =>
  createHash('shake128', { outputLength: length * 0.75 })
    .update(seed)
    .digest('base64');

async function setUp(serverOptions, config) {
  const server = await startPinecone(serverOptions);
  onTestFinished(server.close);
  const store = open(server, config);
  const { dimension, metric } = server.settings;
  await store.createCollection('c', dimension, { similarityMetric: metric });
  return {
    server,
    store,
    found: async (options) => idsOf((await store.query('c', vector(1), options)).documents),
    recordCount: () => server.namespaces.get('c').records.size,
    countOf: (route) => server.requests.filter((request) => request.route === route).length,
  };
}

describeFailures({
  start: startPinecone,
  open,
  upsertRoute: /upsert$/,
  openApiFile: PINECONE_OPENAPI,
  misspelt: 'nameSpace',
});

describe('options', () => {
  it('come in the constructor or in initialize', async () => {
    const { server } = await setUp();
    const store = new PineconeVectorStore();
    await expect(store.initialize()).rejects.toThrow(/requires an apiKey/);
    await expect(store.initialize({ apiKey: server.apiKey })).rejects.toThrow(
      /requires an indexHost/,
    );
    await store.initialize({ id: 'prod', type: 'pinecone', indexHost: server.indexHost });
    expect(await store.collectionExists('c')).toBe(true);
  });

  it('take a bare host as https', async () => {
    const fetch = vi.fn(async () => Response.json({ dimension: 8, metric: 'cosine' }));
    await open({ indexHost: 'index.invalid', apiKey: 'k' }, { fetch }).initialize();
    expect(fetch.mock.calls[0][0]).toBe('https://index.invalid/describe_index_stats');
  });

  it('keep namespaces and collections apart', async () => {
    const { server } = await setUp();
    for (const [namespace, name] of [
      ['app', 'c'],
      ['app', 'app'],
      [undefined, 'app:c'],
      [undefined, '__default__'],
    ]) {
      const store = open(server, { namespace });
      expect(await store.collectionExists(name)).toBe(false);
      await store.createCollection(name, 8);
    }
    const hashed = expect.stringMatching(/~[\da-f]{32}$/);
    expect([...server.namespaces.keys()]).toEqual(['c', 'app:c', 'app', hashed, hashed]);
  });
});

describe('limits', () => {
  it('split batches by count and by bytes', async () => {
    const { store, countOf, recordCount } = await setUp();
    const many = Array.from({ length: 1001 }, (_, n) => document(`${'i'.repeat(150)}${n}`));
    await store.upsert('c', many);
    expect(countOf('POST /vectors/upsert')).toBe(2);
    expect(await store.fetchByIds('c', idsOf(many))).toHaveLength(1001);
    await store.upsert(
      'c',
      many.slice(0, 70).map(({ id }) => document(id, { textContent: '記'.repeat(10_000) })),
    );
    expect(countOf('POST /vectors/upsert')).toBe(4);
    await store.delete('c', idsOf(many));
    expect(recordCount()).toBe(0);
  });

  it('do not cut a result of over 4 MB short', async () => {
    const { store, found } = await setUp();
    const textContent = 'x'.repeat(38_000);
    const all = Array.from({ length: 110 }, (_, n) => ({
      id: `d${n}`,
      embedding: vector(9, n),
      textContent,
    }));
    await store.upsert('c', all);
    expect(await found({ topK: 110 })).toEqual(idsOf(all));
    await expect(found({ topK: 10_001 })).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  });

  it('refuse a batch with more list items than a record can index', async () => {
    const { store, recordCount } = await setUp();
    const tags = Array.from({ length: 3000 }, (_, n) => `tag-${n}`);
    const upsert = store.upsert('c', [document('a'), document('b', { metadata: { tags } })]);
    await expect(upsert).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
    expect(recordCount()).toBe(0);
  });

  it('let tiny vectors through', async () => {
    const { store } = await setUp();
    await store.upsert('c', [{ id: 'a', embedding: vector(3e-12, 4e-12) }]);
    const { documents } = await store.query('c', vector(1e-20));
    expect(documents[0].similarityScore).toBeCloseTo(0.6);
  });

  it('are waited out per second, but not per month', async () => {
    const { server, store, countOf } = await setUp({}, { maxRetries: 6 });
    server.settings.requestsPerSecond = 2;
    for (const id of 'abc') await store.upsert('c', [document(id)]);
    server.fail({
      status: 429,
      route: /query/,
      message: 'No read units left for the current month',
    });
    await expect(store.query('c', vector(1))).rejects.toMatchObject({ code: 'RATE_LIMITED' });
    expect(countOf('POST /query')).toBe(1);
  });
});

describe('long documents', () => {
  const long = (id, seed, length = 120_000) =>
    document(id, {
      textContent: noise(seed, length),
      metadata: { json: noise('m', 50_000), n: 1 },
    });

  it('stay one record if they compress', async () => {
    const { store, recordCount } = await setUp();
    const textContent = 'The same words again. '.repeat(20_000);
    await store.upsert('c', [document('a', { textContent })]);
    expect(await store.fetchByIds('c', ['a'])).toMatchObject([{ textContent }]);
    expect(recordCount()).toBe(1);
  });

  it('round-trip through parts that no read shows', async () => {
    const { server, store, recordCount } = await setUp();
    const given = long('é#1', 'one');
    await store.upsert('c', [given]);
    expect(recordCount()).toBeGreaterThan(4);
    const other = open(server);
    const { embedding: _, ...content } = given;
    expect(await other.fetchByIds('c', [given.id])).toEqual([given]);
    expect(await other.scan('c')).toEqual({ documents: [given] });
    for (const filter of [
      undefined,
      { other: { $exists: false } },
      { json: given.metadata.json },
    ]) {
      const { documents } = await other.query('c', vector(1), { topK: 1, filter });
      expect(documents).toMatchObject([content]);
    }
  });

  it('leave no part behind when another process replaces or deletes them', async () => {
    const { server, store, recordCount } = await setUp();
    await store.upsert('c', [long('a', 'one', 4e6), ...[...'bcdef'].map((id) => long(id, id))]);
    expect(recordCount()).toBeGreaterThan(130);
    await open(server).upsert('c', [document('f')]);
    await open(server).upsert('c', [long('a', 'two')]);
    expect(await store.fetchByIds('c', ['a'])).toEqual([long('a', 'two')]);
    await open(server).delete('c', [...'abcde']);
    expect([...server.namespaces.get('c').records.keys()]).toEqual(['f']);
  });

  it('leave no part behind when deleted before Pinecone shows them', async () => {
    const { server, store, recordCount } = await setUp();
    server.freeze();
    await store.upsert('c', [long('a', 'one')]);
    await store.delete('c', ['a']);
    server.thaw();
    expect(recordCount()).toBe(0);
  });

  it('are an error, not a gap in a scan, when a part is lost', async () => {
    const { server, store } = await setUp();
    await store.upsert('c', [long('a', 'one')]);
    const { records } = server.namespaces.get('c');
    records.delete([...records.keys()][0]);
    await expect(store.scan('c')).rejects.toThrow(/lacks a part/);
  });
});

describe('eventual consistency', () => {
  it('shows a second process a collection as soon as it is created or deleted', async () => {
    const { server, store } = await setUp({ lagMs: 150 });
    expect(await open(server).collectionExists('c')).toBe(true);
    await store.deleteCollection('c');
    expect(await open(server).collectionExists('c')).toBe(false);
  });

  it('waits for its own writes, and then no more', async () => {
    const { server, store, found, countOf } = await setUp({}, { freshnessTimeoutMs: 60_000 });
    server.freeze();
    await store.upsert('c', [document('a')]);
    const waiting = found();
    await vi.waitUntil(() => countOf('POST /query') >= 2, 60_000);
    server.thaw();
    expect(await waiting).toEqual(['a']);
    server.requests.length = 0;
    await found();
    expect(server.requests).toHaveLength(1);
  });

  it('never returns what it deleted, however stale the index', async () => {
    const { server, store, found, recordCount } = await setUp({}, { freshnessTimeoutMs: 30 });
    await store.upsert('c', [document('a'), document('b')]);
    server.freeze();
    await store.delete('c', ['a']);
    expect(await found()).toEqual(['b']);
    expect(await store.fetchByIds('c', ['a'])).toEqual([]);
    expect(idsOf((await store.scan('c')).documents)).toEqual(['b']);
    expect(recordCount()).toBe(2);

    server.thaw();
    await open(server).upsert('c', [document('a')]);
    expect((await found()).sort()).toEqual(['a', 'b']);
    expect(await store.fetchByIds('c', ['a'])).toHaveLength(1);
  });

  it('fills topK from beyond what it deleted', async () => {
    const { server, store, found } = await setUp({}, { freshnessTimeoutMs: 0 });
    const all = Array.from({ length: 40 }, (_, n) =>
      document(`d${n}`, { embedding: vector(1, n / 10), textContent: `text ${n}` }),
    );
    await store.upsert('c', all);
    server.freeze();
    await store.delete('c', idsOf(all.slice(0, 37)));
    expect((await store.query('c', vector(1), { topK: 2 })).documents).toMatchObject([
      { id: 'd37', textContent: 'text 37' },
      { id: 'd38', textContent: 'text 38' },
    ]);
    expect(await found({ topK: 5 })).toEqual(['d37', 'd38', 'd39']);
  });

  it('sees, when it only fetches, an id that another process wrote again', async () => {
    const { server, store } = await setUp({}, { freshnessTimeoutMs: 0 });
    await store.upsert('c', [document('a')]);
    await store.delete('c', ['a']);
    await open(server).upsert('c', [document('a')]);
    expect(await store.fetchByIds('c', ['a'])).toHaveLength(1);
  });

  it('does not show the deleted version of an id that it has written again', async () => {
    const { server, store } = await setUp({}, { freshnessTimeoutMs: 0 });
    await store.upsert('c', [document('a', { textContent: 'old' })]);
    server.freeze();
    await store.delete('c', ['a']);
    await store.upsert('c', [document('a', { textContent: 'new' })]);
    expect(await store.fetchByIds('c', ['a'])).toEqual([]);
    server.thaw();
    expect(await store.fetchByIds('c', ['a'])).toMatchObject([{ textContent: 'new' }]);
  });
});

it('agrees with matchesFilter on random filters', async () => {
  const { store } = await setUp();
  await checkRandomFilters(store, (filter, metadata) =>
    matchesFilter(parseFilter(filter), metadata),
  );
});

it("does not pass another program's records off as documents", async () => {
  const { server, store, found } = await setUp();
  server.namespaces.get('c').records.set('x', { id: 'x', values: vector(1) });
  expect(await found()).toEqual([]);
  await expect(store.scan('c')).rejects.toThrow(/not written by Tracekeep/);
});
