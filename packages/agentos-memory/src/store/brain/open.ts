import {
  type AdapterKind,
  isTracekeepError,
  loadPackage,
  resolveStorageAdapter,
  type StorageAdapter,
  StorageError,
  type StorageFeatures,
  type StorageOpenOptions,
} from '@tracekeep/sql-storage-core';
import { locateBrain } from '#platform/store/brain/location';
import { MemoryError } from '../../base/errors.ts';
import { resolveDecay } from '../model/strength.ts';
import type { Brain } from './brain.ts';
import { type BrainConfig, warnerOf } from './config.ts';
import { createBrain } from './create-brain.ts';
import {
  FORMAT_VERSION,
  inspectFormat,
  type Layout,
  listTables,
  migrateFormat,
} from './schema/format.ts';
import { tenantTables } from './schema/tables.ts';
import { openFile } from './shared-file.ts';
import { type OpeningRead, surveyBrain } from './survey.ts';
import { DEFAULT_AGENT_ID, tenantName } from './tenant.ts';

type FeaturesFactory = (adapter: StorageAdapter) => StorageFeatures;

export interface OpenBrainOptions {
  /** For a brain that is only a source: it must exist, and nothing in it is created or changed. */
  readOnly?: boolean;
  /** Admits an application's tables in the file. */
  sharesFile?: boolean;
  /** What may open a file, in order of preference. */
  drivers?: AdapterKind[];
  /** What the parts will ask `atOpening`, so that it takes no further round trip. */
  reads?: readonly OpeningRead<unknown>[];
}

/** Opens the tenant's brain, creating it if need be. `config` has been checked. */
export async function openBrain(
  config: BrainConfig,
  {
    readOnly = false,
    sharesFile = false,
    drivers = ['better-sqlite3', 'sqljs'],
    reads = [],
  }: OpenBrainOptions = {},
): Promise<Brain> {
  const { adapter, connectionString, agentId = DEFAULT_AGENT_ID } = config;
  assertOnePlace(config);
  const createFeatures = await featuresFactory(config);
  const tenant = await tenantName(agentId);
  const engine =
    connectionString || adapter?.context.dialect === 'postgres' ? 'postgres' : 'sqlite';
  const tables = tenantTables(engine, tenant, agentId === DEFAULT_AGENT_ID);
  const filePath = adapter || connectionString ? undefined : locateBrain(config);
  const place = filePath ?? (tables.schema ? `The schema ${tables.schema}` : 'The database');

  let present = new Set<string>();
  const readFormat = async (db: Pick<StorageAdapter, 'get' | 'all'>) => {
    const shared = sharesFile || !filePath;
    const found = await inspectFormat(db, tables, present, { place, shared });
    if (readOnly && !found) {
      throw new MemoryError(
        'NOT_FOUND',
        `${place} holds no brain of the agent "${agentId}". Check the location and agentId.`,
      );
    }
    return found;
  };
  const inspect: StorageOpenOptions['inspect'] = async (db) => {
    present = await listTables(db, tables);
    // Opening changes a file's journal mode. On a server it changes nothing, so the survey will do.
    if (engine === 'sqlite') await readFormat(db);
  };
  const { busyTimeoutMs = 60_000 } = config;
  const openOptions: StorageOpenOptions = {
    inspect,
    busyTimeoutMs,
    ...(readOnly && { readOnly }),
    ...(config.durability === 'full' && { durability: 'full' }),
  };

  const ownsAdapter = !adapter?.context.isOpen;
  await (ownsAdapter ? adapter?.open(openOptions) : adapter && inspect(adapter));
  const warn = warnerOf(config);
  const file =
    filePath && (await openFile({ filePath, tenant, priority: drivers, openOptions, warn }));
  const db = file
    ? file.db
    : (adapter ??
      (await resolveStorageAdapter({
        priority: ['postgres'],
        postgres: { connectionString },
        openOptions,
      })));

  try {
    const features = createFeatures(db);
    const { dialect } = features;
    let survey = await surveyBrain(db, tables, present, readFormat, reads);
    if (!readOnly && survey.format < FORMAT_VERSION) {
      await upgrade(db, { tables, dialect }, survey.format);
      present = await listTables(db, tables);
      survey = await surveyBrain(db, tables, present, readFormat, reads);
    }
    const { format } = survey;
    const id = survey.meta.get('brain_id');
    if (!id)
      throw new MemoryError(
        'FOREIGN_DATABASE',
        `${place} has lost its brain id. Restore it from a backup.`,
      );
    const { type, filePath: path } = db.context.connectionInfo;
    const brain = createBrain(
      {
        id,
        agentId,
        tenant,
        path: type === 'file' ? path : undefined,
        db,
        features,
        dialect,
        tables,
        format,
        atOpening: survey,
        busyTimeoutMs,
        redact: config.redact,
        timeZone: config.timeZone ?? 'UTC',
        decay: resolveDecay(config.decay),
        warn,
      },
      { ownsAdapter, awaitSaves: config.durability !== 'deferred' },
    );
    if (format < FORMAT_VERSION) {
      const refuse = () => Promise.reject(notUpgraded(place));
      brain.write = refuse;
      brain.grouped = () => refuse;
    }
    if (file) brain.close = file.close;
    return brain;
  } catch (error) {
    // The first fault is the one that explains what went wrong.
    if (ownsAdapter) await (file || db).close().catch(() => {});
    throw error;
  }
}

/** A brain that may not be changed is read as it is. */
async function upgrade(db: StorageAdapter, layout: Layout, found: number): Promise<void> {
  try {
    await migrateFormat(db, layout);
  } catch (error) {
    const lacksPrivilege = (error as { cause?: { code?: unknown } }).cause?.code === '42501';
    if (found && (lacksPrivilege || isTracekeepError(error, 'READ_ONLY'))) return;
    throw error;
  }
}

function notUpgraded(place: string): StorageError {
  return new StorageError(
    'READ_ONLY',
    `${place} is in an earlier format and could not be upgraded, so it can only be read. Open it once with the right to change its tables.`,
  );
}

function assertOnePlace(config: BrainConfig): void {
  const given = (['path', 'connectionString', 'adapter'] as const).filter((name) => config[name]);
  if (given.length > 1) {
    throw new MemoryError(
      'INVALID_CONFIG',
      `${given.join(' and ')} each say where the rows are. Give only one.`,
    );
  }
}

export async function featuresFactory({ features }: BrainConfig): Promise<FeaturesFactory> {
  if (features) return typeof features === 'function' ? features : () => features;
  const installed = await loadPackage<{ createStorageFeatures: FeaturesFactory }>(
    '@tracekeep/storage-features',
  );
  return installed.createStorageFeatures;
}
