import { defer, type SqlFragment } from '@tracekeep/sql-storage-core';
import { groupBy } from '../../base/group-by.ts';
import type { Write } from '../brain/brain.ts';
import { newId } from '../brain/ids.ts';
import { tallyAdded, tallyErased } from '../brain/schema/tally.ts';
import { traces as tracesTable } from '../brain/schema/traces.ts';
import { insertRows } from '../model/rows.ts';
import { type StoredTrace, toValues } from '../model/stored-trace.ts';
import { initialStrength } from '../model/strength.ts';
import type { ForgetReason } from '../model/trace.ts';
import { fingerprintOf } from './identity.ts';
import { selectTraces } from './select.ts';
import type { TraceDraft } from './trace-input.ts';

// The only statements that add, hide or delete traces. Each records its change for the indexes.

const COLUMNS = Object.keys(tracesTable.columns);
const PLAIN_COLUMNS = COLUMNS.slice(0, COLUMNS.indexOf('content') + 1);
const ROWS_PER_STEP = 512;

/** A first version with the defaults filled in. `insertTraces` gives it its key. */
export function newTrace(draft: TraceDraft, now: number): StoredTrace {
  const importance = draft.importance ?? 0.5;
  const trace: StoredTrace = {
    key: 0,
    arrival: 0,
    fingerprint: 0,
    baseStrength: initialStrength(importance),
    reinforcedAt: now,
    id: newId(),
    version: 1,
    content: draft.content,
    type: draft.type ?? 'episodic',
    scope: draft.scope ?? 'user',
    scopeId: draft.scopeId ?? '',
    tags: draft.tags ?? [],
    entities: draft.entities ?? [],
    metadata: draft.metadata ?? {},
    importance,
    useCount: 0,
    pinned: draft.pinned ?? false,
    author: draft.author,
    threadId: draft.threadId,
    occurredAt: draft.occurredAt,
    expiresAt: draft.expiresAt ?? undefined,
    dedup: draft.dedup === false ? false : undefined,
    source: draft.source,
    createdAt: now,
    updatedAt: now,
    validFrom: Math.min(draft.occurredAt ?? now, now),
  };
  trace.fingerprint = fingerprintOf(trace);
  return trace;
}

/** Stores rows as they are, duplicates or not, and sets their `key` and, where it is 0, `arrival`. */
export async function insertTraces(write: Write, traces: readonly StoredTrace[]): Promise<void> {
  for (const trace of traces) {
    trace.key = ++write.lastChange;
    trace.arrival ||= trace.key;
    write.added.push(trace);
  }
  // In steps, so that the values of a large write never reach the old generation.
  for (let start = 0; start < traces.length; start += ROWS_PER_STEP) {
    const rows = traces.slice(start, start + ROWS_PER_STEP).map(toValues);
    // Binding a NULL costs as much as binding a value, and most traces have nothing after their content.
    const isPlain = rows.every(
      (row) => row.findLastIndex((value) => value !== null) < PLAIN_COLUMNS.length,
    );
    if (isPlain) for (const row of rows) row.length = PLAIN_COLUMNS.length;
    await insertRows(write.db, write.brain.tables.traces, isPlain ? PLAIN_COLUMNS : COLUMNS, rows);
  }
  await tallyAdded(write, traces);
}

async function recordChanges(write: Write, rows: readonly StoredTrace[]): Promise<void> {
  const entries = rows.map(({ key }) => [++write.lastChange, key]);
  await insertRows(write.db, write.brain.tables.changes, ['change', 'trace_key'], entries);
}

/** Sets columns on the rows for which `where` holds, and returns those rows as they are now. */
export async function changeTraces(
  write: Write,
  where: SqlFragment,
  values: Record<string, unknown>,
): Promise<StoredTrace[]> {
  const assignments = Object.keys(values).map((column) => `${column} = ?`);
  await defer(
    write.db,
    `UPDATE ${write.brain.tables.traces} SET ${assignments.join(', ')} WHERE ${where.sql}`,
    [...Object.values(values), ...where.parameters],
  );
  const changed = await selectTraces(write.brain, write.db, where);
  await recordChanges(write, changed);
  for (const trace of changed) write.changed.push(trace);
  return changed;
}

/** Hides every version of these traces, reversibly. */
export async function hideTraces(
  write: Write,
  ids: readonly string[],
  reason: ForgetReason,
  mergedInto?: string,
): Promise<void> {
  await changeTraces(write, write.brain.dialect.inList('id', ids), {
    hidden: reason,
    hidden_at: write.now,
    merged_into: mergedInto ?? null,
  });
}

export async function unhideTraces(write: Write, ids: readonly string[]): Promise<void> {
  await changeTraces(write, write.brain.dialect.inList('id', ids), {
    hidden: null,
    hidden_at: null,
    merged_into: null,
  });
}

/** On every version, so that `asOf` reaches none once the trace has expired. */
export async function setExpiry(write: Write, id: string, expiresAt?: number): Promise<void> {
  await changeTraces(write, { sql: 'id = ?', parameters: [id] }, { expires_at: expiresAt ?? null });
}

/** Deletes these rows for good. */
export async function eraseTraces(write: Write, traces: readonly StoredTrace[]): Promise<void> {
  const { sql, parameters } = write.brain.dialect.inList(
    'key',
    traces.map(({ key }) => key),
  );
  await defer(write.db, `DELETE FROM ${write.brain.tables.traces} WHERE ${sql}`, parameters);
  await recordChanges(write, traces);
  await tallyErased(write, traces);
  for (const trace of traces) write.erased.push(trace);
}

/** Sets the strength as of now. No index holds strength, so this records no change. */
export async function setStrength(
  write: Write,
  id: string,
  strength: number,
  useCount: number,
): Promise<void> {
  await defer(
    write.db,
    `UPDATE ${write.brain.tables.traces} SET strength = ?, use_count = ?, reinforced_at = ? WHERE id = ?`,
    [strength, useCount, write.now, id],
  );
}

/** Writes what `saidAgain` made of these rows. No index holds any of it, so this records no change. */
export async function storeRenewals(write: Write, traces: readonly StoredTrace[]): Promise<void> {
  const { dialect, tables } = write.brain;
  const groups = groupBy(traces, (trace) => `${trace.baseStrength} ${trace.restatedAt}`);
  for (const group of groups.values()) {
    const { baseStrength, restatedAt = null } = group[0] as StoredTrace;
    const { sql, parameters } = dialect.inList(
      'key',
      group.map(({ key }) => key),
    );
    await defer(
      write.db,
      `UPDATE ${tables.traces} SET strength = ?, reinforced_at = ?, restated_at = ? WHERE ${sql}`,
      [baseStrength, write.now, restatedAt, ...parameters],
    );
  }
}
