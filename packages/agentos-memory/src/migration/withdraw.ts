import { isTracekeepError } from '@tracekeep/sql-storage-core';
import { selectRows } from '../exchange/records/section-rows.ts';
import { Snapshot } from '../exchange/records/snapshot.ts';
import { latestOf } from '../exchange/records/trace-record.ts';
import type { Brain, Write } from '../store/brain/brain.ts';
import { openBrain } from '../store/brain/open.ts';
import type { StoredTrace } from '../store/model/stored-trace.ts';
import { eraseTraces, hideTraces } from '../store/traces/mutations.ts';
import { scrubFiles } from '../store/traces/scrub.ts';
import { findTrace, selectTraces } from '../store/traces/select.ts';
import { restoreTrace } from '../store/traces/versions.ts';

/** Their ids may be the caller's own, so the target's rows of those ids need not be the source's. */
const UNFOLLOWED = ['documents', 'entities', 'conversations', 'messages'] as const;

/**
 * An import only adds. This repeats in the target what was purged, hidden or restored between two
 * exports of the source, and names the sections from which something else was deleted.
 */
export async function withdraw(
  earlierFile: string,
  laterFile: string,
  target: Brain,
): Promise<string[]> {
  const earlier = await openBrain({ path: earlierFile }, { readOnly: true });
  try {
    const later = await openBrain({ path: laterFile }, { readOnly: true });
    try {
      const snapshot = new Snapshot(earlier, earlier.db, {});
      await followTraces(snapshot, later, target);
      return await shrunkSections(snapshot, later);
    } finally {
      await later.close();
    }
  } finally {
    await earlier.close();
  }
}

async function followTraces(earlier: Snapshot, later: Brain, target: Brain): Promise<void> {
  let hasErased = false;
  for await (const page of earlier.traces()) {
    const traces = page.map(latestOf);
    const ids = traces.map(({ id }) => id);
    // Any version will do, since a trace is hidden in all of them.
    const rows = await selectTraces(later, later.db, later.dialect.inList('id', ids));
    const after = new Map(rows.map((row) => [row.id, row]));
    const changed = traces.filter(
      ({ id, forgetReason }) => !after.has(id) || after.get(id)?.forgetReason !== forgetReason,
    );
    if (changed.length === 0) continue;
    // One write for the page, since each that purges compacts the whole keyword index.
    const followAll = async (write: Write) => {
      for (const before of changed) await follow(write, before, after.get(before.id));
    };
    await target.write(followAll, { deferSave: true });
    hasErased ||= changed.some(({ id }) => !after.has(id));
  }
  if (hasErased) await scrubFiles(target);
}

async function follow(write: Write, before: StoredTrace, after?: StoredTrace): Promise<void> {
  const copy = await findTrace(write.brain, write.db, before.id, before);
  if (!copy) return;
  if (!after) {
    write.scrub = true;
    await eraseTraces(
      write,
      await selectTraces(write.brain, write.db, { sql: 'id = ?', parameters: [copy.id] }),
    );
  } else if (after.forgetReason) {
    await hideTraces(write, [copy.id], after.forgetReason, after.mergedInto);
  } else {
    await restoreTrace(write, copy).catch((error: unknown) => {
      // The target says the same under another id.
      if (!isTracekeepError(error, 'ALREADY_EXISTS')) throw error;
    });
  }
}

async function shrunkSections(earlier: Snapshot, later: Brain): Promise<string[]> {
  const shrunk = new Set<string>();
  for (const section of UNFOLLOWED) {
    for await (const page of earlier.rows(section)) {
      // An entity that exists only for the traces that name it goes with them.
      const rows = page.filter(({ implicit }) => !implicit);
      const kept = await selectRows({ brain: later, db: later.db }, section, 'id', rows);
      if (kept.length < rows.length) shrunk.add(section);
    }
  }
  return [...shrunk];
}
