import type { StorageAdapter } from '@tracekeep/sql-storage-core';
import { MemoryError } from '../../base/errors.ts';
import {
  type Checks,
  checkBoolean,
  checkId,
  checkLabel,
  checkLabels,
  checkOptions,
  checkTime,
  integerFrom,
  oneOf,
} from '../../base/input/checks.ts';
import type { Use } from '../../base/lifecycle.ts';
import type { Brain } from '../brain/brain.ts';
import { equalitiesSql } from '../model/rows.ts';
import type { Owner } from '../model/trace.ts';
import type { Reach } from '../owners/reach.ts';
import { isOwnedBy } from '../traces/select.ts';
import { OWNER_CHECKS } from '../traces/trace-input.ts';
import { deleteEdges, detachNodes, selectRelations } from './edge-rows.ts';
import { deleteEntity, labelKey, visibleEntities } from './entity-rows.ts';
import type {
  EntityInput,
  FindEntitiesOptions,
  GraphNode,
  GraphPath,
  HopOptions,
  KnowledgeEntity,
  KnowledgeRelation,
  Neighbor,
  NeighborOptions,
  PathOptions,
  ReachedNode,
  RelationInput,
  TraverseOptions,
} from './graph-types.ts';
import { loadNodes, ownerOf, requireNode } from './nodes.ts';
import { upsertEntity, upsertRelation } from './upsert.ts';
import { type HopRule, otherEnd, relationInto, relationsFrom, walkLevels } from './walk.ts';

const checkCount = integerFrom(0);

const FIND_CHECKS: Checks<FindEntitiesOptions> = {
  ...OWNER_CHECKS,
  label: checkLabel,
  type: checkLabel,
  limit: checkCount,
  offset: checkCount,
};

const HOP_CHECKS: Checks<HopOptions> = {
  ...OWNER_CHECKS,
  direction: oneOf(['out', 'in', 'both']),
  types: checkLabels,
  asOf: checkTime,
};

const NEIGHBOR_CHECKS: Checks<NeighborOptions> = {
  ...HOP_CHECKS,
  limit: checkCount,
  offset: checkCount,
  anyTime: checkBoolean,
};

const PATH_CHECKS: Checks<PathOptions> = { ...HOP_CHECKS, maxDepth: checkCount };
const TRAVERSE_CHECKS: Checks<TraverseOptions> = { ...PATH_CHECKS, limit: checkCount };

/** Entities, traces and the relations between them. No relation joins two owners. */
export class KnowledgeGraph {
  readonly #use: Use<Brain>;
  readonly #reach: Reach;

  /** @internal */
  constructor(use: Use<Brain>, enabled: boolean, reach: Reach) {
    this.#reach = reach;
    this.#use = (fn) =>
      use((brain) => {
        if (enabled) return fn(brain);
        throw new MemoryError('DISABLED', 'The graph is off. Leave out `graph: false` to use it.');
      });
  }

  /** Adds an entity, or updates the one with this id or, without an id, this label and type. */
  upsertEntity(entity: EntityInput): Promise<KnowledgeEntity> {
    return this.#use((brain) =>
      brain.write((write) => upsertEntity(write, this.#reach.one(entity))),
    );
  }

  /** Adds a relation between two nodes of one owner, or updates the one that is there. */
  upsertRelation(relation: RelationInput): Promise<KnowledgeRelation> {
    return this.#use((brain) =>
      brain.write((write) => upsertRelation(write, this.#reach.one(relation))),
    );
  }

  getEntity(id: string, owner?: Partial<Owner>): Promise<KnowledgeEntity | null> {
    return this.#use((brain) => findEntity(brain, brain.db, id, this.#reach.one(owner)));
  }

  /** In order of label. */
  findEntities(options?: FindEntitiesOptions): Promise<KnowledgeEntity[]> {
    return this.#use((brain) => {
      const {
        limit = 100,
        offset = 0,
        ...query
      } = checkOptions(this.#reach.one(options), FIND_CHECKS);
      const { sql, parameters } = equalitiesSql({
        scope: query.scope,
        scope_id: query.scopeId,
        type: query.type,
        label_key: query.label && labelKey(query.label),
      });
      return visibleEntities(brain, brain.db, {
        sql: `${sql} ORDER BY label_key, id LIMIT ? OFFSET ?`,
        parameters: [...parameters, limit, offset],
      });
    });
  }

  /** Removes an entity with its relations, and says whether there was one. */
  removeEntity(id: string, owner?: Partial<Owner>): Promise<boolean> {
    return this.#use((brain) =>
      brain.write(async (write) => {
        const entity = await findEntity(brain, write.db, id, this.#reach.one(owner));
        if (!entity) return false;
        await detachNodes(write, 'entity', [entity]);
        await deleteEntity(write, id);
        return true;
      }),
    );
  }

  /** Removes a relation that a caller added, and says whether there was one. */
  removeRelation(id: string, owner?: Partial<Owner>): Promise<boolean> {
    return this.#use((brain) =>
      brain.write(async (write) => {
        const within = checkOptions(this.#reach.one(owner), OWNER_CHECKS);
        const [relation] = await selectRelations(brain, write.db, {
          sql: "id = ? AND origin = 'caller'",
          parameters: [checkId(id, 'id')],
        });
        if (!relation || !isOwnedBy(relation, within)) return false;
        await deleteEdges(write, [relation]);
        return true;
      }),
    );
  }

  /** One entry for each relation of an entity or trace, the heaviest first. */
  neighbors(id: string, options?: NeighborOptions): Promise<Neighbor[]> {
    return this.#read(async (brain, db) => {
      const {
        limit = 100,
        offset = 0,
        anyTime,
        ...hop
      } = checkOptions(this.#reach.one(options), NEIGHBOR_CHECKS);
      const rule = await ruleFrom(brain, db, id, hop);
      if (anyTime) rule.asOf = undefined;
      const relations = await relationsFrom(brain, db, id, rule, { limit, offset });
      const ends = relations.map((relation) => otherEnd(relation, id));
      const nodes = await loadNodes(brain, db, ends, rule);
      return relations.flatMap((relation) => {
        const node = nodes.get(otherEnd(relation, id));
        return node ? { node, relation } : [];
      });
    });
  }

