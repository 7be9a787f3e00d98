import { isTracekeepError, loadPackage, type VectorStore } from '@tracekeep/sql-storage-core';
import { MemoryError } from '../../../base/errors.ts';
import type { Brain } from '../../../store/brain/brain.ts';
import type { OpeningRead } from '../../../store/brain/survey.ts';
import type { Waits } from '../background/waits.ts';
import type { VectorSettings } from '../config.ts';
import { askForPgvector, findPgvector } from '../nearest/pgvector-table.ts';
import { LocalTier } from './local-tier.ts';
import type { PgvectorTier } from './pgvector-tier.ts';
import type { Tier } from './tier.ts';

const STORE_CLASSES: Partial<Record<string, string>> = {
  qdrant: 'QdrantVectorStore',
  pinecone: 'PineconeVectorStore',
};

export const readPgvector: OpeningRead<Awaited<ReturnType<typeof askForPgvector>>> = async (
  db,
  { schema },
) => (schema ? askForPgvector(db) : null);

export interface TierOptions {
  /** For a brain that is only a source: nothing is created, sent or embedded. */
  readOnly?: boolean;
  /** For a target that is filled with `put`: its index is built once, by `flush`. */
  bulkLoad?: boolean;
}

/** The store that the config names or passes in, not yet initialised. */
export async function loadVectorStore(config: VectorSettings): Promise<VectorStore | undefined> {
  const { store = '', vectorStore, url, indexHost, apiKey, storeOptions } = config;
  const name = STORE_CLASSES[store];
  if (vectorStore || !name) return vectorStore;
  type StoreClass = new (options: object) => VectorStore;
  const exported = await loadPackage<Record<string, StoreClass>>(`@tracekeep/vector-${store}`);
  const address = url ? { url } : { indexHost };
  return new (exported[name] as StoreClass)({
    ...storeOptions,
    ...address,
    ...(apiKey && { apiKey }),
  });
}

/** The tiers that need a server load on demand, so that a brain in a file answers sooner. */
export async function openTier(
  brain: Brain,
  waits: Waits,
  config: VectorSettings,
  { readOnly = false, bulkLoad = false, onLost }: TierOptions & { onLost?: () => void },
): Promise<Tier> {
  const store = await loadVectorStore(config);
  let pgvector: PgvectorTier | undefined;
  let shortcoming: MemoryError | undefined;
  if (brain.dialect.name === 'postgres') {
    try {
      const known = await brain.atOpening.answer(readPgvector);
      const extension = await findPgvector(brain.db, !readOnly && !store, known);
      const { PgvectorTier } = await import('./pgvector-tier.ts');
      pgvector = new PgvectorTier(brain, waits, extension, bulkLoad);
    } catch (cause) {
      if (!isTracekeepError(cause, 'UNSUPPORTED')) throw cause;
      const message = `${cause.message} Until then, each process searches the vectors in its own memory.`;
      shortcoming = new MemoryError('INDEX_UNAVAILABLE', message, { cause });
    }
  }
  if (!store) return pgvector ?? new LocalTier(brain, waits, shortcoming);
  const ownsStore = !config.vectorStore;
  const options = { ownsStore, onLost, predecessor: pgvector, bulkLoad };
  const { RemoteTier } = await import('./remote-tier.ts');
  const tier = new RemoteTier(brain, waits, store, options);
  await tier.connect();
  return tier;
}
