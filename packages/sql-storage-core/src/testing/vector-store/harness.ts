import type {
  SimilarityMetric,
  VectorDocument,
  VectorStore,
} from '../../contracts/vector-store.ts';
import { same } from '../assert.ts';

export const DIMENSION = 8;

/** The implementation that `vectorStoreConformance` runs against. */
export interface VectorStoreTarget {
  /** A new store, not yet initialised, that can hold 8-dimensional vectors under this metric. */
  open(metric: SimilarityMetric): VectorStore | Promise<VectorStore>;
  /** For an eventually consistent store: how long a write may take to show. Default 0. */
  settleMs?: number;
}

export interface VectorStoreCase {
  name: string;
  /** The metric that the case opens its store with, for runners that cannot offer all three. */
  metric: SimilarityMetric;
  /** Rejects when the store breaks the contract. Removes the collections that it created. */
  run(target: VectorStoreTarget): Promise<void>;
}

interface Context {
  store: VectorStore;
  /** An empty collection. */
  name: string;
  /** A name that no collection has yet. */
  other: string;
  /** Repeats a check until it passes or the target's `settleMs` is over. */
  eventually(check: () => Promise<void>): Promise<void>;
  /** Upserts into `name`, and waits until the documents can be read. */
  fill(documents: VectorDocument[]): Promise<void>;
}

export function vectorCase(
  title: string,
  body: (context: Context) => Promise<void>,
  metric: SimilarityMetric = 'cosine',
): VectorStoreCase {
  async function run(target: VectorStoreTarget): Promise<void> {
    const name = `conformance_${Math.random().toString(36).slice(2, 12)}`;
    const other = `${name}_b`;
    const store = await target.open(metric);
    const eventually = (check: () => Promise<void>) => poll(check, target.settleMs ?? 0);
    const fill = async (documents: VectorDocument[]): Promise<void> => {
      await store.upsert(name, documents);
      const ids = [...new Set(documents.map(({ id }) => id))];
      await eventually(async () => same(idsOf(await store.fetchByIds(name, ids)), ids, 'ids'));
    };
    try {
      await store.initialize();
      await store.createCollection(name, DIMENSION, { similarityMetric: metric });
      await body({ store, name, other, eventually, fill });
    } finally {
      // A case may have shut the store down, and its own failure matters more than this one.
      for (const used of [name, other]) await store.deleteCollection(used).catch(() => {});
      await store.shutdown();
    }
  }
  return { name: title, metric, run };
}

async function poll(check: () => Promise<void>, ms: number): Promise<void> {
  const deadline = Date.now() + ms;
  for (let pause = 10; ; pause = Math.min(pause * 2, 1000)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() >= deadline) throw error;
      await new Promise((resolve) => setTimeout(resolve, pause));
    }
  }
}

/** These elements, then zeros. */
export function vector(...elements: number[]): number[] {
  return Array.from({ length: DIMENSION }, (_, index) => elements[index] ?? 0);
}

/** The same scattered vector for the same seed. */
export function scattered(seed: number): number[] {
  return vector().map((_, index) => (Math.sin(seed * 12.9898 + index * 78.233 + 1) * 43758.5) % 1);
}

export function idsOf(documents: readonly { id: string }[]): string[] {
  return documents.map(({ id }) => id);
}

export function near(actual: number[], expected: number[], subject: string): void {
  const isNear = (value: number, index: number) =>
    Math.abs(value - (actual[index] ?? Number.NaN)) < 2e-3;
  if (actual.length !== expected.length || !expected.every(isNear)) same(actual, expected, subject);
}
