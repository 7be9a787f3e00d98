import type { VectorDocument } from '../../contracts/vector-store.ts';
import { fails, same } from '../assert.ts';
import { idsOf, near, scattered, type VectorStoreCase, vector, vectorCase } from './harness.ts';

const UUID = '550e8400-e29b-41d4-a716-446655440000';
const ODD_STRINGS = [
  ...[
    '',
    ' ',
    'a b',
    'a+b',
    'a%20b',
    'A',
    'a',
    '1',
    '01',
    '__proto__',
    "x'; --",
    '"\\',
    'a/b?c&d#',
  ],
  ...['\u00e9', 'e\u0301', '記憶🧠', 'line\nbreak', 'nul\0', '\ud800', '\ud801', '\ufffd'],
  ...[UUID, UUID.toUpperCase(), `${'x'.repeat(3000)}1`, `${'x'.repeat(3000)}2`],
];

const contentOf = ({ id, metadata = {}, textContent }: Omit<VectorDocument, 'embedding'>) => ({
  id,
  metadata,
  textContent,
});

const roundTrip = (title: string, contents: Omit<VectorDocument, 'embedding'>[]) =>
  vectorCase(title, async ({ store, name, fill, eventually }) => {
    const documents = contents.map((content, seed) => ({ ...content, embedding: scattered(seed) }));
    await fill(documents);
    const fetched = await store.fetchByIds(name, idsOf(documents));
    for (const [index, document] of documents.entries()) {
      same(fetched[index] && contentOf(fetched[index]), contentOf(document), 'fetched');
      await eventually(async () => {
        const { documents: hits } = await store.query(name, document.embedding, { topK: 1 });
        same(hits.map(contentOf), [contentOf(document)], 'found');
      });
    }
    await eventually(async () => {
      const scanned = (await store.scan(name)).documents;
      same(idsOf(scanned).sort(), idsOf(documents).sort(), 'scanned ids');
    });
    await store.delete(name, idsOf(documents));
    await eventually(async () => same(await store.fetchByIds(name, idsOf(documents)), [], 'left'));
  });

