import { matchesFilter, parseFilter } from '@tracekeep/sql-storage-core';
import { expect, it, onTestFinished, vi } from 'vitest';
import { QDRANT_OPENAPI, startQdrant } from '../../../tests/support/qdrant/index.ts';
import {
  checkRandomFilters,
  describeFailures,
  idsOf,
  vector,
} from '../../../tests/support/stand-in/remote-store-tests.ts';
import { QdrantVectorStore } from '../src/index.ts';

const open = ({ url }, config) => new QdrantVectorStore({ url, ...config });
const one = [{ id: 'a', embedding: vector(1), textContent: 'word' }];

async function setUp(serverOptions, config) {
  const server = await startQdrant(serverOptions);
  onTestFinished(server.close);
  const store = open(server, config);
  await store.createCollection('c', 8);
  return { server, store };
}

describeFailures({
  start: startQdrant,
  open,
  upsertRoute: /^PUT .*points$/,
  openApiFile: QDRANT_OPENAPI,
  misspelt: 'shardKey',
});

it('takes its options in the constructor, in initialize, or in both', async () => {
  const { server } = await setUp();
  const config = { id: 'my-qdrant', type: 'qdrant', url: server.url };
  for (const store of [new QdrantVectorStore(), new QdrantVectorStore(config)]) {
    await store.initialize(config);
    expect(await store.collectionExists('c')).toBe(true);
  }
});

it.each([
  [{ url: '' }, /requires a non-empty url/],
  [{ url: 'localhost:6333' }, /starts with http/],
  [{ bm25VectorName: 'dense' }, /different names/],
  [{ shardNumber: 0 }, /shardNumber/],
  [{ quantization: 'int4' }, /quantization/],
])('refuses %j', async (config, message) => {
  const { server } = await setUp();
  await expect(open(server, config).initialize()).rejects.toThrow(message);
});

it('keeps the path of its URL, and does not add a port', async () => {
  const { server } = await setUp({ prefix: '/vectors' });
  expect(server.requests.at(-1).url).toMatch(/^\/vectors\/collections\/c/);
  const spy = vi.spyOn(globalThis, 'fetch').mockResolvedValue(Response.json({ version: '1.19.0' }));
  onTestFinished(() => spy.mockRestore());
  await open({ url: 'https://qdrant.invalid/' }).initialize();
  expect(new URL(spy.mock.calls[0][0]).href).toBe('https://qdrant.invalid/');
});

it('refuses a server without the Query API', async () => {
  await expect(setUp({ version: '1.9.7' })).rejects.toThrow(/Upgrade to 1.10/);
});

it('creates collections with the given names and scaling', async () => {
  const config = { denseVectorName: 'v', bm25VectorName: 's', shardNumber: 4, onDisk: true };
  const { server, store } = await setUp({}, { ...config, replicationFactor: 2 });
  expect(server.collections.get('c').config).toEqual({
    vectors: { v: { size: 8, distance: 'Cosine', on_disk: true } },
    sparse_vectors: { s: { modifier: 'idf', index: { on_disk: true } } },
    hnsw_config: { on_disk: true },
    shard_number: 4,
    replication_factor: 2,
  });
  await store.upsert('c', one);
  expect(idsOf((await store.hybridSearch('c', vector(1), 'word')).documents)).toEqual(['a']);
  await expect(open(server).scan('c')).rejects.toThrow(/denseVectorName/);

  for (const quantization of ['scalar', 'binary', 'product']) {
    await store.createCollection(quantization, 8, { quantization, shardNumber: 2 });
    const created = server.collections.get(quantization).config;
    expect([created.shard_number, ...Object.keys(created.quantization_config)]).toEqual([
      2,
      quantization,
    ]);
  }
});

it('gives every name a collection of its own', async () => {
  const { server, store } = await setUp();
  const names = ['a/b', 'a:b', 'a-b', '..', 'é', 'x'.repeat(300), 'x'.repeat(301)];
  for (const name of names) await store.createCollection(name, 8);
  expect(server.collections.size).toBe(names.length + 1);
});

