import { existsSync } from 'node:fs';
import { open, realpath, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { MemoryError } from '../../base/errors.ts';
import { expandHome } from '../../base/home.node.ts';
import { readError, statSource, streamBytes } from '../files/read.node.ts';
import type { SeekableFile, SourceFolder, StreamedFile } from '../files/source-file.ts';
import { walkFolder } from '../files/walk.node.ts';
import { belongsToBrain } from '../jobs/live-files.node.ts';

export async function listPath(
  given: string,
  livePath: string | undefined,
): Promise<SeekableFile | SourceFolder> {
  const path = expandHome(given);
  const stats = await statSource(path);
  if (stats.isDirectory()) return listFolder(path, livePath);
  if (await belongsToBrain(path, livePath)) {
    throw new MemoryError(
      'INVALID_ARGUMENT',
      `${path} belongs to the open brain. Import another file.`,
    );
  }
  return {
    name: basename(path),
    size: stats.size,
    path,
    hasLog: await hasLog(path),
    bytes: () => streamBytes(path),
    slice: (start, end) =>
      readSlice(path, start, Math.min(end, stats.size)).catch((error: unknown) => {
        throw readError(path, error);
      }),
  };
}

async function listFolder(root: string, livePath: string | undefined): Promise<SourceFolder> {
  const files: StreamedFile[] = [];
  for (const { path, relativePath, error, skipped } of await walkFolder(root)) {
    if (skipped) continue;
    const size = error ? 0 : ((await stat(path).catch(() => undefined))?.size ?? 0);
    // A folder that cannot be listed may hold notes, so it goes on as one whose reading fails.
    const name = error ? `${relativePath}/*.md` : relativePath;
    const bytes = () => {
      if (error) throw error;
      return streamBytes(path);
    };
    if (!/\.(sqlite3?|db)$/i.test(name)) files.push({ name, size, bytes });
    else if (!(await belongsToBrain(path, livePath)))
      files.push({ name, size, bytes, path, hasLog: await hasLog(path) });
  }
  return { name: root, files, isVault: existsSync(join(root, '.obsidian')) };
}

/** Closing a plain handle on such a database would drop every lock that this process has on it. */
async function hasLog(path: string): Promise<boolean> {
  return existsSync(`${await realpath(path).catch(() => path)}-wal`);
}

async function readSlice(path: string, start: number, end: number): Promise<Uint8Array> {
  const file = await open(path);
  try {
    const { buffer, bytesRead } = await file.read(new Uint8Array(Math.max(0, end - start)), {
      position: start,
    });
    return buffer.subarray(0, bytesRead);
  } finally {
    await file.close();
  }
}
