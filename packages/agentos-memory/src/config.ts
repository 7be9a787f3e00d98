import { MemoryError } from './base/errors.ts';
import {
  type Check,
  type Checks,
  checkBoolean,
  checkFunction,
  checkOptions,
  oneOf,
} from './base/input/checks.ts';
import { checkIngestionConfig, type IngestionConfig } from './exchange/ingest/options.ts';
import {
  type ConsolidationConfig,
  checkConsolidationConfig,
} from './learning/consolidation/options.ts';
import type { Extract } from './learning/extraction/extractors.ts';
import {
  assertVectorConfig,
  VECTOR_CONFIG_CHECKS,
  type VectorConfig,
} from './recall/vectors/config.ts';
import { BRAIN_CONFIG_CHECKS, type BrainConfig } from './store/brain/config.ts';

export type MemoryStore = 'sqlite' | 'postgres' | 'qdrant' | 'pinecone';

export interface MemoryConfig extends BrainConfig, VectorConfig {
  /** Default `sqlite`, or `postgres` where there is a `connectionString`. */
  store?: MemoryStore;
  /** Refuses any call on memories that names no owner. With it, `scope` defaults to `user`. */
  requireOwner?: boolean;
  /** `false` turns the knowledge graph off. */
  graph?: boolean;
  /** Links the people, places and things that every stored text names. Default: only in `observe`. */
  link?: boolean;
  /** `false` turns feedback and consolidation off. */
  selfImprove?: boolean;
  /** A model that distils observed turns into facts, in the background. */
  extract?: Extract;
  consolidation?: ConsolidationConfig;
  /** Defaults for `ingest`, and loaders for further formats. */
  ingestion?: IngestionConfig;
}

export const checkStore: Check<MemoryStore> = oneOf(['sqlite', 'postgres', 'qdrant', 'pinecone']);

const CONFIG_CHECKS: Checks<MemoryConfig> = {
  ...BRAIN_CONFIG_CHECKS,
  ...VECTOR_CONFIG_CHECKS,
  store: checkStore,
  requireOwner: checkBoolean,
  graph: checkBoolean,
  link: checkBoolean,
  selfImprove: checkBoolean,
  extract: checkFunction,
  consolidation: checkConsolidationConfig,
  ingestion: checkIngestionConfig,
};

export function checkConfig(given: unknown): MemoryConfig {
  const config = checkOptions(given, CONFIG_CHECKS);
  const { store, connectionString, adapter } = config;
  if (store === 'postgres' && !connectionString && adapter?.context.dialect !== 'postgres') {
    throw new MemoryError(
      'INVALID_CONFIG',
      "store: 'postgres' needs a connectionString, or a Postgres adapter.",
    );
  }
  if (store === 'sqlite' && connectionString) {
    throw new MemoryError(
      'INVALID_CONFIG',
      "store: 'sqlite' takes a path. For a connectionString, use store: 'postgres'.",
    );
  }
  assertVectorConfig(config);
  return config;
}
