import { groupBy } from '../../base/group-by.ts';
import type { Write, WriteListener } from '../../store/brain/brain.ts';
import { deleteEdges, edgesAt } from '../../store/graph/edge-rows.ts';
import type { KnowledgeRelation } from '../../store/graph/graph-types.ts';
import { linksToRetracted } from '../../store/graph/retracted.ts';
import type { StoredTrace } from '../../store/model/stored-trace.ts';
import { changeTraces, eraseTraces, unhideTraces } from '../../store/traces/mutations.ts';
import { isOwnedBy, selectLinked, selectTraces } from '../../store/traces/select.ts';
import { setDue } from './queue.ts';

/** Closes the gap that an erased fact leaves in its history, so that what it superseded holds again. */
async function closeGap(write: Write, fact: StoredTrace): Promise<void> {
  if (!fact.lineage) return;
  const lineage = await selectTraces(write.brain, write.db, {
    sql: 'lineage = ?',
    parameters: [fact.lineage],
  });
  for (const row of lineage.filter((other) => isOwnedBy(other, fact))) {
    const where = { sql: 'key = ?', parameters: [row.key] };
    if (row.supersededBy === fact.id) {
      const values = { superseded_by: fact.supersededBy ?? null, valid_to: fact.validTo ?? null };
      await changeTraces(write, where, values);
    }
    if (row.supersedes === fact.id) {
      await changeTraces(write, where, { supersedes: fact.supersedes ?? null });
    }
  }
}

/** `links` lead from one fact to those of its turns that the write takes back. */
async function withdraw(
  write: Write,
  links: KnowledgeRelation[],
  erasedIds: ReadonlySet<string>,
): Promise<void> {
  const { brain, db } = write;
  const { sourceId: id, scope, scopeId } = links[0] as KnowledgeRelation;
  const rows = await selectTraces(brain, db, { sql: 'id = ? ORDER BY version', parameters: [id] });
  const versions = rows.filter((row) => isOwnedBy(row, { scope, scopeId }));
  const fact = versions.at(-1);
  if (!fact) return;
  // No new reading of the turns would bring a pin or a correction back, so only a purge takes one.
  const isTended = fact.pinned || versions.some(({ content }) => content !== fact.content);
  if (isTended && !links.some(({ targetId }) => erasedIds.has(targetId))) return;

  const turns = await edgesAt(brain, db, 'fact', 'source_id', [id]);
  await eraseTraces(write, versions);
  await closeGap(write, fact);
  if (fact.forgetReason || fact.supersededBy) return;
  const turnIds = turns.map(({ targetId }) => targetId);
  await setDue(write, turnIds, write.now);
  // Its rewordings rest on turns of their own, and were hidden only because it stood for them.
  const merged = await selectLinked(brain, db, [fact], 'merged_into', () => id);
  if (merged.length > 0)
    await unhideTraces(
      write,
      merged.map((row) => row.id),
    );
}

/** A fact that the caller has remembered too is the caller's own, and rests on no turn. */
async function releaseRestated(write: Write): Promise<void> {
  const ids = write.restated.flatMap(({ id, metadata }) => (metadata.extracted === true ? id : []));
  if (ids.length === 0) return;
  await deleteEdges(write, await edgesAt(write.brain, write.db, 'fact', 'source_id', ids));
}

/**
 * A fact repeats its turns, so it is erased in the write that takes one of them back. Its other
 * turns wait to be read again, and so does a forgotten one, for when it is restored.
 */
export const withdrawFacts: WriteListener = {
  async beforeCommit(write: Write): Promise<void> {
    await releaseRestated(write);
    const erasedIds = new Set(write.erased.map(({ id }) => id));
    const links = await linksToRetracted(write, 'fact');
    for (const ofOneFact of groupBy(links, ({ sourceId }) => sourceId).values()) {
      await withdraw(write, ofOneFact, erasedIds);
    }
  },
};