export const documentCases: VectorStoreCase[] = [
  roundTrip('metadata and text come back as they were given', [
    { id: 'bare' },
    { id: 'empty', metadata: { text: '', list: [] }, textContent: '' },
    {
      id: 'full',
      metadata: {
        s: 'x',
        n: -1.25,
        time: 1_700_000_000_123,
        huge: 1e300,
        no: false,
        l: ['b', 'a'],
      },
      textContent: 'Zoë said: "記憶"\n',
    },
    { id: 'long', textContent: 'Long text, with ünïcödé. '.repeat(1000) },
  ]),

  roundTrip(
    'any string is an id',
    ODD_STRINGS.map((id) => ({ id })),
  ),

  roundTrip(
    'any string is a metadata key, a value or a text',
    ODD_STRINGS.slice(0, -2).map((odd, index) => ({
      id: `d${index}`,
      metadata: { [odd]: odd, list: [odd] },
      textContent: odd,
    })),
  ),

  vectorCase(
    'embeddings come back as plain arrays, zero vectors too',
    async ({ store, name, fill }) => {
      const embedding = Float32Array.from(vector(3, -4, 0.1));
      await fill([
        { id: 'a', embedding },
        { id: 'zero', embedding: vector() },
      ]);
      embedding.fill(9);
      const [first, second] = await store.fetchByIds(name, ['a', 'zero']);
      same(Array.isArray(first?.embedding), true, 'a plain array');
      near(first?.embedding ?? [], vector(3, -4, 0.1), 'the embedding');
      same(second?.embedding, vector(), 'the zero vector');
    },
    'euclidean',
  ),

  vectorCase('fetchByIds keeps the order asked for', async ({ store, name, fill }) => {
    await fill(['a', 'b', 'c'].map((id) => ({ id, embedding: vector(0.6, 0.8) })));
    const fetched = await store.fetchByIds(name, ['c', 'unknown', 'a']);
    same(idsOf(fetched), ['c', 'a'], 'ids');
    near(fetched[0]?.embedding ?? [], vector(0.6, 0.8), 'the embedding');
  }),

  vectorCase('upsert replaces the whole document', async ({ store, name, fill, eventually }) => {
    await fill([{ id: 'a', embedding: vector(1), metadata: { old: 1 }, textContent: 'old' }]);
    await store.upsert(name, [
      { id: 'a', embedding: vector(1, 1), metadata: { overtaken: 1 } },
      { id: 'a', embedding: vector(0, 1), metadata: { fresh: 1 } },
    ]);
    await eventually(async () => {
      const { documents } = await store.query(name, vector(0, 1));
      same(documents.map(contentOf), [{ id: 'a', metadata: { fresh: 1 } }], 'documents');
      near([documents[0]?.similarityScore ?? 0], [1], 'the score');
      same((await store.query(name, vector(1), { filter: { old: 1 } })).documents, [], 'old hits');
    });
  }),

  vectorCase('one bad document refuses the batch', async ({ store, name }) => {
    const upsert = (bad: object) =>
      store.upsert(name, [
        { id: 'good', embedding: vector(1) },
        { id: 'bad', embedding: vector(1), ...bad },
      ]);
    await fails(() => upsert({ embedding: [1, 2] }), 'DIMENSION_MISMATCH');
    await fails(() => upsert({ embedding: vector(1e39) }), 'INVALID_ARGUMENT');
    await fails(() => upsert({ embedding: vector() }), 'INVALID_ARGUMENT');
    await fails(() => upsert({ id: 7 }), 'INVALID_ARGUMENT');
    await fails(() => upsert({ metadata: { nested: {} } }), 'INVALID_ARGUMENT');
    same(await store.fetchByIds(name, ['good', 'bad']), [], 'documents');
  }),

  vectorCase('empty lists do nothing', async ({ store, name, fill }) => {
    await fill([{ id: 'a', embedding: vector(1) }]);
    await store.upsert(name, []);
    await store.delete(name, []);
    same(await store.fetchByIds(name, []), [], 'no ids');
    same(idsOf(await store.fetchByIds(name, ['a'])), ['a'], 'ids');
  }),

  vectorCase('a deleted id is gone, and can return', async ({ store, name, fill, eventually }) => {
    const found = async () => idsOf((await store.query(name, vector(1))).documents);
    await fill([
      { id: 'a', embedding: vector(1) },
      { id: 'b', embedding: vector(1, 1) },
    ]);
    await store.delete(name, ['a', 'a', 'unknown']);
    await eventually(async () => {
      same(await found(), ['b'], 'found');
      same(idsOf((await store.scan(name)).documents), ['b'], 'scanned');
      same(await store.fetchByIds(name, ['a']), [], 'fetched');
    });
    await fill([{ id: 'a', embedding: vector(0, 1) }]);
    await eventually(async () => same(await found(), ['b', 'a'], 'found'));
  }),

  vectorCase('a scan visits each document once', async ({ store, name, fill, eventually }) => {
    const documents = Array.from({ length: 1100 }, (_, seed) => ({
      id: `d${seed}`,
      embedding: scattered(seed),
    }));
    await fill(documents);
    for (const limit of [70, 550]) {
      await eventually(async () => {
        const seen: string[] = [];
        let cursor: string | undefined;
        do {
          const page = await store.scan(name, { cursor, limit });
          same(page.documents.length <= limit && seen.length <= 1100, true, 'within the limit');
          seen.push(...idsOf(page.documents));
          cursor = page.nextCursor;
        } while (cursor !== undefined);
        same(seen.sort(), idsOf(documents).sort(), 'ids');
      });
    }
    await store.delete(name, idsOf(documents));
    await eventually(async () => same((await store.scan(name)).documents, [], 'left'));
  }),
];
