import type { Write } from '../brain/brain.ts';
import { allOf } from '../model/rows.ts';
import { isCurrent, type StoredTrace } from '../model/stored-trace.ts';
import type { Owner } from '../model/trace.ts';
import { Twins } from './identity.ts';
import { eraseTraces, hideTraces } from './mutations.ts';
import { findTrace, isOwnedBy, selectLineages, selectLinked, selectTraces } from './select.ts';
import { type CheckedFilter, ownerSql, type TraceStatus, traceFilterSql } from './trace-filter.ts';
import { restoreTrace, updateTrace } from './versions.ts';

/** What a purge does. It is worked out from reads alone, so that a dry run can count it. */
export interface PurgePlan {
  /** By key. */
  erased: Map<number, StoredTrace>;
  /** Traces that the purge does not concern, and that were merged into one which goes. */
  released: { id: string; from: StoredTrace }[];
  /** Traces that have the purge's tags only from merged ones, with the tags that they give back. */
  untagged: { trace: StoredTrace; tags: string[] }[];
}

export interface Selection {
  filter: CheckedFilter;
  status: TraceStatus;
  within: Partial<Owner>;
}

type Reader = Pick<Write, 'brain' | 'db' | 'now'>;

const idOf = ({ id }: StoredTrace) => id;

/** Those of the rows that the plan did not hold yet. */
function take({ erased }: PurgePlan, rows: readonly StoredTrace[]): StoredTrace[] {
  return rows.filter((row) => !erased.has(row.key) && erased.set(row.key, row));
}

export function sizeOf({ erased }: PurgePlan): number {
  return new Set(Array.from(erased.values(), idOf)).size;
}

/** These traces with all their versions, and with the duplicates that were merged into them. */
export async function planPurgeOf(
  { brain, db }: Reader,
  traces: readonly StoredTrace[],
): Promise<PurgePlan> {
  const plan: PurgePlan = { erased: new Map(), released: [], untagged: [] };
  for (let next = traces; next.length > 0; ) {
    const rows = take(plan, await selectLineages(brain, db, next));
    next = await selectLinked(brain, db, rows, 'merged_into', idOf);
  }
  return plan;
}

/**
 * What a filter takes: each trace that it admits, superseded or not, and what a current one has
 * superseded. A merge makes no difference to which texts go and which stay.
 */
export async function planPurge(
  reader: Reader,
  { filter, status, within }: Selection,
): Promise<PurgePlan> {
  const { brain, db, now } = reader;
  const plan: PurgePlan = { erased: new Map(), released: [], untagged: [] };
  const where = traceFilterSql(brain, filter, now, status, { withSuperseded: status !== 'active' });
  const matches: StoredTrace[] = [];
  for (const trace of await selectTraces(brain, db, allOf(where, ownerSql('t', within)))) {
    const tags = trace.inheritedTags?.filter((tag) => filter.tags?.includes(tag)) ?? [];
    if (tags.length > 0) plan.untagged.push({ trace, tags });
    else matches.push(trace);
  }

  // The bin holds what was put there, and not what that had superseded or was merged into.
  const isBin = status === 'forgotten';
  const withPast = matches.filter(({ supersededBy }) => !isBin && !supersededBy);
  take(plan, await selectLineages(brain, db, withPast));
  const rest = matches.filter((trace) => isBin || trace.supersededBy);
  take(plan, await versionsOf(reader, rest.map(idOf)));
  for (let next = isBin ? [] : matches; next.length > 0; ) {
    next = take(plan, await combinationsOf(reader, next));
  }

  const gone = [...plan.erased.values()].sort((a, b) => a.version - b.version);
  const latest = new Map(gone.map((trace) => [trace.id, trace]));
  const merged = await selectLinked(brain, db, gone, 'merged_into', idOf);
  for (const [id, { mergedInto = '' }] of new Map(merged.map((trace) => [trace.id, trace]))) {
    if (!latest.has(id)) plan.released.push({ id, from: latest.get(mergedInto) as StoredTrace });
  }
  plan.untagged = plan.untagged.filter(({ trace }) => !latest.has(trace.id));
  return plan;
}

function versionsOf({ brain, db }: Reader, ids: string[]): Promise<StoredTrace[]> {
  return selectTraces(brain, db, brain.dialect.inList('id', [...new Set(ids)]));
}

/** The traces that were written to stand for these and others, and so hold their words. */
async function combinationsOf(reader: Reader, traces: StoredTrace[]): Promise<StoredTrace[]> {
  const merged = traces.filter(({ mergedInto }) => mergedInto);
  const results = await versionsOf(
    reader,
    merged.flatMap(({ mergedInto }) => mergedInto ?? []),
  );
  const byId = new Map(results.map((result) => [result.id, result]));
  const made = merged.flatMap((trace) => {
    const result = byId.get(trace.mergedInto ?? '');
    if (!result || !isOwnedBy(result, trace)) return [];
    return result.arrival > trace.arrival && result.createdAt === trace.forgottenAt
      ? result.id
      : [];
  });
  const ids = new Set(made);
  return results.filter(({ id }) => ids.has(id));
}

/** Says how many traces went. */
export async function carryOut(write: Write, plan: PurgePlan): Promise<number> {
  const { brain, db, now } = write;
  if (plan.erased.size > 0) {
    await eraseTraces(write, [...plan.erased.values()]);
    write.scrub = true;
  }
  for (const { id, from } of plan.released) {
    const trace = (await findTrace(brain, db, id)) as StoredTrace;
    const twin = (await Twins.load(brain, db, [trace.fingerprint])).find(trace, now);
    const wasShown = isCurrent(from, now) || from.forgetReason === 'merged';
    await (wasShown && !(twin && isCurrent(twin, now))
      ? restoreTrace(write, trace)
      : hideTraces(write, [id], 'forgotten'));
  }
  for (const { trace, tags } of plan.untagged) {
    if (!isCurrent(trace, now)) continue;
    await updateTrace(write, trace, { tags: trace.tags.filter((tag) => !tags.includes(tag)) });
  }
  return sizeOf(plan);
}
