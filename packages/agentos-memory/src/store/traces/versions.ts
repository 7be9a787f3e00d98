import { MemoryError } from '../../base/errors.ts';
import type { Write } from '../brain/brain.ts';
import { newId } from '../brain/ids.ts';
import {
  hasExpired,
  hiddenReason,
  isCurrent,
  type StoredTrace,
  statedTimeOf,
} from '../model/stored-trace.ts';
import { initialStrength, strengthAt } from '../model/strength.ts';
import { fingerprintOf, sameIdentity, Twins } from './identity.ts';
import { changeTraces, insertTraces, setExpiry, setStrength, unhideTraces } from './mutations.ts';
import { requireTrace, selectLineages } from './select.ts';
import type { CheckedChanges } from './trace-input.ts';

/** Throws unless the trace is neither forgotten nor superseded. */
export function assertCurrent(trace: StoredTrace, now: number): void {
  const { id, supersededBy, validTo } = trace;
  const reason = hiddenReason(trace, now);
  if (reason) {
    const state = reason === 'expired' ? 'has expired' : `was ${reason}`;
    throw new MemoryError('CONFLICT', `The memory ${id} ${state}. Restore it first.`);
  }
  if (validTo !== undefined) {
    throw new MemoryError(
      'CONFLICT',
      `The memory ${id} was superseded by ${supersededBy}. Use that one.`,
    );
  }
}

async function assertNoTwin(write: Write, trace: StoredTrace): Promise<void> {
  const twin = (await Twins.load(write.brain, write.db, [trace.fingerprint])).find(
    trace,
    write.now,
  );
  if (twin && twin.id !== trace.id && !hiddenReason(twin, write.now)) {
    throw new MemoryError(
      'ALREADY_EXISTS',
      `The memory ${twin.id} already says this in the same scope. Keep that one, or forget it first.`,
    );
  }
}

/** Ends a version's time as the current one. It lasts a millisecond at least, so `asOf` can reach it. */
async function retire(
  write: Write,
  trace: StoredTrace,
  at: number,
  supersededBy?: string,
): Promise<number> {
  const validTo = Math.max(at, trace.validFrom + 1);
  await changeTraces(
    write,
    { sql: 'key = ?', parameters: [trace.key] },
    { valid_to: validTo, superseded_by: supersededBy ?? null },
  );
  return validTo;
}

/** JSON with sorted keys, since Postgres does not keep their order. */
export function canonical(value: unknown): string {
  return JSON.stringify(value, (_, item: unknown) =>
    typeof item === 'object' && item !== null && !Array.isArray(item)
      ? Object.fromEntries(Object.entries(item).sort(([a], [b]) => (a < b ? -1 : 1)))
      : item,
  );
}

/**
 * A trace that has been said again or corrected: it has not faded, and it is dated now unless the
 * caller says when it happened.
 */
export function saidAgain(trace: StoredTrace, now: number, said: CheckedChanges): StoredTrace {
  const isDatedAnew = said.occurredAt === undefined && now > statedTimeOf(trace);
  return {
    ...trace,
    baseStrength: Math.max(trace.baseStrength, initialStrength(trace.importance)),
    reinforcedAt: now,
    restatedAt: isDatedAnew ? now : trace.restatedAt,
  };
}

