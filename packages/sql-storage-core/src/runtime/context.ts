import type { StorageCapability } from '../contracts/adapter.ts';
import type { AdapterContext, ConnectionInfo } from '../contracts/context.ts';
import type { Driver } from '../contracts/driver.ts';
import type { Session } from './session.ts';

const FLAGS = {
  supportsSync: 'sync',
  supportsTransactions: 'transactions',
  supportsWAL: 'wal',
  supportsLocks: 'locks',
  supportsPersistence: 'persistence',
  supportsStreaming: 'streaming',
  supportsBatch: 'batch',
  supportsPrepared: 'prepared',
  supportsConcurrent: 'concurrent',
  supportsJSON: 'json',
  supportsArrays: 'arrays',
} as const satisfies Record<string, StorageCapability>;

const ENGINES = {
  sqlite: { maxParameters: 32_766, types: 'INTEGER REAL TEXT BLOB' },
  postgres: {
    maxParameters: 65_535,
    types: 'INTEGER BIGINT REAL NUMERIC BOOLEAN TEXT BYTEA DATE TIMESTAMPTZ UUID JSON JSONB ARRAY',
  },
};

export interface ContextSource {
  readonly driver: Driver;
  readonly capabilities: ReadonlySet<StorageCapability>;
  /** The latest one, also after it has closed. */
  readonly session: Session | undefined;
  readonly isOpen: boolean;
  readonly observer: { readonly hasHooks: boolean };
}

/** A live view of the adapter. */
export function createContext(source: ContextSource): AdapterContext {
  const { kind, dialect, engine = dialect, synchronous } = source.driver;
  const info = (): ConnectionInfo =>
    source.session?.database.info ?? {
      type: dialect === 'postgres' ? 'network' : 'memory',
      engine,
    };

  const context: Omit<AdapterContext, keyof typeof FLAGS> = {
    kind,
    dialect,
    hasHooks: source.observer.hasHooks,
    get capabilities() {
      return source.capabilities;
    },
    get connectionInfo() {
      return info();
    },
    get isOpen() {
      return source.isOpen;
    },
    getLimitations: () => ({
      maxConnections: source.session?.database.maxConnections ?? 1,
      maxBatchSize: 1000,
      maxParameters: ENGINES[dialect].maxParameters,
      supportedDataTypes: ENGINES[dialect].types.split(' '),
      unsupportedFeatures: Object.values(FLAGS).filter((name) => !source.capabilities.has(name)),
      performanceCharacteristics: {
        concurrency: source.capabilities.has('concurrent') ? 'pooled' : 'single',
        persistence: info().type,
        asyncExecution: !synchronous,
      },
    }),
    getStatus: () => {
      const { session, isOpen } = source;
      return {
        healthy: isOpen && session?.healthy === true,
        connected: isOpen,
        uptime: isOpen && session ? Date.now() - session.openedAt : 0,
        totalQueries: session?.queries ?? 0,
        errors: session?.errors ?? 0,
        lastQuery: session?.lastQueryAt ? new Date(session.lastQueryAt) : undefined,
      };
    },
  };
  for (const [flag, name] of Object.entries(FLAGS)) {
    Object.defineProperty(context, flag, {
      enumerable: true,
      get: () => source.capabilities.has(name),
    });
  }
  return context as AdapterContext;
}
