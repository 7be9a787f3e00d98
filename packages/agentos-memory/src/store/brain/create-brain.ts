import {
  defer,
  isTracekeepError,
  type StorageAdapter,
  StorageError,
} from '@tracekeep/sql-storage-core';
import { naming } from '../../base/api-terms.ts';
import { indexBehind, MemoryError } from '../../base/errors.ts';
import {
  type Brain,
  type BrainParts,
  type GroupedWrite,
  Write,
  type WriteListener,
} from './brain.ts';
import { MIGRATION_CLAIM, readCounters, writeCounter } from './counters.ts';
import { readInSteps } from './snapshot.ts';
import { type Queued, type Turn, WriteQueue } from './write-queue.ts';

interface Entry extends Queued {
  readonly kind: GroupedWrite<unknown, unknown, unknown>;
  readonly call: unknown;
  resolve(result: unknown): void;
}

/** An engine says only that a table is missing or corrupt, and not that it can be built again. */
function explainIndexFault(cause: unknown): never {
  // Of statements sent together, one that was only skipped may be the first to report.
  if (isTracekeepError(cause, 'TRANSACTION_ABORTED') && isTracekeepError(cause.cause)) {
    return explainIndexFault(cause.cause);
  }
  const isIndexFault =
    isTracekeepError(cause, 'QUERY_FAILED') && /fts5|keyword(s_|_owners_)/.test(cause.message);
  if (!isIndexFault) throw cause;
  const written = 'Call repair(), or run "wunderland doctor --repair"';
  const message = `The keyword index is damaged (${cause.message}), but the memories are whole. ${written}.`;
  throw naming(new MemoryError('INDEX_UNAVAILABLE', message, { cause }), {
    call: 'repair',
    written,
  });
}

function skippedByHook(): never {
  const message = "One of the adapter's hooks skipped the write or suppressed its error.";
  throw new StorageError('TRANSACTION_ABORTED', message);
}

export function createBrain(
  parts: BrainParts,
  { ownsAdapter, awaitSaves }: { ownsAdapter: boolean; awaitSaves: boolean },
): Brain {
  const { db, tables, dialect } = parts;
  const listeners: WriteListener[] = [];
  const queue = new WriteQueue(commit);
  const voidClaimSql = `DELETE FROM ${tables.meta} WHERE name = '${MIGRATION_CLAIM}'`;

  /**
   * Writers of one tenant take turns on the counter's row, so changes commit in the order of their
   * numbers and an index that has seen change n has missed none before it. SQLite's own lock does the same.
   */
  async function lock(trx: StorageAdapter): Promise<void> {
    // Whatever the server's default, each later statement must see what the last holder wrote.
    await defer(trx, 'SET TRANSACTION ISOLATION LEVEL READ COMMITTED');
    await defer(trx, `SELECT 1 FROM ${tables.counters} WHERE name = 'change' FOR UPDATE`);
  }

  async function transact(trx: StorageAdapter, turn: Turn<Entry>, ended: Promise<void>) {
    const entries = turn.take();
    const { kind } = entries[0] as Entry;
    const calls = entries.map(({ call }) => call);
    const listening = [...listeners];
    if (dialect.name === 'postgres') await lock(trx);
    const [counters, known, ...heard] = await Promise.all([
      readCounters(trx, tables),
      kind.readAhead?.(trx, calls),
      ...listening.map((listener) => listener.readAhead?.(trx)),
    ]);
    turn.locked();
    const write = new Write(brain, trx, counters, calls.length, ended);
    const results = await kind.apply(write, calls, known);
    for (const [index, listener] of listening.entries()) {
      await listener.beforeCommit?.(write, heard[index]);
    }
    if (write.lastChange !== write.startChange)
      await writeCounter(trx, tables, 'change', write.lastChange);
    if (!kind.keepClaim) await defer(trx, voidClaimSql);
    return { entries, kind, write, results };
  }

  async function commit(turn: Turn<Entry>): Promise<void> {
    let end = (): void => {};
    const ended = new Promise<void>((resolve) => {
      end = resolve;
    });
    const done = await db
      .transaction((trx) => transact(trx, turn, ended))
      .then((result) => result || skippedByHook())
      .catch((cause: unknown) => {
        end();
        return explainIndexFault(cause);
      });
    // Not awaited: the next write need not wait for an embedder, and this one's listeners may write.
    follow(done.write, done.kind.deferSave)
      .finally(end)
      .then(
        () => {
          for (const [index, entry] of done.entries.entries()) entry.resolve(done.results[index]);
        },
        (error: unknown) => {
          for (const entry of done.entries) entry.reject(error);
        },
      );
  }

  async function follow(write: Write, deferSave = false): Promise<void> {
    for (const listener of listeners) {
      try {
        if (listener.afterCommit) await listener.afterCommit(write);
      } catch (cause) {
        parts.warn(indexBehind(cause));
      }
    }
    if (!deferSave) await brain.save();
  }

  function enqueue<Call, Result, Known>(kind: GroupedWrite<Call, Result, Known>, call: Call) {
    return new Promise<Result>((resolve, reject) => {
      const size = kind.sizeOf?.(call) ?? 1;
      // A hook that calls the memory would wait in the queue behind its own write, and for ever.
      // The database's lock lets it through after a commit, and before one refuses it in time.
      const line = db.context.hasHooks ? new WriteQueue(commit) : queue;
      line.add({ kind, call, size, isUpkeep: kind.keepClaim ?? false, resolve, reject });
    });
  }

  const brain: Brain = {
    ...parts,
    read: (fn) => db.transaction(fn, { readOnly: true }).catch(explainIndexFault),
    readInSteps: (fn) => readInSteps(db, fn).catch(explainIndexFault),
    write: (fn, options) =>
      enqueue({ ...options, apply: async (write) => [await fn(write)] }, null),
    grouped: (kind) => (call) => enqueue(kind, call),
    upkeep: (fn) => brain.write(fn, { deferSave: true, keepClaim: true }),
    async save() {
      if (awaitSaves) await db.flush();
    },
    listen(listener) {
      listeners.push(listener);
    },
    close: () => (ownsAdapter ? db.close() : db.flush()),
  };
  return brain;
}
