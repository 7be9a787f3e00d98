import type { Write } from '../../store/brain/brain.ts';
import { edgesAt, insertRelations, newRelation } from '../../store/graph/edge-rows.ts';
import { type StoredTrace, statedTimeOf } from '../../store/model/stored-trace.ts';
import { Twins } from '../../store/traces/identity.ts';
import { insertTraces, newTrace, storeRenewals } from '../../store/traces/mutations.ts';
import { currentTraces } from '../../store/traces/select.ts';
import { saidAgain, supersede } from '../../store/traces/versions.ts';
import { NamedEntities } from '../entities/named-entities.ts';
import type { Fact } from './answer.ts';
import type { Batch } from './prompt.ts';
import { setDue } from './queue.ts';

function traceOf({ content, type, turns, statedAt, entities, relations }: Fact, now: number) {
  const { scope, scopeId, tags } = turns[0] as StoredTrace;
  const expiries = turns.flatMap(({ expiresAt }) => expiresAt ?? []);
  const draft = {
    content,
    type,
    scope,
    scopeId,
    tags: tags.filter((tag) => turns.every((turn) => turn.tags.includes(tag))),
    entities: [...new Set(entities.map(({ label }) => label))],
    metadata: { extracted: true, ...(relations.length > 0 && { relations }) },
    ...(expiries.length > 0 && { expiresAt: Math.min(...expiries) }),
  };
  // Not `occurredAt`, by which the same fact from another day would be another trace.
  return { ...newTrace(draft, now), restatedAt: statedAt };
}

function linkTurns(write: Write, fact: StoredTrace, turns: StoredTrace[]): Promise<void> {
  const links = turns.map(({ id }) => newRelation(fact, id, 'derived_from', write.now));
  return insertRelations(write, 'fact', links);
}

async function storeFact(write: Write, fact: Fact, hasGraph: boolean): Promise<boolean> {
  const { brain, db, now } = write;
  const trace = traceOf(fact, now);
  const twin = (await Twins.load(brain, db, [trace.fingerprint])).find(trace, now);
  const hasLapsed = twin && (twin.forgetReason === 'pruned' || (twin.expiresAt ?? Infinity) <= now);
  if (twin && !hasLapsed) {
    // One that was forgotten stays so, and one that the caller stored never depends on a turn.
    const links = await edgesAt(brain, db, 'fact', 'source_id', [twin.id]);
    const unlinked = fact.turns.filter(({ id }) => !links.some(({ targetId }) => targetId === id));
    if (links.length > 0) await linkTurns(write, twin, unlinked);
    const restatedAt = Math.max(fact.statedAt, statedTimeOf(twin));
    await storeRenewals(write, [{ ...saidAgain(twin, now, {}), restatedAt }]);
    return false;
  }

  const [earlier] = await currentTraces(brain, db, fact.supersedes ? [fact.supersedes.id] : []);
  trace.validFrom = Math.max(trace.validFrom, (earlier?.validFrom ?? 0) + 1);
  await insertTraces(write, [trace]);
  if (earlier) await supersede(write, earlier, trace, trace.validFrom);
  await linkTurns(write, trace, fact.turns);
  const { scope, scopeId } = trace;
  const mentions = fact.entities.map((entity) => ({ ...entity, scope, scopeId }));
  if (hasGraph) await NamedEntities.resolve(write, mentions);
  return true;
}

/**
 * Stores a batch's facts, marks its turns as done and says how many facts are new. It does nothing
 * if another process was quicker, or if anything that the model saw has since been taken back.
 */
export async function storeFacts(
  write: Write,
  batch: Batch,
  facts: readonly Fact[],
  hasGraph: boolean,
): Promise<number | undefined> {
  const shown = [...batch.earlier, ...batch.turns, ...batch.facts];
  const rows = await currentTraces(
    write.brain,
    write.db,
    shown.map(({ id }) => id),
  );
  const byKey = new Map(rows.map((row) => [row.key, row]));
  const waits = ({ key }: StoredTrace) => byKey.get(key)?.extractAt !== undefined;
  if (!shown.every(({ key }) => byKey.has(key)) || !batch.turns.every(waits)) return undefined;

  let stored = 0;
  for (const fact of facts) if (await storeFact(write, fact, hasGraph)) stored++;
  await setDue(
    write,
    batch.turns.map(({ id }) => id),
    null,
  );
  return stored;
}
