import { groupBy } from '../../../base/group-by.ts';
import { edgesAt, nodeKey } from '../../../store/graph/edge-rows.ts';
import type { StoredTrace } from '../../../store/model/stored-trace.ts';
import { isSummary } from '../../../store/summaries.ts';
import { canonical } from '../../../store/traces/versions.ts';
import { absorb, pooled } from '../absorb.ts';
import { idsOf, type Plan, type Run } from '../run.ts';
import { wordingOf } from '../wording.ts';

const MOST_PER_MERGE = 200;

/** All that two traces of one owner must share to be merged. */
function signatureOf(trace: StoredTrace): string {
  const { type, threadId, author, occurredAt, expiresAt, metadata } = trace;
  const time = occurredAt ?? (threadId || author ? trace.createdAt : undefined);
  return canonical([type, threadId, author, time, expiresAt, metadata, wordingOf(trace.content)]);
}

/** Hiding any other would hide a history too, or a trace that was asked to stay. */
function isDispensable({ version, lineage, pinned }: StoredTrace): boolean {
  return version === 1 && !lineage && !pinned;
}

function isSafe({ traces }: Plan): boolean {
  return new Set(traces.map(signatureOf)).size === 1 && traces.slice(1).every(isDispensable);
}

/** Folds rewordings of one statement into the oldest, and returns the traces that remain. */
export async function merge(run: Run, traces: readonly StoredTrace[]): Promise<StoredTrace[]> {
  const done = await run.commit(await planMerges(run, traces), async (write, plans) => {
    const safe = plans.filter(isSafe);
    for (const [kept, ...others] of safe.map((plan) => plan.traces)) {
      if (kept) await absorb(write, kept, others);
    }
    return safe;
  });

  const remaining = new Map(traces.map((trace) => [trace.id, trace]));
  for (const plan of done) {
    const [kept, ...others] = plan.traces as [StoredTrace, ...StoredTrace[]];
    remaining.set(kept.id, { ...kept, ...pooled(plan.traces) });
    for (const { id } of others) remaining.delete(id);
    run.actions.push({ step: 'merge', traceIds: idsOf(others), resultId: kept.id });
  }
  return [...remaining.values()];
}

async function planMerges(run: Run, traces: readonly StoredTrace[]): Promise<Plan[]> {
  const signed: { trace: StoredTrace; signature: string }[] = [];
  for (const trace of traces) {
    const mayMerge = !trace.source && !isSummary(trace) && trace.dedup !== false;
    if (mayMerge) signed.push({ trace, signature: signatureOf(trace) });
    await run.pause();
  }
  const groups = [...groupBy(signed, ({ signature }) => signature).values()]
    .filter((group) => group.length > 1)
    .map((group) => group.map(({ trace }) => trace));
  if (groups.length === 0) return [];

  // A trace that was restored after a merge stays out, and so does one with relations of its own.
  const { brain } = run;
  const ids = idsOf(groups.flat());
  const undone = await edgesAt(brain, brain.db, 'duplicate', 'source_id', ids);
  const restored = new Set(undone.map(({ sourceId }) => sourceId));
  const relations = [
    ...(await edgesAt(brain, brain.db, 'caller', 'source_id', ids)),
    ...(await edgesAt(brain, brain.db, 'caller', 'target_id', ids)),
  ];
  const related = new Set(
    relations.flatMap((link) => [link.sourceId, link.targetId].map((id) => nodeKey(link, id))),
  );
  return groups.flatMap((group) => {
    const [kept, ...rest] = group.filter(({ id }) => !restored.has(id));
    const others = rest.filter(
      (trace) => isDispensable(trace) && !related.has(nodeKey(trace, trace.id)),
    );
    return kept && others.length > 0 ? { traces: [kept, ...others.slice(0, MOST_PER_MERGE)] } : [];
  });
}
