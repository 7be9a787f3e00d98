import {
  type AdapterOptions,
  createAdapter,
  type DriverDatabase,
  type DriverHost,
  type DriverOpenOptions,
  messageOf,
  type StorageAdapter,
  StorageError,
} from '@tracekeep/sql-storage-core';
import type { Prepared } from './connection.ts';
import { dottedThroughStar } from './dotted-names.ts';
import { type EncryptionOptions, prepareEncryption } from './encryption.ts';
import { CAPABILITIES, openNativeDatabase } from './native-database.ts';
import {
  type CapacitorPlatform,
  type CapacitorSqliteConnection,
  CONNECTION_GONE,
} from './plugin.ts';
import { openWebDatabase } from './web-database.ts';

export interface CapacitorAdapterOptions extends AdapterOptions, EncryptionOptions {
  /** A name, not a path: the platform chooses the folder. Default `filePath`, or `'tracekeep'`. */
  database?: string;
  /**
   * The app's own `SQLiteConnection`, if it has one. Its `checkConnectionsConsistency` closes every
   * connection that was made through another.
   */
  connection?: CapacitorSqliteConnection;
  /** Default `Capacitor.getPlatform()`. */
  platform?: CapacitorPlatform;
}

let sharedConnection: CapacitorSqliteConnection | undefined;
// Opens take turns, so that each sees the connections and the secret of those before it.
let lastOpen: Promise<unknown> = Promise.resolve();

/** SQLite through @capacitor-community/sqlite. Call `open()` before use. */
export function createCapacitorSqliteAdapter(
  nameOrOptions: string | CapacitorAdapterOptions = {},
): StorageAdapter {
  const options = typeof nameOrOptions === 'string' ? { database: nameOrOptions } : nameOrOptions;
  return createAdapter<Prepared>(
    {
      kind: 'capacitor',
      dialect: 'sqlite',
      capabilities: CAPABILITIES,
      open(settings, host) {
        const opening = lastOpen.then(() => open(options, settings, host));
        lastOpen = opening.catch(() => {});
        return opening;
      },
      translateError,
    },
    options,
  );
}

async function open(
  options: CapacitorAdapterOptions,
  settings: DriverOpenOptions,
  host: DriverHost,
): Promise<DriverDatabase<Prepared>> {
  const database = checkName(options.database ?? settings.filePath ?? 'tracekeep');
  const readOnly = settings.readOnly === true;
  const sqlite = options.connection ?? (await loadPlugin());
  const { Capacitor } = globalThis as { Capacitor?: { getPlatform(): CapacitorPlatform } };
  const platform = options.platform ?? Capacitor?.getPlatform() ?? 'web';
  if ((await sqlite.isConnection(database, readOnly)).result) {
    throw new StorageError(
      'BUSY',
      `The plugin allows one connection to "${database}", and it is open. Share that adapter, or close it first.`,
    );
  }
  const mode = await prepareEncryption(sqlite, platform, database, options);
  const target = { sqlite, platform, database, mode, readOnly };
  return platform === 'web'
    ? openWebDatabase(target, settings, host)
    : openNativeDatabase(target, settings);
}

function checkName(name: unknown): string {
  if (typeof name !== 'string' || !/^[\p{L}\p{N}_][\p{L}\p{N}_. -]*$/u.test(name)) {
    throw new StorageError(
      'INVALID_CONFIG',
      "`database` must be a name such as 'notes': letters, digits, spaces and _ . - with no folder.",
    );
  }
  // The plugin drops this ending in some calls and not in others.
  return name.replace(/(\.db)+$/, '');
}

async function loadPlugin(): Promise<CapacitorSqliteConnection> {
  try {
    const { CapacitorSQLite, SQLiteConnection } = await import('@capacitor-community/sqlite');
    sharedConnection ??= new SQLiteConnection(CapacitorSQLite);
    return sharedConnection;
  } catch (cause) {
    throw missingPlugin(cause);
  }
}

function missingPlugin(cause: unknown): StorageError {
  return new StorageError(
    'MISSING_PACKAGE',
    `The Capacitor SQLite plugin cannot load (${messageOf(cause)}). Run: npm install @capacitor-community/sqlite && npx cap sync`,
    { cause },
  );
}

function translateError(cause: unknown): StorageError | undefined {
  const message = messageOf(cause);
  if (/plugin is not implemented/i.test(message)) return missingPlugin(cause);
  if (/Cannot open the DB|Wrong Secret|file is not a database/i.test(message)) {
    const advice = 'The file is no database, or `encrypted` or the secret does not match it.';
    return new StorageError('NOT_A_DATABASE', `${advice} (${message})`, { cause });
  }
  if (/col -1 from CursorWindow/.test(message)) return dottedThroughStar(message, cause);
  if (CONNECTION_GONE.test(message)) {
    const advice =
      'The plugin has closed the connection. If the app has its own SQLiteConnection, pass it as `connection`; then close this adapter and open it again.';
    return new StorageError('CONNECTION_FAILED', `${advice} (${message})`, { cause });
  }
  if (
    Object(cause).name === 'QuotaExceededError' ||
    (/quota/i.test(message) && /SaveToStore/i.test(message))
  ) {
    const advice = 'Cannot save the database. Free some of the space that this site may use.';
    return new StorageError('DISK_FULL', advice, { cause });
  }
  return undefined;
}
