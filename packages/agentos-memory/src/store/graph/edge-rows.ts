import type { SqlFragment, StorageAdapter } from '@tracekeep/sql-storage-core';
import type { Brain, Write } from '../brain/brain.ts';
import { newId } from '../brain/ids.ts';
import { edges } from '../brain/schema/graph.ts';
import { insertRows, readJson } from '../model/rows.ts';
import type { MemoryScope, Owner } from '../model/trace.ts';
import type { KnowledgeRelation } from './graph-types.ts';

/**
 * What made an edge. Only a `caller`'s can be changed or removed from outside.
 * - `mention`: from a current trace to an entity that it names
 * - `co-use`: between traces that were used together
 * - `summary`: from a summary to a trace that it was made of
 * - `duplicate`: from a merged trace to the one that was kept
 * - `fact`: from an extracted fact to a turn that it was made of
 * - `extracted`: between two entities, as a current fact states it
 */
export const EDGE_ORIGINS = [
  'caller',
  'mention',
  'co-use',
  'summary',
  'duplicate',
  'fact',
  'extracted',
] as const;
export type EdgeOrigin = (typeof EDGE_ORIGINS)[number];

export type NodeKind = 'entity' | 'trace';

/**
 * The kind of node at one end of an edge; undefined where it may be either. An id alone names no
 * node, since an entity may have a trace's: an end is of the edge's owner, and an entity comes first.
 */
export function kindAt(origin: EdgeOrigin, end: 'source_id' | 'target_id'): NodeKind | undefined {
  if (origin === 'caller') return undefined;
  const isEntity = origin === 'extracted' || (origin === 'mention' && end === 'target_id');
  return isEntity ? 'entity' : 'trace';
}

/** True where the rows under two aliases have one owner. */
export function sameOwnerSql(a: string, b: string): string {
  // The || keeps a planner from walking all of an owner's rows where it has an id to look up.
  return `${a}.scope = ${b}.scope AND ${a}.scope_id || '' = ${b}.scope_id || ''`;
}

interface EdgeRow {
  id: string;
  scope: MemoryScope;
  scope_id: string;
  source_id: string;
  target_id: string;
  type: string;
  label: string | null;
  weight: number;
  bidirectional: number;
  properties: unknown;
  valid_from: number | null;
  valid_to: number | null;
  created_at: number;
}

const COLUMNS = Object.keys(edges.columns);

export function newRelation(
  source: Owner & { id: string },
  targetId: string,
  type: string,
  now: number,
): KnowledgeRelation {
  return {
    id: newId(),
    scope: source.scope,
    scopeId: source.scopeId,
    sourceId: source.id,
    targetId,
    type,
    weight: 1,
    bidirectional: false,
    properties: {},
    createdAt: now,
  };
}

/** `where` may end in ORDER BY and LIMIT. The table's alias is `e`. */
export async function selectRelations(
  brain: Brain,
  db: StorageAdapter,
  where: SqlFragment,
): Promise<KnowledgeRelation[]> {
  const rows = await db.all<EdgeRow>(
    `SELECT * FROM ${brain.tables.edges} e WHERE ${where.sql}`,
    where.parameters,
  );
  return rows.map((row) => ({
    id: row.id,
    scope: row.scope,
    scopeId: row.scope_id,
    sourceId: row.source_id,
    targetId: row.target_id,
    type: row.type,
    ...(row.label !== null && { label: row.label }),
    weight: row.weight,
    bidirectional: row.bidirectional === 1,
    properties: readJson(row.properties),
    ...(row.valid_from !== null && { validFrom: row.valid_from }),
    ...(row.valid_to !== null && { validTo: row.valid_to }),
    createdAt: row.created_at,
  }));
}

/** The edges of one origin that have one of these nodes at the given end. */
export function edgesAt(
  brain: Brain,
  db: StorageAdapter,
  origin: EdgeOrigin,
  end: 'source_id' | 'target_id',
  ids: readonly string[],
): Promise<KnowledgeRelation[]> {
  const { sql, parameters } = brain.dialect.inList(end, ids);
  return selectRelations(brain, db, {
    sql: `${sql} AND origin = ?`,
    parameters: [...parameters, origin],
  });
}

export function insertRelations(
  write: Write,
  origin: EdgeOrigin,
  relations: readonly KnowledgeRelation[],
): Promise<void> {
  const rows = relations.map((relation) => [
    relation.id,
    relation.scope,
    relation.scopeId,
    relation.sourceId,
    relation.targetId,
    origin,
    relation.type,
    relation.label ?? null,
    relation.weight,
    relation.bidirectional ? 1 : 0,
    JSON.stringify(relation.properties),
    relation.validFrom ?? null,
    relation.validTo ?? null,
    relation.createdAt,
  ]);
  return insertRows(write.db, write.brain.tables.edges, COLUMNS, rows);
}

export async function deleteEdges(
  { brain, db }: Write,
  doomed: readonly { id: string }[],
): Promise<void> {
  if (doomed.length === 0) return;
  const ids = doomed.map(({ id }) => id);
  const { sql, parameters } = brain.dialect.inList('id', ids);
  await db.run(`DELETE FROM ${brain.tables.edges} WHERE ${sql}`, parameters);
}

export function nodeKey({ scope, scopeId }: Owner, id: string): string {
  return `${scope}\0${scopeId}\0${id}`;
}

/** Deletes the edges of these nodes, and none of another node that has one of their ids. */
export async function detachNodes(
  write: Write,
  kind: NodeKind,
  nodes: readonly (Owner & { id: string })[],
): Promise<void> {
  if (nodes.length === 0) return;
  const { tables, dialect } = write.brain;
  const keys = new Set(nodes.map((node) => nodeKey(node, node.id)));
  const ids = [...new Set(nodes.map(({ id }) => id))];
  for (const end of ['source_id', 'target_id'] as const) {
    const { sql, parameters } = dialect.inList(`e.${end}`, ids);
    const rows = await write.db.all<
      Owner & { id: string; node: string; origin: EdgeOrigin; entity: number | null }
    >(
      `SELECT e.id, e.scope, e.scope_id AS "scopeId", e.${end} AS node, e.origin,
         (SELECT 1 FROM ${tables.nodes} n WHERE n.id = e.${end} AND ${sameOwnerSql('n', 'e')}) AS entity
       FROM ${tables.edges} e WHERE ${sql}`,
      parameters,
    );
    const own = rows.filter(
      (row) =>
        keys.has(nodeKey(row, row.node)) &&
        (kindAt(row.origin, end) ?? (row.entity ? 'entity' : 'trace')) === kind,
    );
    await deleteEdges(write, own);
  }
}
