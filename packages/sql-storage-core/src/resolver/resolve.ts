import { environmentVariable, isNode, loadPackage, warn } from '#platform/resolver/platform';
import type { StorageAdapter, StorageOpenOptions } from '../contracts/adapter.ts';
import type { StorageHooks } from '../contracts/hooks.ts';
import { isTracekeepError, StorageError } from '../errors.ts';

const FACTORIES = {
  'better-sqlite3': 'createBetterSqliteAdapter',
  sqljs: 'createSqlJsAdapter',
  postgres: 'createPostgresAdapter',
  capacitor: 'createCapacitorSqliteAdapter',
} as const;

export type AdapterKind = 'better-sqlite3' | 'sqljs' | 'postgres' | 'capacitor';

export interface ResolutionAttempt {
  kind: AdapterKind;
  /** Why it could not load, and the remedy. */
  error: Error;
}

export interface StorageResolutionOptions {
  /** The SQLite file. Without one, the database is in memory. */
  filePath?: string;
  /** The kinds to try, in order. By default they follow from the options and the platform. */
  priority?: readonly AdapterKind[];
  /** Options for that kind's factory. Giving `postgres` selects Postgres and nothing else. */
  postgres?: { connectionString?: string | undefined; [option: string]: unknown };
  capacitor?: object;
  sqljs?: object;
  hooks?: StorageHooks;
  openOptions?: StorageOpenOptions;
  /** Factories to use instead of loading packages by name, which a bundle cannot do. */
  adapters?: { [Kind in AdapterKind]?: (options: never) => StorageAdapter };
  /** Told when an adapter other than the first choice is used. By default that is a warning. */
  onFallback?: (used: AdapterKind, attempts: readonly ResolutionAttempt[]) => void;
}

type Factory = (options: object) => StorageAdapter;

const OPTIONS: readonly string[] = [
  'filePath',
  'priority',
  'postgres',
  'capacitor',
  'sqljs',
  'hooks',
  'openOptions',
  'adapters',
  'onFallback',
] satisfies (keyof StorageResolutionOptions)[];

/** Passed over, a misnamed location would give a database in memory, which loses every write. */
function checkOptions(options: unknown): void {
  if (typeof options !== 'object' || options === null) {
    throw new StorageError(
      'INVALID_CONFIG',
      'resolveStorageAdapter takes { filePath } or { postgres: { connectionString } }.',
    );
  }
  const unknown = Object.keys(options).find((name) => !OPTIONS.includes(name));
  if (unknown === undefined) return;
  throw new StorageError(
    'INVALID_CONFIG',
    `resolveStorageAdapter has no option "${unknown}". Its options are ${OPTIONS.join(', ')}.`,
  );
}

function isNativeApp(): boolean {
  const { Capacitor } = globalThis as { Capacitor?: { isNativePlatform?(): boolean } };
  return Capacitor?.isNativePlatform?.() === true;
}

function wantsPostgres({ postgres, openOptions }: StorageResolutionOptions): boolean {
  return postgres !== undefined || openOptions?.connectionString !== undefined;
}

function defaultPriority(options: StorageResolutionOptions): AdapterKind[] {
  if (wantsPostgres(options)) return ['postgres'];
  if (options.capacitor || isNativeApp()) {
    // Unless it is told where to save, sql.js would keep an app's data in memory only.
    return options.sqljs ? ['capacitor', 'sqljs'] : ['capacitor'];
  }
  return isNode ? ['better-sqlite3', 'sqljs'] : ['sqljs'];
}

/** The reason why no other adapter may stand in for this one, if there is one. */
function irreplaceable(kind: AdapterKind, options: StorageResolutionOptions): string | undefined {
  if (kind === 'postgres' && wantsPostgres(options)) {
    return 'Postgres is configured, so no local database is used instead.';
  }
  const { encrypted, passphrase, mode = 'no-encryption' } = Object(options.capacitor);
  if (kind === 'capacitor' && (encrypted || passphrase || mode !== 'no-encryption')) {
    return 'Encryption is configured, and no other adapter has it.';
  }
  return undefined;
}

async function open(kind: AdapterKind, options: StorageResolutionOptions): Promise<StorageAdapter> {
  const factory = (options.adapters?.[kind] ??
    (await loadPackage<Record<string, Factory>>(`@tracekeep/adapter-${kind}`))[
      FACTORIES[kind]
    ]) as Factory;
  const { filePath, hooks, openOptions } = options;
  const own = kind === 'better-sqlite3' ? undefined : options[kind];
  const location =
    kind !== 'postgres'
      ? { filePath }
      : !wantsPostgres(options) && { connectionString: environmentVariable('DATABASE_URL') };
  const adapter = factory({ ...location, hooks, ...own });
  await adapter.open(openOptions);
  return adapter;
}

/**
 * Opens the first adapter that can load. Any other failure, such as a server that is down or a file
 * that is no database, is thrown as it is: falling back would put the data somewhere unexpected.
 */
export async function resolveStorageAdapter(
  options: StorageResolutionOptions = {},
): Promise<StorageAdapter> {
  checkOptions(options);
  const priority = options.priority ?? defaultPriority(options);
  const isKnown = (kind: string): boolean => Object.hasOwn(FACTORIES, kind);
  if (!Array.isArray(priority) || priority.length === 0 || !priority.every(isKnown)) {
    throw new StorageError(
      'INVALID_CONFIG',
      `priority must list some of ${Object.keys(FACTORIES).join(', ')}, not ${JSON.stringify(priority)}.`,
    );
  }

  const attempts: ResolutionAttempt[] = [];
  const listAttempts = (): string =>
    attempts.map(({ kind, error }) => `\n- ${kind}: ${error.message}`).join('');
  let reason: string | undefined;
  for (const kind of priority as readonly AdapterKind[]) {
    let adapter: StorageAdapter;
    try {
      adapter = await open(kind, options);
    } catch (error) {
      if (!isTracekeepError(error, 'MISSING_PACKAGE')) throw error;
      attempts.push({ kind, error });
      reason = irreplaceable(kind, options);
      if (reason) break;
      continue;
    }
    if (attempts.length > 0) {
      if (options.onFallback) options.onFallback(kind, attempts);
      else
        warn(`Using the ${kind} adapter, because the first choice cannot load:${listAttempts()}`);
    }
    return adapter;
  }
  throw new StorageError(
    'NO_ADAPTER',
    `No storage adapter could load.${reason ? ` ${reason}` : ''}${listAttempts()}`,
    { cause: new AggregateError(attempts.map(({ error }) => error)) },
  );
}