it('filters on any number of keys with three indexes', async () => {
  const { server, store } = await setUp();
  const metadata = Object.fromEntries(Array.from({ length: 150 }, (_, n) => [`key${n}`, n]));
  await store.upsert('c', [{ ...one[0], metadata }]);
  const filter = Object.fromEntries(Object.keys(metadata).map((key, n) => [key, { $gte: n }]));
  expect(idsOf((await store.query('c', vector(1), { filter })).documents)).toEqual(['a']);
  expect(server.collections.get('c').indexes.size).toBe(3);
});

it('agrees with matchesFilter on random filters', async () => {
  const { store } = await setUp();
  await checkRandomFilters(store, (filter, metadata) =>
    matchesFilter(parseFilter(filter), metadata),
  );
});

it('completes a collection whose creation was cut short', async () => {
  const { server, store } = await setUp();
  server.fail({ status: 400, route: /index$/ });
  await expect(store.createCollection('d', 8)).rejects.toThrow(/400/);
  const query = () => store.query('d', vector(1), { filter: { a: 1 } });
  await expect(query()).rejects.toThrow(/createCollection\(\) adds the indexes/);
  await store.createCollection('d', 8);
  expect(await query()).toEqual({ documents: [] });
});

it('notices a collection that another process deleted or replaced', async () => {
  const { server, store } = await setUp();
  const other = open(server);
  await other.deleteCollection('c');
  await other.createCollection('c', 2);
  await store.upsert('c', [{ id: 'a', embedding: [1, 0] }]);
  await other.deleteCollection('c');
  await expect(store.scan('c')).rejects.toMatchObject({ code: 'COLLECTION_NOT_FOUND' });
});

it("keeps within strict mode's limits and the size of a body", async () => {
  const strictMode = { upsert_max_batchsize: 7, max_query_limit: 5 };
  const { store } = await setUp({ strictMode, maxBodyBytes: 9e6 }, { enableBm25: false });
  const documents = Array.from({ length: 16 }, (_, n) => ({
    id: `d${n}`,
    embedding: vector(1, n),
    textContent: n < 3 ? 'x'.repeat(3.1e6) : '',
  }));
  await store.upsert('c', documents);
  expect(idsOf(await store.fetchByIds('c', idsOf(documents)))).toEqual(idsOf(documents));
  expect((await store.scan('c')).documents).toHaveLength(5);
  const tooLarge = store.upsert('c', [{ ...one[0], textContent: 'x'.repeat(9e6) }]);
  await expect(tooLarge).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
});

it.each([0, 0.5, 1])(
  "refuses a hybrid topK beyond strict mode's limit at alpha %s",
  async (alpha) => {
    const { store } = await setUp({ strictMode: { max_query_limit: 5 } });
    await store.upsert('c', one);
    const search = (topK) => store.hybridSearch('c', vector(1), 'word', { alpha, topK });
    expect(idsOf((await search(5)).documents)).toEqual(['a']);
    await expect(search(6)).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  },
);

it('does not take a queued write for a finished one', async () => {
  const { server, store } = await setUp();
  server.settings.stallWrites = true;
  await expect(store.upsert('c', one)).rejects.toMatchObject({ code: 'TIMEOUT' });
  await expect(store.delete('c', ['a'])).rejects.toMatchObject({ code: 'TIMEOUT' });
});

it.each([
  [{ format: 2 }, /newer Tracekeep/],
  [{ city: 'Berlin' }, /not written by Tracekeep/],
])('refuses to read the payload %j', async (payload, message) => {
  const { server, store } = await setUp();
  server.collections
    .get('c')
    .upsert({ points: [{ id: 1, vector: { dense: vector(1) }, payload }] })();
  await expect(store.scan('c')).rejects.toThrow(message);
});
