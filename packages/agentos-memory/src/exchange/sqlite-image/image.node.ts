import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { resolveStorageAdapter, type StorageAdapter } from '@tracekeep/sql-storage-core';
import { readError } from '../files/read.node.ts';
import { headOf, type StreamedFile } from '../files/source-file.ts';

/** The byte of a SQLite file's header that is 2 in WAL mode. */
const WRITE_VERSION_AT = 18;

export function sqliteBytes(write: (path: string) => Promise<unknown>): Promise<Uint8Array> {
  return withScratchFile(async (path) => {
    await write(path);
    return readFile(path);
  });
}

/** Opens a SQLite file read-only, and leaves nothing beside it. */
export async function withSqliteFile<T>(
  file: StreamedFile,
  fn: (db: StorageAdapter) => Promise<T>,
): Promise<T> {
  const use = async (filePath: string) => {
    const db = await resolveStorageAdapter({
      priority: ['better-sqlite3', 'sqljs'],
      filePath,
      openOptions: { readOnly: true },
    });
    return fn(db).finally(() => db.close());
  };
  // Even a reader creates the log of a WAL database that has none, so such a file is copied.
  if (file.path && (file.hasLog || (await headOf(file))[WRITE_VERSION_AT] !== 2))
    return use(file.path);
  return withScratchFile(async (path) => {
    await writeFile(path, file.bytes()).catch((error: unknown) => {
      throw readError(file.name, error);
    });
    return use(path);
  });
}

async function withScratchFile<T>(fn: (path: string) => Promise<T>): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), 'tracekeep-transfer-'));
  return fn(join(folder, 'brain.sqlite')).finally(() =>
    rm(folder, { recursive: true, force: true }),
  );
}
