import type {
  SqlDialect,
  StorageAdapter,
  StorageFeatures,
  TracekeepError,
} from '@tracekeep/sql-storage-core';
import type { StoredTrace } from '../model/stored-trace.ts';
import type { Decay } from '../model/strength.ts';
import type { Tables } from './schema/tables.ts';
import type { Survey } from './survey.ts';

export interface BrainParts {
  /** Random, and fixed when the brain is created: it tells a sidecar of another brain apart. */
  readonly id: string;
  readonly agentId: string;
  /** `agent_<id>`, safe as a schema, collection, namespace or part of a file name. */
  readonly tenant: string;
  /** The SQLite file, where there is one. */
  readonly path: string | undefined;
  readonly db: StorageAdapter;
  readonly features: StorageFeatures;
  readonly dialect: SqlDialect;
  readonly tables: Tables;
  /** The format of the tables. Only a brain that cannot be written is ever behind. */
  readonly format: number;
  readonly atOpening: Survey;
  readonly busyTimeoutMs: number;
  readonly decay: Decay;
  readonly redact: boolean | undefined;
  /** Decides what a day is. */
  readonly timeZone: string;
  /** Reports a fault that loses nothing and stops nothing. */
  warn(warning: TracekeepError): void;
}

export interface WriteOptions {
  /** For one step of a long job, which calls `save` at its end. */
  deferSave?: boolean;
  /** Set by `upkeep`. Any other write voids `MIGRATION_CLAIM`. */
  keepClaim?: boolean;
}

/**
 * A write that concurrent calls can share. If it fails, it runs again for fewer of them, so it must
 * change nothing but the database.
 */
export interface GroupedWrite<Call, Result, Known = undefined> extends WriteOptions {
  /** About how many rows a call writes. Default 1. */
  sizeOf?(call: Call): number;
  /** Reads under the lock, and in the round trip that takes it. */
  readAhead?(db: StorageAdapter, calls: readonly Call[]): Promise<Known>;
  /** One result for each call, as if they had run one after another. */
  apply(write: Write, calls: readonly Call[], known: Known): Promise<Result[]>;
}

/** One tenant's rows, and the only way to write them. */
export interface Brain extends BrainParts {
  /** Reads one consistent snapshot, without the write lock. */
  read<T>(fn: (db: StorageAdapter) => Promise<T>): Promise<T>;
  /**
   * As `read`, where `fn` gives the last step. If the database `isDistant`, that must issue all its
   * statements before it first waits, and they share a round trip with the snapshot's end.
   */
  readInSteps<T>(fn: (db: StorageAdapter) => Promise<() => Promise<T>>): Promise<T>;
  /** Commits all of `fn`'s work or none. Other writes wait for it, so keep it short and start none in it. */
  write<T>(fn: (write: Write) => Promise<T>, options?: WriteOptions): Promise<T>;
  /** As `write`, for calls that are committed together when several wait. */
  grouped<Call, Result, Known = undefined>(
    kind: GroupedWrite<Call, Result, Known>,
  ): (call: Call) => Promise<Result>;
  /** An index's write, or a migration's own to its target. It is saved with the next `save`. */
  upkeep<T>(fn: (write: Write) => Promise<T>): Promise<T>;
  /** Waits for an engine that saves by itself (sql.js, the web) to have saved. */
  save(): Promise<void>;
  listen<Known>(listener: WriteListener<Known>): void;
  close(): Promise<void>;
}

/** One write transaction, which holds the tenant's write lock, and what it has done to traces. */
export class Write {
  readonly brain: Brain;
  /** The transaction's handle. Using `brain.db` inside a write would wait for ever. */
  readonly db: StorageAdapter;
  readonly now: number = Date.now();
  /** The latest change before this write. An index whose cursor equals it needs only the lists below. */
  readonly startChange: number;
  lastChange: number;
  /** The counters as the write found them. */
  readonly counters: Map<string, number>;
  /** How many callers' writes it holds. */
  readonly calls: number;
  /** Resolves once the write has failed, or every listener has followed it. */
  readonly ended: Promise<void>;
  /** New rows: new traces and new versions. */
  readonly added: StoredTrace[] = [];
  /** Rows that were replaced, hidden or restored, as they are now. */
  readonly changed: StoredTrace[] = [];
  /** Rows that were deleted. Whatever refers to them must go in this transaction too. */
  readonly erased: StoredTrace[] = [];
  /** Traces that a caller has remembered again, which need not change their rows. */
  readonly restated: StoredTrace[] = [];
  /** Set by a purge: no readable byte of the erased rows may remain, whatever that costs. */
  scrub = false;
  /** Whether the names in the added traces are linked. Default: the memory's `link`. */
  link: boolean | undefined;

  constructor(
    brain: Brain,
    db: StorageAdapter,
    counters: Map<string, number>,
    calls: number,
    ended: Promise<void>,
  ) {
    this.brain = brain;
    this.db = db;
    this.counters = counters;
    this.startChange = counters.get('change') ?? 0;
    this.lastChange = this.startChange;
    this.calls = calls;
    this.ended = ended;
  }
}

/** How a part follows writes. Listeners run in the order in which they were added. */
export interface WriteListener<Known = unknown> {
  /** Reads in the round trip that takes the lock, and so before the write has changed anything. */
  readAhead?(db: StorageAdapter): Promise<Known>;
  /** Inside the transaction: a failure rolls the write back. */
  beforeCommit?(write: Write, known: Known): Promise<void>;
  /** Once the write is safe: a failure is only a warning. */
  afterCommit?(write: Write): Promise<void> | void;
}
