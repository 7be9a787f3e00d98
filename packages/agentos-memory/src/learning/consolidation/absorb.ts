import { MemoryError } from '../../base/errors.ts';
import { checkContent } from '../../base/input/checks.ts';
import { LIMITS } from '../../base/input/limits.ts';
import { redactFields } from '../../base/redact/redact.ts';
import type { Brain, Write } from '../../store/brain/brain.ts';
import { insertRelations, newRelation } from '../../store/graph/edge-rows.ts';
import { type StoredTrace, statedTimeOf } from '../../store/model/stored-trace.ts';
import { strengthAt } from '../../store/model/strength.ts';
import type { Owner } from '../../store/model/trace.ts';
import { isSummary } from '../../store/summaries.ts';
import { hideTraces, setStrength, storeRenewals } from '../../store/traces/mutations.ts';
import { type Remembered, rememberDrafts } from '../../store/traces/remember.ts';
import { requireTrace } from '../../store/traces/select.ts';
import { assertCurrent, updateTrace } from '../../store/traces/versions.ts';
import { idsOf } from './run.ts';

type Pooled = Pick<StoredTrace, 'tags' | 'entities' | 'importance' | 'pinned' | 'useCount'>;

/** What one trace needs in order to stand for all of these. */
export function pooled(traces: readonly StoredTrace[]): Pooled {
  const union = (field: 'tags' | 'entities') =>
    [...new Set(traces.flatMap((trace) => trace[field]))].slice(0, LIMITS.namesPerList);
  return {
    tags: union('tags'),
    entities: union('entities'),
    importance: Math.max(...traces.map(({ importance }) => importance)),
    pinned: traces.some(({ pinned }) => pinned),
    useCount: traces.reduce((sum, { useCount }) => sum + useCount, 0),
  };
}

function ownTagsOf({ tags, inheritedTags = [] }: StoredTrace): string[] {
  return tags.filter((tag) => !inheritedTags.includes(tag));
}

/**
 * Hides `others` as merged into `kept`, which takes on their labels, strength, uses and latest date.
 * Of its tags, only `ownTags` are a reason to purge it.
 */
export async function absorb(
  write: Write,
  kept: StoredTrace,
  others: readonly StoredTrace[],
  ownTags: readonly string[] = ownTagsOf(kept),
): Promise<void> {
  const all = [kept, ...others];
  const { useCount, ...labels } = pooled(all);
  const inheritedTags = labels.tags.filter((tag) => !ownTags.includes(tag));
  const updated = await updateTrace(write, kept, { ...labels, inheritedTags });
  const strengths = all.map((trace) => strengthAt(trace, write.now, write.brain.decay));
  const baseStrength = Math.max(...strengths);
  await setStrength(write, kept.id, baseStrength, useCount);
  const restatedAt = Math.max(...all.map(statedTimeOf));
  if (restatedAt > statedTimeOf(kept)) {
    await storeRenewals(write, [{ ...updated, baseStrength, restatedAt }]);
  }
  await hideTraces(write, idsOf(others), 'merged', kept.id);
  // The edge outlives a restore, and so keeps the next run from merging the trace again.
  const links = others.map((other) => newRelation(other, kept.id, 'duplicate_of', write.now));
  await insertRelations(write, 'duplicate', links);
}

/**
 * Merges traces of one owner because a caller says so, and returns the id of the result. Without
 * `content`, the result holds all their texts, so nothing that they say is lost.
 */
export function combineTraces(
  brain: Brain,
  ids: readonly string[],
  content: string | undefined,
  owner: Partial<Owner>,
): Promise<string> {
  return brain.write(async (write) => {
    const traces: StoredTrace[] = [];
    for (const id of ids) {
      const trace = await requireTrace(brain, write.db, id, traces[0] ?? owner);
      assertCurrent(trace, write.now);
      if (trace.source || isSummary(trace)) {
        const what = trace.source ? 'part of a document' : 'a summary of other memories';
        throw new MemoryError('CONFLICT', `The memory ${id} is ${what}. Merge without it.`);
      }
      if (trace.expiresAt !== (traces[0] ?? trace).expiresAt) {
        const message = `The memory ${id} does not expire when the others do. Merge without it.`;
        throw new MemoryError('CONFLICT', message);
      }
      traces.push(trace);
    }
    const { scope, scopeId, type, expiresAt } = traces[0] as StoredTrace;
    const texts = new Set(
      traces.map((trace) => (trace.author ? `${trace.author}: ` : '') + trace.content),
    );
    const { useCount: _useCount, ...labels } = pooled(traces);
    const draft = {
      scope,
      scopeId,
      type,
      expiresAt,
      ...labels,
      metadata: Object.fromEntries(traces.flatMap(({ metadata }) => Object.entries(metadata))),
      content: checkContent(content ?? [...texts].join('\n'), 'The merged content'),
    };
    const [{ trace: kept, created }] = (await rememberDrafts(
      write,
      [brain.redact ? redactFields(draft) : draft],
      'refresh',
    )) as [Remembered];
    const others = traces.filter(({ id }) => id !== kept.id);
    const itself = traces.find(({ id }) => id === kept.id);
    const shared = labels.tags.filter((tag) => traces.every((t) => ownTagsOf(t).includes(tag)));
    await absorb(write, kept, others, created ? shared : ownTagsOf(itself ?? kept));
    return kept.id;
  });
}
