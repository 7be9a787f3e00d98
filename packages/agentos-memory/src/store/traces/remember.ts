import type { StorageAdapter } from '@tracekeep/sql-storage-core';
import { checkLabels } from '../../base/input/checks.ts';
import { checkMetadata } from '../../base/input/json.ts';
import type { Brain, Write } from '../brain/brain.ts';
import type { StoredTrace } from '../model/stored-trace.ts';
import { Twins } from './identity.ts';
import { insertTraces, newTrace, storeRenewals } from './mutations.ts';
import { requireTrace } from './select.ts';
import type { TraceDraft } from './trace-input.ts';
import { assertCurrent, restoreTrace, saidAgain, supersede, updateTrace } from './versions.ts';

export interface Remembered {
  trace: StoredTrace;
  /** False where the same memory was stored already. */
  created: boolean;
}

/**
 * What becomes of a trace that is stored already: `refresh` restores it, renews it and adds
 * what the draft newly says about it; `keep` leaves it exactly as it is, as an import must.
 */
export type OnDuplicate = 'refresh' | 'keep';

/** Beyond this, hashing each text twice costs more than the round trip that it saves. */
const MOST_READ_AHEAD = 1000;

/** Gives a function that stores one call's drafts, in one write with those of other waiting calls. */
export function groupedRemember(
  brain: Brain,
  link: boolean | undefined,
): (drafts: TraceDraft[]) => Promise<Remembered[]> {
  return brain.grouped<TraceDraft[], Remembered[], Twins | undefined>({
    sizeOf: ({ length }) => length,
    readAhead: (db, calls) => twinsAhead(brain, db, calls.flat()),
    async apply(write, calls, twins) {
      write.link = link;
      const stored = await rememberDrafts(write, calls.flat(), 'refresh', twins);
      return calls.map(({ length }) => stored.splice(0, length));
    },
  });
}

async function twinsAhead(
  brain: Brain,
  db: StorageAdapter,
  drafts: readonly TraceDraft[],
): Promise<Twins | undefined> {
  if (drafts.length > MOST_READ_AHEAD) return undefined;
  const fingerprints = drafts.map((draft) => newTrace(draft, 0).fingerprint);
  return Twins.load(brain, db, fingerprints);
}

/** Stores drafts, each memory once, and answers in their order. `twins` are as of the write's start. */
export async function rememberDrafts(
  write: Write,
  drafts: readonly TraceDraft[],
  onDuplicate: OnDuplicate,
  twins?: Twins,
): Promise<Remembered[]> {
  let known = twins;
  const results: Remembered[] = [];
  let run: TraceDraft[] = [];
  const storeRun = async () => {
    for (const result of await storePlain(write, run, onDuplicate, known)) results.push(result);
    run = [];
    known = undefined;
  };
  for (const draft of drafts) {
    if (draft.supersedes === undefined) {
      run.push(draft);
    } else {
      await storeRun();
      results.push(await storeSuccessor(write, draft, draft.supersedes, onDuplicate));
    }
  }
  await storeRun();
  return results;
}

async function storePlain(
  write: Write,
  drafts: readonly TraceDraft[],
  onDuplicate: OnDuplicate,
  known: Twins | undefined,
): Promise<Remembered[]> {
  if (drafts.length === 0) return [];
  const candidates = drafts.map((draft) => ({ draft, trace: newTrace(draft, write.now) }));
  const twins =
    known ??
    (await Twins.load(
      write.brain,
      write.db,
      candidates.flatMap(({ trace }) => (trace.dedup === false ? [] : trace.fingerprint)),
    ));

  const fresh: StoredTrace[] = [];
  const results = candidates.map(({ draft, trace }) => {
    const twin = twins.find(trace, write.now);
    if (twin) return { draft, trace: twin, created: false };
    twins.add(trace);
    fresh.push(trace);
    return { draft, trace, created: true };
  });
  await insertTraces(write, fresh);

  const repeated: StoredTrace[] = [];
  for (const result of results) {
    if (result.created || onDuplicate === 'keep') continue;
    const twin = twins.find(result.trace, write.now) ?? result.trace;
    result.trace = await refresh(write, twin, result.draft);
    twins.add(result.trace);
    repeated.push(result.trace);
  }
  await storeRenewals(write, repeated);
  return results;
}

/** A repeat adds to a trace and takes nothing away. */
function additions(trace: StoredTrace, draft: TraceDraft): Parameters<typeof updateTrace>[2] {
  return {
    type: draft.type ?? trace.type,
    tags: checkLabels([...new Set([...trace.tags, ...(draft.tags ?? [])])], 'tags'),
    entities: checkLabels([...new Set([...trace.entities, ...(draft.entities ?? [])])], 'entities'),
    metadata: checkMetadata({ ...trace.metadata, ...draft.metadata }, 'metadata'),
    importance: Math.max(trace.importance, draft.importance ?? 0),
    pinned: trace.pinned || (draft.pinned ?? false),
    expiresAt: draft.expiresAt,
    inheritedTags: trace.inheritedTags?.filter((tag) => !draft.tags?.includes(tag)),
  };
}

async function storeSuccessor(
  write: Write,
  draft: TraceDraft,
  earlierId: string,
  onDuplicate: OnDuplicate,
): Promise<Remembered> {
  const { brain, db } = write;
  const earlier = await requireTrace(brain, db, earlierId, draft);
  const owned = { ...draft, scope: earlier.scope, scopeId: earlier.scopeId };
  const successor = newTrace(owned, write.now);
  const twin = (await Twins.load(brain, db, [successor.fingerprint])).find(successor, write.now);
  // The same text again, or a call that is repeated after it succeeded, replaces nothing.
  const replaces = !twin || (twin.id !== earlier.id && twin.id !== earlier.supersededBy);
  if (replaces) assertCurrent(earlier, write.now);

  successor.validFrom = Math.max(successor.validFrom, earlier.validFrom + 1);
  let trace = twin ?? successor;
  if (!twin) await insertTraces(write, [successor]);
  else if (onDuplicate === 'refresh') {
    trace = await refresh(write, twin, draft);
    await storeRenewals(write, [trace]);
  }
  if (replaces) trace = await supersede(write, earlier, trace, successor.validFrom);
  return { trace, created: !twin };
}

/** The caller stores the result with `storeRenewals`. */
async function refresh(write: Write, twin: StoredTrace, draft: TraceDraft): Promise<StoredTrace> {
  const trace = await updateTrace(write, await restoreTrace(write, twin), additions(twin, draft));
  write.restated.push(trace);
  return saidAgain(trace, write.now, draft);
}