/** Stores the next version under the same id, unless the changes change nothing. */
export async function updateTrace(
  write: Write,
  trace: StoredTrace,
  changes: CheckedChanges & Pick<StoredTrace, 'inheritedTags'>,
): Promise<StoredTrace> {
  assertCurrent(trace, write.now);
  const { expiresAt = trace.expiresAt } = changes;
  let next: StoredTrace = { ...trace, ...changes, expiresAt: expiresAt ?? undefined };
  const inherited = next.inheritedTags?.filter((tag) => next.tags.includes(tag));
  next.inheritedTags = inherited?.length ? inherited : undefined;
  if (canonical(next) === canonical(trace)) return trace;

  next.fingerprint = fingerprintOf(next);
  if (!sameIdentity(next, trace)) await assertNoTwin(write, next);
  if (next.importance !== trace.importance || next.pinned !== trace.pinned) {
    const shift = initialStrength(next.importance) / initialStrength(trace.importance);
    next.baseStrength = Math.min(1, strengthAt(trace, write.now, write.brain.decay) * shift);
    next.reinforcedAt = write.now;
  }
  const isRedated = next.occurredAt !== trace.occurredAt;
  if (isRedated) next.restatedAt = undefined;
  if (next.content !== trace.content) next = saidAgain(next, write.now, isRedated ? changes : {});
  if (next.expiresAt !== trace.expiresAt) await setExpiry(write, trace.id, next.expiresAt);
  return storeNext(write, trace, next);
}

async function storeNext(
  write: Write,
  trace: StoredTrace,
  next: StoredTrace,
): Promise<StoredTrace> {
  next.version += 1;
  next.updatedAt = write.now;
  next.validFrom = await retire(write, trace, write.now);
  await insertTraces(write, [next]);
  return next;
}

/** Makes `successor`, which is stored already, the version that follows `earlier`. */
export async function supersede(
  write: Write,
  earlier: StoredTrace,
  successor: StoredTrace,
  at: number,
): Promise<StoredTrace> {
  await retire(write, earlier, at, successor.id);
  const { traces } = write.brain.tables;
  const lineage = earlier.lineage ?? earlier.id;
  await write.db.run(`UPDATE ${traces} SET lineage = ? WHERE id IN (?, ?) OR lineage = ?`, [
    lineage,
    earlier.id,
    successor.id,
    successor.lineage ?? null,
  ]);
  await write.db.run(`UPDATE ${traces} SET supersedes = ? WHERE key = ?`, [
    earlier.id,
    successor.key,
  ]);
  return { ...successor, lineage, supersedes: earlier.id };
}

/** Brings back a hidden trace, as strong as a new one at least, so that it is not pruned again at once. */
export async function restoreTrace(write: Write, trace: StoredTrace): Promise<StoredTrace> {
  if (!hiddenReason(trace, write.now)) return trace;
  if (trace.validTo === undefined) await assertNoTwin(write, trace);
  const faded = strengthAt(trace, write.now, write.brain.decay);
  await setStrength(
    write,
    trace.id,
    Math.max(faded, initialStrength(trace.importance)),
    trace.useCount,
  );
  if (hasExpired(trace, write.now)) await setExpiry(write, trace.id);
  if (trace.forgetReason) await unhideTraces(write, [trace.id]);
  return requireTrace(write.brain, write.db, trace.id);
}

/**
 * Makes a superseded trace current again, if nothing current has taken its place. It parts from the
 * traces that followed it, so that purging those leaves it alone.
 */
export async function reinstate(write: Write, trace: StoredTrace): Promise<StoredTrace> {
  if (trace.supersededBy === undefined) return trace;
  const rows = await selectLineages(write.brain, write.db, [trace]);
  if (rows.some((row) => isCurrent(row, write.now))) return trace;
  await assertNoTwin(write, trace);

  const own = new Set([trace.id]);
  for (const id of own) for (const row of rows) if (row.supersededBy === id) own.add(row.id);
  const later = rows.filter(({ id }) => !own.has(id));
  const keysOf = (some: StoredTrace[]) =>
    write.brain.dialect.inList(
      'key',
      some.map(({ key }) => key),
    );
  await changeTraces(write, keysOf(later), { lineage: newId() });
  await changeTraces(write, keysOf(later.filter(({ supersedes }) => supersedes === trace.id)), {
    supersedes: null,
  });
  return storeNext(write, trace, {
    ...trace,
    validTo: undefined,
    supersededBy: undefined,
    baseStrength: Math.max(trace.baseStrength, initialStrength(trace.importance)),
    reinforcedAt: write.now,
  });
}
