import type { Write, WriteListener } from '../../store/brain/brain.ts';
import { deleteEdges, edgesAt, insertRelations, newRelation } from '../../store/graph/edge-rows.ts';
import { labelKey } from '../../store/graph/entity-rows.ts';
import type { KnowledgeRelation } from '../../store/graph/graph-types.ts';
import type { StoredTrace } from '../../store/model/stored-trace.ts';
import { currentTraces } from '../../store/traces/select.ts';
import { type Mention, NamedEntities } from '../entities/named-entities.ts';
import { relationsIn, type StatedRelation } from './answer.ts';

/** Only while its text and `entities` bear them out, since the caller may have corrected it. */
function relationsOf({ content, entities, metadata }: StoredTrace): StatedRelation[] {
  if (metadata.extracted !== true) return [];
  return relationsIn(metadata.relations).filter(
    ({ source, target }) =>
      entities.includes(source) &&
      entities.includes(target) &&
      labelKey(content).includes(labelKey(target)),
  );
}

function endsOf(facts: readonly StoredTrace[], type?: string): Mention[] {
  return facts.flatMap((fact) =>
    relationsOf(fact)
      .flatMap(({ source, target }) => [source, target])
      .map((label) => ({ scope: fact.scope, scopeId: fact.scopeId, label, type })),
  );
}

const keyOf = ({ sourceId, type, targetId }: KnowledgeRelation) =>
  `${sourceId}\0${type}\0${targetId}`;

/**
 * Keeps a relation in the graph for as long as a current fact states it. It must listen before the
 * graph does, which deletes the entities that nothing leads to.
 */
export function followRelations(hasGraph: boolean): WriteListener {
  return {
    async beforeCommit(write: Write): Promise<void> {
      const { brain, db, added, changed, erased, now } = write;
      const touched = [added, changed, erased].flatMap((rows) =>
        rows.filter((row) => relationsOf(row).length > 0),
      );
      if (touched.length === 0) return;
      const ids = touched.map(({ id }) => id);
      const stated = hasGraph ? endsOf(await currentTraces(brain, db, ids), 'concept') : [];
      const ends = await NamedEntities.resolve(write, [...stated, ...endsOf(touched)]);
      const targets = touched.flatMap((fact) =>
        relationsOf(fact).flatMap(({ target }) => ends.find(fact, target)?.id ?? []),
      );

      const mentions = await edgesAt(brain, db, 'mention', 'target_id', targets);
      const facts = await currentTraces(brain, db, [
        ...ids,
        ...mentions.map((each) => each.sourceId),
      ]);
      const named = await NamedEntities.resolve(write, endsOf(facts));
      const wanted = new Map<string, KnowledgeRelation>();
      for (const fact of facts) {
        for (const { source, type, target } of relationsOf(fact)) {
          const [from, to] = [named.find(fact, source), named.find(fact, target)];
          if (!from || !to || !targets.includes(to.id)) continue;
          const relation = newRelation(from, to.id, type, now);
          // Nothing is written when a fact expires, so the relation must know its own end.
          const other = wanted.get(keyOf(relation));
          if (other && (other.validTo ?? Infinity) >= (fact.expiresAt ?? Infinity)) continue;
          wanted.set(keyOf(relation), { ...relation, validTo: fact.expiresAt });
        }
      }
      const held = await edgesAt(brain, db, 'extracted', 'target_id', targets);
      const stale = held.filter((relation) => {
        const key = keyOf(relation);
        return wanted.get(key)?.validTo !== relation.validTo || !wanted.delete(key);
      });
      await deleteEdges(write, stale);
      if (hasGraph) await insertRelations(write, 'extracted', [...wanted.values()]);
    },
  };
}
