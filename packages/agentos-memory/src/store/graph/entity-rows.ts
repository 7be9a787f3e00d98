import type { SqlFragment, StorageAdapter } from '@tracekeep/sql-storage-core';
import { LIMITS } from '../../base/input/limits.ts';
import { fold } from '../../base/text/fold.ts';
import type { Brain, Write } from '../brain/brain.ts';
import { newId } from '../brain/ids.ts';
import { nodes } from '../brain/schema/graph.ts';
import { insertRows, readJson } from '../model/rows.ts';
import type { MemoryScope, Owner } from '../model/trace.ts';
import { nodeKey } from './edge-rows.ts';
import type { EntityInput, KnowledgeEntity } from './graph-types.ts';
import { namedSql } from './visibility.ts';

interface EntityRow {
  id: string;
  scope: MemoryScope;
  scope_id: string;
  type: string;
  label: string;
  properties: unknown;
  confidence: number;
  created_at: number;
  updated_at: number;
}

const COLUMNS = Object.keys(nodes.columns);

/** The same for labels that differ only in case, accents or spacing. It is stored. */
export function labelKey(label: string): string {
  const spaced = label.trim().replace(/\s+/g, ' ');
  const folded = spaced.replace(/[\p{L}\p{N}\p{M}]+/gu, fold);
  return folded.slice(0, LIMITS.nameLength).toWellFormed();
}

/** The same for the labels that name one entity of one owner. */
export function nameKey(owner: Owner, label: string): string {
  return nodeKey(owner, labelKey(label));
}

export function newEntity(input: EntityInput & { label: string }, now: number): KnowledgeEntity {
  return {
    id: input.id ?? newId(),
    scope: 'user',
    scopeId: '',
    type: 'concept',
    properties: {},
    confidence: 1,
    createdAt: now,
    updatedAt: now,
    ...input,
  };
}

/** `where` may end in ORDER BY and LIMIT. */
export async function selectEntities(
  brain: Brain,
  db: StorageAdapter,
  where: SqlFragment,
): Promise<KnowledgeEntity[]> {
  const rows = await db.all<EntityRow>(
    `SELECT * FROM ${brain.tables.nodes} n WHERE ${where.sql}`,
    where.parameters,
  );
  return rows.map((row) => ({
    id: row.id,
    scope: row.scope,
    scopeId: row.scope_id,
    type: row.type,
    label: row.label,
    properties: readJson(row.properties),
    confidence: row.confidence,
    createdAt: row.created_at,
    updatedAt: row.updated_at,
  }));
}

/** `selectEntities`, without those that only expired traces name. `where` has no OR at its top. */
export function visibleEntities(
  brain: Brain,
  db: StorageAdapter,
  where: SqlFragment,
): Promise<KnowledgeEntity[]> {
  const named = namedSql(brain, Date.now());
  return selectEntities(brain, db, {
    sql: `${named.sql} AND ${where.sql}`,
    parameters: [...named.parameters, ...where.parameters],
  });
}

/** The entities with these labels, by `nameKey`. Of several with one label, the oldest is meant. */
export async function entitiesNamed(
  { brain, db }: Write,
  names: readonly (Owner & { label: string })[],
): Promise<Map<string, KnowledgeEntity>> {
  const keys = new Set(names.map(({ label }) => labelKey(label)));
  const labels = brain.dialect.inList('label_key', [...keys]);
  const owners = brain.dialect.inList('scope_id', [...new Set(names.map((n) => n.scopeId))]);
  const oldestLast = await selectEntities(brain, db, {
    sql: `${labels.sql} AND ${owners.sql} ORDER BY created_at DESC, id DESC`,
    parameters: [...labels.parameters, ...owners.parameters],
  });
  return new Map(oldestLast.map((entity) => [nameKey(entity, entity.label), entity]));
}

export function insertEntities(
  write: Write,
  entities: readonly KnowledgeEntity[],
  { implicit }: { implicit: boolean },
): Promise<void> {
  const rows = entities.map((entity) => [
    entity.id,
    entity.scope,
    entity.scopeId,
    entity.type,
    entity.label,
    labelKey(entity.label),
    implicit ? 1 : 0,
    JSON.stringify(entity.properties),
    entity.confidence,
    entity.createdAt,
    entity.updatedAt,
  ]);
  return insertRows(write.db, write.brain.tables.nodes, COLUMNS, rows);
}

export async function deleteEntity({ brain, db }: Write, id: string): Promise<void> {
  await db.run(`DELETE FROM ${brain.tables.nodes} WHERE id = ?`, [id]);
}