  /** The nodes within `maxDepth` hops, each once and the nearest first, without the start. */
  traverse(id: string, options?: TraverseOptions): Promise<ReachedNode[]> {
    return this.#read(async (brain, db) => {
      const {
        maxDepth = 2,
        limit = 100,
        ...hop
      } = checkOptions(this.#reach.one(options), TRAVERSE_CHECKS);
      const rule = await ruleFrom(brain, db, id, hop);
      const reached = (await walkLevels(brain, db, id, rule, { maxDepth, limit }))
        .flatMap((level, depth) => level.map((id) => ({ id, depth })))
        .slice(1, limit + 1);
      const ids = reached.map(({ id }) => id);
      const nodes = await loadNodes(brain, db, ids, rule);
      return reached.flatMap(({ id, depth }) => {
        const node = nodes.get(id);
        return node ? { node, depth } : [];
      });
    });
  }

  /** A path with the fewest hops, or null if there is none within `maxDepth`. */
  shortestPath(fromId: string, toId: string, options?: PathOptions): Promise<GraphPath | null> {
    return this.#read(async (brain, db) => {
      const { maxDepth = 20, ...hop } = checkOptions(this.#reach.one(options), PATH_CHECKS);
      const rule = await ruleFrom(brain, db, fromId, hop);
      await requireNode(brain, db, checkId(toId, 'toId'), hop);
      const levels = await walkLevels(brain, db, fromId, rule, { maxDepth, goal: toId });
      if (!levels.pop()?.includes(toId)) return null;

      const ids = [toId];
      const relations: KnowledgeRelation[] = [];
      let id = toId;
      for (const level of levels.reverse()) {
        // The same snapshot put the node in its level, so the relation is there.
        const relation = (await relationInto(brain, db, id, level, rule)) as KnowledgeRelation;
        id = otherEnd(relation, id);
        ids.unshift(id);
        relations.unshift(relation);
      }
      const nodes = await loadNodes(brain, db, ids, rule);
      return { nodes: ids.map((id) => nodes.get(id) as GraphNode), relations };
    });
  }

  #read<T>(fn: (brain: Brain, db: StorageAdapter) => Promise<T>): Promise<T> {
    return this.#use((brain) => brain.read((db) => fn(brain, db)));
  }
}

async function findEntity(
  brain: Brain,
  db: StorageAdapter,
  id: string,
  owner: Partial<Owner> | undefined,
): Promise<KnowledgeEntity | null> {
  const within = checkOptions(owner, OWNER_CHECKS);
  const where = { sql: 'id = ?', parameters: [checkId(id, 'id')] };
  const [entity] = await visibleEntities(brain, db, where);
  return entity && isOwnedBy(entity, within) ? entity : null;
}

/** Confines a walk to the owner of the node where it starts. */
async function ruleFrom(
  brain: Brain,
  db: StorageAdapter,
  id: string,
  options: HopOptions,
): Promise<HopRule> {
  const start = await requireNode(brain, db, checkId(id, 'id'), options);
  return { ...options, ...ownerOf(start), asOf: Number(options.asOf ?? Date.now()) };
}
