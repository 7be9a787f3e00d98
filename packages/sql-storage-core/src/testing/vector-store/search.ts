import type { MetadataFilter } from '../../contracts/filter.ts';
import type { SimilarityMetric, VectorMetadata } from '../../contracts/vector-store.ts';
import { matchesFilter } from '../../filter/match.ts';
import { parseFilter } from '../../filter/parse.ts';
import { same } from '../assert.ts';
import { idsOf, near, scattered, type VectorStoreCase, vector, vectorCase } from './harness.ts';

/** The scores of three vectors for the query (2, 0), closest first. */
const SCORES: [SimilarityMetric, Record<string, number>][] = [
  ['cosine', { short: 1, long: 0.6, opposite: -1 }],
  ['dotproduct', { long: 6, short: 2, opposite: -2 }],
  ['euclidean', { short: -1, opposite: -3, long: -Math.sqrt(17) }],
];

const VALUES = ['a', 'A', 'a b', '', '1', 'true', 1, 0, -2, 1.5, 1_700_000_000_123, true, false];
const LISTS = [[], ['a'], ['a', 'b'], ['1', '']];
const MIXED: VectorMetadata[] = [{}, ...[...VALUES, ...LISTS].map((v, n) => ({ v, n }))];
const KEYS = ['a.b', 'a', 'a b', 'a"b', "a'b", 'a\\b', 'a[0]', 'é', '', 'id', 'text', '__proto__'];

const filterCase = (title: string, stored: VectorMetadata[], filters: MetadataFilter[]) =>
  vectorCase(title, async ({ store, name, fill, eventually }) => {
    const documents = stored.map((metadata, seed) => ({
      id: `d${seed}`,
      embedding: scattered(seed),
      metadata,
    }));
    await fill(documents);
    for (const filter of filters) {
      const expected = documents.filter((d) => matchesFilter(parseFilter(filter), d.metadata));
      await eventually(async () => {
        const found = await store.query(name, vector(1), { topK: 100, filter });
        same(idsOf(found.documents).sort(), idsOf(expected).sort(), JSON.stringify(filter));
      });
    }
  });

export const searchCases: VectorStoreCase[] = [
  ...SCORES.map(([metric, scores]) =>
    vectorCase(
      `a higher ${metric} score is closer`,
      async ({ store, name, fill, eventually }) => {
        await fill([
          { id: 'opposite', embedding: vector(-1) },
          { id: 'long', embedding: vector(3, 4) },
          { id: 'short', embedding: vector(1) },
        ]);
        await eventually(async () => {
          const { documents } = await store.query(name, Float32Array.from(vector(2)));
          same(idsOf(documents), Object.keys(scores), 'the order');
          const actual = documents.map(({ similarityScore }) => similarityScore);
          near(actual, Object.values(scores), 'the scores');
        });
      },
      metric,
    ),
  ),

  vectorCase('the filter applies before the cut', async ({ store, name, fill, eventually }) => {
    await fill(
      Array.from({ length: 200 }, (_, n) => ({
        id: `d${n}`,
        embedding: vector(Math.cos(n / 70), Math.sin(n / 70)),
        metadata: { owner: n < 195 ? 'near' : 'far' },
      })),
    );
    await eventually(async () => {
      same((await store.query(name, vector(1))).documents.length, 10, 'the default topK');
      same((await store.query(name, vector(1), { topK: 150 })).documents.length, 150, 'many');
      const far = await store.query(name, vector(1), { topK: 3, filter: { owner: 'far' } });
      same(idsOf(far.documents), ['d195', 'd196', 'd197'], 'filtered');
    });
  }),

  filterCase(
    '$eq and $ne tell types apart, and look inside lists',
    MIXED,
    VALUES.flatMap((v) => [{ v }, { v: { $ne: v } }]),
  ),

  filterCase(
    '$in and $nin take any mix of values',
    MIXED,
    [[], ['a', 'b'], [1, -2], [1.5, 0], [true], [true, false], ['1', 0, 1.5, false]].flatMap(
      (values) => [{ v: { $in: values } }, { v: { $nin: values } }],
    ),
  ),

  filterCase('ranges compare numbers only', MIXED, [
    ...[0, 1, 1.5, 1_700_000_000_122, 1_700_000_000_123].flatMap((bound) =>
      ['$gt', '$gte', '$lt', '$lte'].map((operator) => ({ v: { [operator]: bound } })),
    ),
    { v: { $gt: 0, $lt: 2, $ne: 1 } },
  ]),

  filterCase('a missing key and an empty list do not exist', MIXED, [
    { v: { $exists: true } },
    { v: { $exists: false } },
    { unused: { $exists: false } },
    { unused: { $ne: 'a' } },
    { unused: { $gt: 0 } },
    { unused: 'a' },
  ]),

  filterCase('$and and $or nest, and may be empty', MIXED, [
    {},
    { $and: [] },
    { $or: [] },
    { $or: [{}, { v: 'a' }] },
    { $or: [{ $or: [] }, { v: 'a' }] },
    { $or: [], v: 'a' },
    { v: 'a', n: { $gt: 0 } },
    { $or: [{ v: { $ne: 'a' } }, { n: 0 }] },
    { $and: [{ $or: [{ v: 1 }, { v: 'b' }, { v: { $exists: false } }] }, { n: { $nin: [6] } }] },
  ]),

  filterCase(
    'a filter key is taken literally',
    KEYS.map((key) => ({ [key]: "it's" })),
    KEYS.flatMap((key) => [{ [key]: "it's" }, { [key]: { $exists: false } }]),
  ),

  filterCase(
    'long and unusual strings are compared whole',
    ['x'.repeat(5000), `${'x'.repeat(5000)}y`, 'nul\0', 'nul', '\ud800', '\ufffd'].map((v) => ({
      v,
    })),
    ['x'.repeat(5000), 'nul\0', 'nul', '\ud800'].flatMap((v) => [{ v }, { v: { $nin: [v] } }]),
  ),
];
