import type { SqlFragment, StorageAdapter } from '@tracekeep/sql-storage-core';
import { MemoryError } from '../../base/errors.ts';
import type { Brain } from '../brain/brain.ts';
import { fromRow, isCurrent, type StoredTrace, type TraceRow } from '../model/stored-trace.ts';
import type { Owner } from '../model/trace.ts';
import type { CheckedOwners } from './trace-input.ts';

/** The rows for which `where` holds; it may end in ORDER BY and LIMIT. The table's alias is `t`. */
export async function selectTraces(
  brain: Brain,
  db: StorageAdapter,
  where: SqlFragment,
): Promise<StoredTrace[]> {
  const rows = await db.all<TraceRow>(
    `SELECT * FROM ${brain.tables.traces} t WHERE ${where.sql}`,
    where.parameters,
  );
  return rows.map(fromRow);
}

export function isOwnedBy(trace: Owner, { scope, scopeId, owners }: CheckedOwners): boolean {
  return (
    (scope ?? trace.scope) === trace.scope &&
    (scopeId ?? trace.scopeId) === trace.scopeId &&
    (owners?.some((owner) => isOwnedBy(trace, owner)) ?? true)
  );
}

/** A trace's latest version, forgotten or not. Another owner's trace is as good as absent. */
export async function findTrace(
  brain: Brain,
  db: StorageAdapter,
  id: string,
  owner: CheckedOwners = {},
): Promise<StoredTrace | undefined> {
  const [trace] = await selectTraces(brain, db, {
    sql: 'id = ? ORDER BY version DESC LIMIT 1',
    parameters: [id],
  });
  return trace && isOwnedBy(trace, owner) ? trace : undefined;
}

export async function requireTrace(
  brain: Brain,
  db: StorageAdapter,
  id: string,
  owner?: CheckedOwners,
): Promise<StoredTrace> {
  const trace = await findTrace(brain, db, id, owner);
  if (trace) return trace;
  throw new MemoryError(
    'NOT_FOUND',
    `No memory has the id ${JSON.stringify(id)}. Recall or list memories to find the id.`,
  );
}

/** Those of these traces that are neither hidden nor superseded, as they are now. */
export async function currentTraces(
  brain: Brain,
  db: StorageAdapter,
  ids: readonly string[],
): Promise<StoredTrace[]> {
  const { sql, parameters } = brain.dialect.inList('id', ids);
  const now = Date.now();
  const latest = await selectTraces(brain, db, { sql: `${sql} AND valid_to IS NULL`, parameters });
  return latest.filter((trace) => isCurrent(trace, now));
}

/** The rows whose `column` holds a trace's `link`. An import can forge links, so owners must match. */
export async function selectLinked(
  brain: Brain,
  db: StorageAdapter,
  traces: readonly StoredTrace[],
  column: 'lineage' | 'merged_into',
  link: (trace: StoredTrace) => string | undefined,
): Promise<StoredTrace[]> {
  const owned = ({ scope, scopeId }: Owner, value?: string) => `${scope}\0${scopeId}\0${value}`;
  const wanted = new Set(traces.map((trace) => owned(trace, link(trace))));
  const rows = await selectTraces(
    brain,
    db,
    brain.dialect.inList(
      column,
      traces.flatMap((trace) => link(trace) ?? []),
    ),
  );
  return rows.filter((row) =>
    wanted.has(owned(row, column === 'lineage' ? row.lineage : row.mergedInto)),
  );
}

/** Every version of these traces and of those that they supersede or are superseded by, oldest first. */
export async function selectLineages(
  brain: Brain,
  db: StorageAdapter,
  traces: readonly StoredTrace[],
): Promise<StoredTrace[]> {
  const alone = traces.flatMap(({ id, lineage }) => (lineage ? [] : [id]));
  const rows = [
    ...(await selectTraces(brain, db, brain.dialect.inList('id', alone))),
    ...(await selectLinked(brain, db, traces, 'lineage', ({ lineage }) => lineage)),
  ];
  return rows.sort((a, b) => a.validFrom - b.validFrom || a.key - b.key);
}
