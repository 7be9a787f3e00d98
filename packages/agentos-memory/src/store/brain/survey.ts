import type { StorageAdapter } from '@tracekeep/sql-storage-core';
import { readAllMeta, readCounters } from './counters.ts';
import { TABLES, type Tables } from './schema/tables.ts';
import { readInSteps } from './snapshot.ts';

/**
 * What a part must know as it opens. It issues its statements before it first waits, and only on
 * tables that are `present`, by their local names.
 */
export type OpeningRead<T> = (
  db: StorageAdapter,
  tables: Tables,
  present: ReadonlySet<string>,
) => Promise<T>;

/** A brain as it was when it was opened. */
export interface Survey {
  readonly format: number;
  readonly present: ReadonlySet<string>;
  readonly counters: ReadonlyMap<string, number>;
  readonly meta: ReadonlyMap<string, string>;
  /** A read that `openBrain` was not told of is made now. */
  answer<T>(read: OpeningRead<T>): Promise<T>;
}

/** Makes all the reads of an opening in one round trip. */
export function surveyBrain(
  db: StorageAdapter,
  tables: Tables,
  present: ReadonlySet<string>,
  readFormat: (db: StorageAdapter) => Promise<number>,
  reads: readonly OpeningRead<unknown>[],
): Promise<Survey> {
  const exists = [TABLES.counters, TABLES.meta].every(({ name }) =>
    present.has(tables.local(name)),
  );
  return readInSteps(db, async (snapshot) => async () => {
    const judging = readFormat(snapshot);
    const made = exists ? reads : [];
    const reading = Promise.all([
      exists ? readCounters(snapshot, tables) : new Map<string, number>(),
      exists ? readAllMeta(snapshot, tables) : new Map<string, string>(),
      ...made.map((read) => read(snapshot, tables, present)),
    ]);
    // In a newer format or another program's tables the rest may fail, and is beside the point.
    reading.catch(() => {});
    const format = await judging;
    const [counters, meta, ...answers] = await reading;
    const answer = async <T>(read: OpeningRead<T>) =>
      made.includes(read) ? (answers[made.indexOf(read)] as T) : read(db, tables, present);
    return { format, present, counters, meta, answer };
  });
}
