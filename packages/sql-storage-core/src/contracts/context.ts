import type { StorageCapability } from './adapter.ts';

export interface ConnectionInfo {
  type: 'file' | 'memory' | 'network';
  /** `sqlite`, `sqljs`, `postgres`, or a third party's own name. */
  engine: string;
  /** Known once the adapter is open. */
  version?: string;
  /** Absolute. */
  filePath?: string;
  host?: string;
  port?: number;
  database?: string;
  readOnly?: boolean;
}

export interface AdapterLimitations {
  maxConnections: number;
  /** A recommendation: a larger batch works, and holds the write lock for longer. */
  maxBatchSize: number;
  /** In one statement. */
  maxParameters: number;
  supportedDataTypes: string[];
  unsupportedFeatures: StorageCapability[];
  performanceCharacteristics: {
    concurrency: 'single' | 'pooled';
    persistence: ConnectionInfo['type'];
    asyncExecution: boolean;
  };
}

export interface AdapterStatus {
  /** Open, and the engine has answered since the last lost connection, full disk or corruption. */
  healthy: boolean;
  connected: boolean;
  /** Milliseconds since `open`. */
  uptime: number;
  totalQueries: number;
  errors: number;
  lastQuery: Date | undefined;
}

export interface AdapterContext {
  readonly kind: string;
  readonly dialect: 'sqlite' | 'postgres';
  readonly capabilities: ReadonlySet<StorageCapability>;
  /** Never holds a password. */
  readonly connectionInfo: Readonly<ConnectionInfo>;
  readonly isOpen: boolean;
  /** Whether the caller's hooks run inside its calls. */
  readonly hasHooks?: boolean;
  readonly supportsSync: boolean;
  readonly supportsTransactions: boolean;
  readonly supportsWAL: boolean;
  readonly supportsLocks: boolean;
  readonly supportsPersistence: boolean;
  readonly supportsStreaming: boolean;
  readonly supportsBatch: boolean;
  readonly supportsPrepared: boolean;
  readonly supportsConcurrent: boolean;
  readonly supportsJSON: boolean;
  readonly supportsArrays: boolean;
  getLimitations(): AdapterLimitations;
  getStatus(): AdapterStatus;
}
