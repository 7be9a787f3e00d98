import type { TracekeepError } from '@tracekeep/sql-storage-core';
import {
  type Checks,
  checkBoolean,
  checkFunction,
  checkId,
  checkOptions,
  integerFrom,
} from '../base/input/checks.ts';
import { checkConfig, checkStore, type MemoryStore } from '../config.ts';
import { checkSignal } from '../exchange/files/options.ts';
import { checkObject } from '../recall/vectors/config.ts';
import { checkSetting } from '../store/brain/config.ts';

/** A memory's place. With Qdrant or Pinecone, `path` or `connectionString` says where its rows are. */
export interface MigrationEnd {
  type: MemoryStore;
  path?: string;
  connectionString?: string;
  url?: string;
  indexHost?: string;
  apiKey?: string;
  /** The target's defaults to the source's. */
  agentId?: string;
  storeOptions?: Record<string, unknown>;
}

export interface MigrationOptions {
  from: MigrationEnd;
  to: MigrationEnd;
  /** Rows in one transaction. Default 1,000. */
  batchSize?: number;
  /** Counts the source's rows, and neither opens nor creates the target. */
  dryRun?: boolean;
  /** Adds to a target that holds other data, as an import would. */
  merge?: boolean;
  /** Called after each batch of the first copy, with the counts of that table. */
  onProgress?: (done: number, total: number, table: string) => unknown;
  onWarning?: (warning: TracekeepError) => void;
  /** Stops between two batches. The same call resumes. */
  signal?: AbortSignal;
}

export interface MigrationResult {
  totalRows: number;
  /** The source's rows by table. */
  tables: Record<string, number>;
  durationMs: number;
  dryRun: boolean;
  /** Whether the target was read back and found to hold all of the source. False in a dry run. */
  verified: boolean;
  /** The SHA-256 of the rows, on which both ends agreed. Absent after a merge or a dry run. */
  checksum?: string;
  /** False if the source was still being written at the end: stop its writers and migrate again. */
  caughtUp: boolean;
  /** The SQLite file that holds the target's rows, where there is one. */
  path?: string;
}

const END_CHECKS: Checks<MigrationEnd> = {
  type: checkStore,
  path: checkSetting,
  connectionString: checkSetting,
  url: checkSetting,
  indexHost: checkSetting,
  apiKey: checkSetting,
  agentId: checkId,
  storeOptions: checkObject,
};

function checkEnd(value: unknown, name: string): MigrationEnd {
  const { type: given, ...place } = checkOptions(checkObject(value, name), END_CHECKS, `${name}.`);
  const type = checkStore(given, `${name}.type`);
  if (type === 'sqlite') checkSetting(place.path, `${name}.path`);
  checkConfig({ store: type, ...place });
  return { type, ...place };
}

const CHECKS: Checks<MigrationOptions> = {
  from: checkEnd,
  to: checkEnd,
  batchSize: integerFrom(1),
  dryRun: checkBoolean,
  merge: checkBoolean,
  onProgress: checkFunction,
  onWarning: checkFunction,
  signal: checkSignal,
};

export function checkMigrationOptions(options: unknown): MigrationOptions {
  const { from, to, ...rest } = checkOptions(options, CHECKS);
  return { ...rest, from: from ?? checkEnd(from, 'from'), to: to ?? checkEnd(to, 'to') };
}
