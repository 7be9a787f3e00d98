import type { Brain, Write } from '../brain/brain.ts';
import { readCounter, writeCounter } from '../brain/counters.ts';
import { isCurrent, type StoredTrace } from '../model/stored-trace.ts';
import type { Owner } from '../model/trace.ts';
import { currentTraces } from '../traces/select.ts';
import {
  deleteEdges,
  detachNodes,
  edgesAt,
  insertRelations,
  newRelation,
  sameOwnerSql,
} from './edge-rows.ts';
import { entitiesNamed, insertEntities, nameKey, newEntity } from './entity-rows.ts';
import type { KnowledgeEntity } from './graph-types.ts';

/** The counter that holds the key of the first trace left unlinked while the graph was off, or 0. */
export const FIRST_UNLINKED = 'graph_first_unlinked';
const KEYS_PER_WRITE = 2_000;

const namesEntities = (trace: StoredTrace) => trace.entities.length > 0;

/**
 * Keeps each current trace linked to the entities that it names. With the graph off, links are only
 * removed, so that a purge still leaves nothing; the rest are made when it is next on.
 */
export async function followMentions(brain: Brain, enabled: boolean): Promise<void> {
  brain.listen({
    async beforeCommit(write) {
      const added = write.added.filter(namesEntities);
      const stale = [...write.changed, ...write.erased].filter(namesEntities);
      if (stale.length > 0) {
        const ids = [...added, ...stale].map(({ id }) => id);
        await relink(write, ids, enabled);
      } else if (added.length > 0) {
        await (enabled ? link : postpone)(
          write,
          added.filter((trace) => isCurrent(trace, write.now)),
        );
      }
      await detachNodes(write, 'trace', write.erased);
    },
  });
  if (enabled && brain.atOpening.counters.get(FIRST_UNLINKED)) {
    while (await brain.write(linkPostponed, { deferSave: true }));
    await brain.save();
  }
}

async function link(write: Write, traces: readonly StoredTrace[]): Promise<void> {
  const { now } = write;
  const known = await entitiesNamed(
    write,
    traces.flatMap(({ scope, scopeId, entities }) =>
      entities.map((label) => ({ scope, scopeId, label })),
    ),
  );
  const created: KnowledgeEntity[] = [];
  const idOf = ({ scope, scopeId }: Owner, label: string): string => {
    const key = nameKey({ scope, scopeId }, label);
    let entity = known.get(key);
    if (!entity) {
      entity = newEntity({ scope, scopeId, label }, now);
      created.push(entity);
      known.set(key, entity);
    }
    return entity.id;
  };
  const mentions = traces.flatMap((trace) =>
    [...new Set(trace.entities.map((label) => idOf(trace, label)))].map((id) =>
      newRelation(trace, id, 'mentions', now),
    ),
  );
  await insertEntities(write, created, { implicit: true });
  await insertRelations(write, 'mention', mentions);
}

/** Replaces the links of these traces, and deletes the entities that only the old links held. */
async function relink(write: Write, ids: readonly string[], enabled: boolean): Promise<void> {
  const { brain, db } = write;
  const old = await edgesAt(brain, db, 'mention', 'source_id', ids);
  await deleteEdges(write, old);
  const current = (await currentTraces(brain, db, ids)).filter(namesEntities);
  if (current.length > 0) await (enabled ? link : postpone)(write, current);

  const { nodes, edges } = brain.tables;
  const named = brain.dialect.inList('n.id', [...new Set(old.map(({ targetId }) => targetId))]);
  await db.run(
    `DELETE FROM ${nodes} AS n WHERE ${named.sql} AND n.implicit = 1
     AND NOT EXISTS (SELECT 1 FROM ${edges} e WHERE e.target_id = n.id AND ${sameOwnerSql('e', 'n')})`,
    named.parameters,
  );
}

async function postpone({ brain, db }: Write, traces: readonly StoredTrace[]): Promise<void> {
  if (traces.length === 0) return;
  const earlier = (await readCounter(db, brain.tables, FIRST_UNLINKED)) || Infinity;
  const first = traces.reduce((least, { key }) => Math.min(least, key), earlier);
  if (first < earlier) await writeCounter(db, brain.tables, FIRST_UNLINKED, first);
}

/** Links one batch, and says whether more remain. */
async function linkPostponed(write: Write): Promise<boolean> {
  const { brain, db } = write;
  const first = await readCounter(db, brain.tables, FIRST_UNLINKED);
  if (first === 0) return false;
  const next = first + KEYS_PER_WRITE;
  const rows = await db.all<{ id: string }>(
    `SELECT id FROM ${brain.tables.traces} WHERE key >= ? AND key < ? AND entities <> '[]'`,
    [first, next],
  );
  const ids = rows.map(({ id }) => id);
  await relink(write, ids, true);
  const more = next <= write.lastChange;
  await writeCounter(db, brain.tables, FIRST_UNLINKED, more ? next : 0);
  return more;
}
