import {
  type AdapterKind,
  isTracekeepError,
  messageOf,
  type ResolutionAttempt,
  resolveStorageAdapter,
  type StorageAdapter,
  StorageError,
  type StorageOpenOptions,
  type TracekeepError,
} from '@tracekeep/sql-storage-core';
import { fileIdentity } from '#platform/store/brain/location';

// A SQLite connection keeps the schema of every tenant in its file, so one for each tenant would
// take quadratic memory. Different tenants share one; SQLite admits one writer at a time anyway.

export interface FileRequest {
  filePath: string;
  tenant: string;
  priority: AdapterKind[];
  openOptions: StorageOpenOptions;
  warn(warning: TracekeepError): void;
}

export interface OpenFile {
  db: StorageAdapter;
  close(): Promise<void>;
}

interface Connection {
  /** The file and the settings, in which those who share it agree. */
  key: string;
  identity?: string;
  opening: Promise<StorageAdapter>;
  tenants: Set<string>;
}

const connections = new Set<Connection>();

export async function openFile(request: FileRequest): Promise<OpenFile> {
  const { filePath, tenant, priority, openOptions } = request;
  if (filePath === ':memory:' || openOptions.readOnly) {
    const db = await connect(request);
    return { db, close: () => db.close() };
  }
  const key = JSON.stringify([filePath, priority, openOptions]);
  const identity = fileIdentity(filePath);
  const shared = [...connections].find(
    (other) =>
      other.key === key && (other.identity ?? identity) === identity && !other.tenants.has(tenant),
  );
  const connection = shared ?? { key, opening: connect(request), tenants: new Set<string>() };
  connections.add(connection);
  connection.tenants.add(tenant);

  let db: StorageAdapter;
  try {
    db = await connection.opening;
  } catch (error) {
    connections.delete(connection);
    // The fault may lie in the tables of the tenant that came first.
    if (shared) return openFile(request);
    throw error;
  }
  connection.identity ??= fileIdentity(filePath);
  const close = () => {
    connection.tenants.delete(tenant);
    if (connection.tenants.size > 0) return db.flush();
    connections.delete(connection);
    return db.close();
  };
  try {
    if (shared) await openOptions.inspect?.(db);
  } catch (error) {
    await close().catch(() => {});
    throw error;
  }
  return { db, close };
}

/** A file that cannot be written is opened for reading, so that recall still works. */
function connect({ filePath, priority, openOptions, warn }: FileRequest): Promise<StorageAdapter> {
  const onFallback = (used: AdapterKind, attempts: readonly ResolutionAttempt[]) => {
    const cause = attempts[0]?.error;
    const message = `Using the ${used} adapter, because the first choice cannot load: ${messageOf(cause)}`;
    warn(new StorageError('MISSING_PACKAGE', message, { cause }));
  };
  const open = (options: StorageOpenOptions) =>
    resolveStorageAdapter({ priority, filePath, openOptions: options, onFallback });
  return open(openOptions).catch((cause: unknown) => {
    if (!isTracekeepError(cause, 'READ_ONLY')) throw cause;
    return open({ ...openOptions, readOnly: true }).catch(() => {
      const message = `${filePath} cannot be opened, because SQLite must write its log beside it. Make its folder writable, or copy it to one that is.`;
      throw new StorageError('READ_ONLY', message, { cause });
    });
  });
}
