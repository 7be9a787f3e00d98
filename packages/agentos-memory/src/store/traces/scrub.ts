import { isTracekeepError } from '@tracekeep/sql-storage-core';
import { MemoryError } from '../../base/errors.ts';
import type { Brain, Write, WriteListener } from '../brain/brain.ts';
import { readMeta, writeMeta } from '../brain/counters.ts';
import { newId } from '../brain/ids.ts';

/** The fact that erased bytes may still be in the files. Its value tells one purge from the next. */
const SCRUB_OWED = 'scrub_owed';

/** Records with the purge itself that a scrub is owed, so that no fault between the two can lose it. */
export const noteScrubOwed: WriteListener = {
  async beforeCommit({ brain, db, scrub }: Write): Promise<void> {
    if (scrub && brain.dialect.name === 'sqlite') {
      await writeMeta(db, brain.tables, SCRUB_OWED, newId());
    }
  },
};

/**
 * Runs a write that may set `scrub`. What an earlier one left undone is scrubbed too, even if this
 * one finds nothing: that is how a purge which failed halfway ends when it is repeated.
 */
export async function writeAndScrub<T>(brain: Brain, fn: (write: Write) => Promise<T>): Promise<T> {
  const isOwed = async () =>
    brain.dialect.name === 'sqlite' && (await readMeta(brain.db, brain.tables, SCRUB_OWED));
  const scrubIfOwed = async () => {
    if (await isOwed()) await scrubFiles(brain);
  };
  if (await isOwed()) {
    // The earlier one may have ended before the indexes with files of their own had heard of it.
    await brain.upkeep(async (write) => {
      write.scrub = true;
    });
  }
  const result = await brain.write(fn).catch(async (error: unknown) => {
    if (isTracekeepError(error, 'NOT_FOUND')) await scrubIfOwed();
    throw error;
  });
  await scrubIfOwed();
  return result;
}

/**
 * SQLite leaves deleted bytes in free pages, in the slack of pages that it rebalanced, and in the
 * write-ahead log. Only rewriting the file and emptying the log removes all three.
 */
export async function scrubFiles(brain: Brain): Promise<void> {
  if (brain.dialect.name !== 'sqlite') return;
  const { db, tables } = brain;
  const owed = await readMeta(db, tables, SCRUB_OWED);
  await db.exec('VACUUM');
  await db.flush();
  if (db.capabilities.has('wal')) await emptyLog(brain);
  if (!owed) return;
  await brain.upkeep((write) =>
    write.db.run(`DELETE FROM ${tables.meta} WHERE name = ? AND value = ?`, [SCRUB_OWED, owed]),
  );
}

async function emptyLog({ db, busyTimeoutMs }: Brain): Promise<void> {
  const deadline = performance.now() + Math.min(busyTimeoutMs, 30_000);
  while ((await db.get<{ busy: number }>('PRAGMA wal_checkpoint(TRUNCATE)'))?.busy) {
    if (performance.now() > deadline) {
      throw new MemoryError(
        'CONFLICT',
        'The memories are deleted, but another process is still reading the write-ahead log, which holds their bytes. Repeat the call once it has finished.',
      );
    }
    await new Promise((resolve) => setTimeout(resolve, 25));
  }
}
