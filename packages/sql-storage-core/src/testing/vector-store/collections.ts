import { fails, same } from '../assert.ts';
import { DIMENSION, idsOf, type VectorStoreCase, vector, vectorCase } from './harness.ts';

const one = { id: 'a', embedding: vector(1) };

export const collectionCases: VectorStoreCase[] = [
  vectorCase('a new collection exists and is empty', async ({ store, name, other }) => {
    same(await store.collectionExists(name), true, 'the created collection');
    same(await store.collectionExists(other), false, 'another collection');
    same(await store.query(name, vector(1)), { documents: [] }, 'query');
    same(await store.scan(name), { documents: [] }, 'scan');
    same(await store.fetchByIds(name, ['a']), [], 'fetchByIds');
    await store.delete(name, ['a']);
  }),

  vectorCase('initialising and creating again lose nothing', async ({ store, name, fill }) => {
    await fill([one]);
    await store.initialize();
    await store.createCollection(name, DIMENSION);
    await fails(() => store.createCollection(name, DIMENSION + 1), 'DIMENSION_MISMATCH');
    await fails(
      () => store.createCollection(name, DIMENSION, { similarityMetric: 'euclidean' }),
      'INVALID_ARGUMENT',
    );
    same(idsOf(await store.fetchByIds(name, ['a'])), ['a'], 'ids');
  }),

  vectorCase('two callers can create one collection at once', async ({ store, other }) => {
    await Promise.all([1, 2].map(() => store.createCollection(other, DIMENSION)));
    same(await store.collectionExists(other), true, 'the collection');
  }),

  vectorCase('a missing collection is an error, and is not created', async ({ store, other }) => {
    await fails(() => store.upsert(other, [one]), 'COLLECTION_NOT_FOUND');
    await fails(() => store.query(other, vector(1)), 'COLLECTION_NOT_FOUND');
    await fails(() => store.fetchByIds(other, ['a']), 'COLLECTION_NOT_FOUND');
    await fails(() => store.scan(other), 'COLLECTION_NOT_FOUND');
    await fails(() => store.delete(other, ['a']), 'COLLECTION_NOT_FOUND');
    await store.deleteCollection(other);
    same(await store.collectionExists(other), false, 'the collection');
  }),

  vectorCase('collections are isolated', async ({ store, name, other, fill, eventually }) => {
    await store.createCollection(other, DIMENSION);
    await fill([{ ...one, textContent: 'mine' }]);
    await store.upsert(other, [one, { id: 'b', embedding: vector(1, 1) }]);
    await eventually(async () => {
      same(idsOf((await store.query(other, vector(1))).documents), ['a', 'b'], 'the other');
    });
    await store.delete(other, ['a']);
    await store.deleteCollection(other);
    await eventually(async () => {
      const { documents } = await store.query(name, vector(1));
      same(
        documents.map(({ textContent }) => textContent),
        ['mine'],
        'texts',
      );
    });
  }),

  vectorCase('a deleted collection comes back empty', async ({ store, name, fill, eventually }) => {
    await fill([one]);
    await store.deleteCollection(name);
    await eventually(async () => same(await store.collectionExists(name), false, 'it exists'));
    await fails(() => store.query(name, vector(1)), 'COLLECTION_NOT_FOUND');
    await store.createCollection(name, DIMENSION);
    await eventually(async () => same(await store.query(name, vector(1)), { documents: [] }, 'it'));
  }),

  vectorCase('bad arguments are refused', async ({ store, name, other }) => {
    await fails(() => store.createCollection('', DIMENSION), 'INVALID_ARGUMENT');
    await fails(() => store.createCollection(other, 0), 'INVALID_ARGUMENT');
    await fails(() => store.query(name, [1, 2]), 'DIMENSION_MISMATCH');
    await fails(() => store.query(name, vector(Number.NaN)), 'INVALID_ARGUMENT');
    await fails(() => store.query(name, vector(1), { topK: 0 }), 'INVALID_ARGUMENT');
    await fails(() => store.query(name, vector(1), { filter: { a: {} } }), 'INVALID_FILTER');
    await fails(() => store.scan(name, { limit: 1.5 }), 'INVALID_ARGUMENT');
    await fails(() => store.delete(name, 'a' as never), 'INVALID_ARGUMENT');
  }),

  vectorCase('a store is healthy until it is shut down', async ({ store, name }) => {
    same((await store.checkHealth()).isHealthy, true, 'health');
    await store.deleteCollection(name);
    await store.shutdown();
    same((await store.checkHealth()).isHealthy, false, 'health after shutdown');
    await fails(() => store.query(name, vector(1)), 'CLOSED');
    await fails(() => store.collectionExists(name), 'CLOSED');
  }),
];
