import { MemoryError } from '../../base/errors.ts';
import {
  type Checks,
  checkBoolean,
  checkFraction,
  checkId,
  checkLabel,
  checkOptions,
  checkTime,
  invalidArgument,
} from '../../base/input/checks.ts';
import { checkMetadata } from '../../base/input/json.ts';
import { redactFields } from '../../base/redact/redact.ts';
import type { Write } from '../brain/brain.ts';
import { findTrace, isOwnedBy } from '../traces/select.ts';
import { OWNER_CHECKS } from '../traces/trace-input.ts';
import { deleteEdges, insertRelations, newRelation, selectRelations } from './edge-rows.ts';
import {
  deleteEntity,
  insertEntities,
  labelKey,
  newEntity,
  selectEntities,
} from './entity-rows.ts';
import type { KnowledgeEntity, KnowledgeRelation } from './graph-types.ts';
import { ownerOf, requireNode } from './nodes.ts';

const ENTITY_CHECKS: Checks<KnowledgeEntity> = {
  ...OWNER_CHECKS,
  id: checkId,
  type: checkLabel,
  label: checkLabel,
  properties: checkMetadata,
  confidence: checkFraction,
  createdAt: checkTime,
  updatedAt: checkTime,
};

const RELATION_CHECKS: Checks<KnowledgeRelation> = {
  ...OWNER_CHECKS,
  id: checkId,
  sourceId: checkId,
  targetId: checkId,
  type: checkLabel,
  label: checkLabel,
  weight: (value, name) => {
    if (typeof value === 'number' && value >= 0 && Number.isFinite(value)) return value;
    throw invalidArgument(name, 'a number from 0 up', value);
  },
  bidirectional: checkBoolean,
  properties: checkMetadata,
  validFrom: checkTime,
  validTo: checkTime,
  createdAt: checkTime,
};

function idTaken(id: string): MemoryError {
  return new MemoryError(
    'ALREADY_EXISTS',
    `The id ${JSON.stringify(id)} is in use for something else. Give another id, or none.`,
  );
}

/** Checks and stores an entity. Without an id, the owner's entity of that label and type is meant. */
export async function upsertEntity(write: Write, input: unknown): Promise<KnowledgeEntity> {
  const { brain, db, now } = write;
  const checked = checkOptions(input, ENTITY_CHECKS, 'entity.');
  const given = brain.redact ? redactFields(checked) : checked;
  let existing: KnowledgeEntity | undefined;
  if (given.id) {
    [existing] = await selectEntities(brain, db, { sql: 'id = ?', parameters: [given.id] });
    const clashes = existing ? !isOwnedBy(existing, given) : await findTrace(brain, db, given.id);
    if (clashes) throw idTaken(given.id);
  }
  const label = checkLabel(given.label ?? existing?.label, 'entity.label');
  if (label.trim() === '') throw invalidArgument('entity.label', 'a name', label);
  const { scope, scopeId } = existing ?? newEntity({ ...given, label }, now);
  const namesake = async (sql: string, ...parameters: unknown[]) => {
    const [found] = await selectEntities(brain, db, {
      sql: `label_key = ? AND scope_id = ? AND scope = ? AND ${sql} ORDER BY implicit, created_at, id LIMIT 1`,
      parameters: [labelKey(label), scopeId, scope, ...parameters],
    });
    return found;
  };
  if (!given.id) {
    // A concept, such as an entity that traces named, has no type of its own yet.
    existing = given.type
      ? ((await namesake('type = ?', given.type)) ?? (await namesake("type = 'concept'")))
      : await namesake('1 = 1');
  }

  const properties = checkMetadata(
    { ...existing?.properties, ...given.properties },
    'entity.properties',
  );
  const changes = { ...given, label, properties, ...(existing && { updatedAt: now }) };
  const entity = newEntity({ ...existing, ...changes }, now);
  if (existing) await deleteEntity(write, existing.id);
  await insertEntities(write, [entity], { implicit: false });

  // Traces that named this label before the entity had it now link to the entity.
  const standIn = await namesake('implicit = 1');
  if (standIn) {
    const { edges } = brain.tables;
    const own = "origin IN ('caller', 'mention', 'extracted') AND scope = ? AND scope_id = ?";
    await db.run(
      `DELETE FROM ${edges} WHERE target_id = ? AND origin = 'mention' AND source_id IN
       (SELECT source_id FROM ${edges} WHERE target_id = ? AND origin = 'mention')`,
      [standIn.id, entity.id],
    );
    for (const end of ['source_id', 'target_id']) {
      await db.run(`UPDATE ${edges} SET ${end} = ? WHERE ${end} = ? AND ${own}`, [
        entity.id,
        standIn.id,
        scope,
        scopeId,
      ]);
    }
    await deleteEntity(write, standIn.id);
  }
  return entity;
}

/** Checks and stores a relation. Without an id, the one with these ends, type and start is meant. */
export async function upsertRelation(write: Write, input: unknown): Promise<KnowledgeRelation> {
  const { brain, db, now } = write;
  const checked = checkOptions(input, RELATION_CHECKS, 'relation.');
  const given = brain.redact ? redactFields(checked) : checked;
  const source = await requireNode(brain, db, checkId(given.sourceId, 'relation.sourceId'), given);
  const owner = ownerOf(source);
  const target = await requireNode(brain, db, checkId(given.targetId, 'relation.targetId'), owner);

  const fresh = newRelation(
    { ...owner, id: source.id },
    target.id,
    given.type ?? 'related_to',
    now,
  );
  const between = await selectRelations(brain, db, {
    sql: "source_id = ? AND target_id = ? AND origin = 'caller' AND scope = ? AND scope_id = ? ORDER BY created_at, id",
    parameters: [source.id, target.id, owner.scope, owner.scopeId],
  });
  const existing = between.find(({ id, type, validFrom, validTo }) => {
    if (given.id) return id === given.id;
    if (type !== fresh.type) return false;
    if (given.validFrom !== undefined) return validFrom === given.validFrom;
    // With no start given, one that has ended is history, unless this repeats its end.
    return validTo === undefined || validTo > now || validTo === given.validTo;
  });
  if (given.id && !existing) {
    const [other] = await selectRelations(brain, db, { sql: 'id = ?', parameters: [given.id] });
    if (other) throw idTaken(given.id);
  }

  const properties = checkMetadata(
    { ...existing?.properties, ...given.properties },
    'relation.properties',
  );
  const relation = { ...(existing ?? fresh), ...given, properties };
  if ((relation.validTo ?? Infinity) < (relation.validFrom ?? -Infinity)) {
    throw invalidArgument('relation.validTo', 'at or after validFrom', relation.validTo);
  }
  if (existing) await deleteEdges(write, [existing]);
  await insertRelations(write, 'caller', [relation]);
  // The caller has now spoken of both ends, so they outlive the traces that named them.
  await db.run(
    `UPDATE ${brain.tables.nodes} SET implicit = 0 WHERE id IN (?, ?) AND implicit = 1 AND scope = ? AND scope_id = ?`,
    [source.id, target.id, owner.scope, owner.scopeId],
  );
  return relation;
}
