import type { SqlFragment } from '@tracekeep/sql-storage-core';
import type { Search } from '../../recall/search.ts';
import type { Brain, Write } from '../../store/brain/brain.ts';
import type { StoredTrace } from '../../store/model/stored-trace.ts';
import { isSummary } from '../../store/summaries.ts';
import { currentTraces, selectTraces } from '../../store/traces/select.ts';
import {
  type CheckedFilter,
  EVENT_TIME_SQL,
  traceFilterSql,
} from '../../store/traces/trace-filter.ts';
import { type Batch, isUserTurn, shownText } from './prompt.ts';

// A turn waits for as long as its `extract_at` is set, which says when it is due.

const MOST_TURNS = 20;
const MOST_CHARACTERS = 16_000;
const EARLIER_TURNS = 2;
const MATCHING_FACTS = 15;
const LATEST_FACTS = 25;
const LONGEST_QUERY = 2_000;

function select(brain: Brain, filter: CheckedFilter, sql: string, parameters: readonly unknown[]) {
  const admitted = traceFilterSql(brain, filter, Date.now());
  return selectTraces(brain, brain.db, {
    sql: `${admitted.sql} AND ${sql}`,
    parameters: [...admitted.parameters, ...parameters],
  });
}

/** With `at` null, the turns wait no more. No index holds this, so it records no change. */
export async function setDue(
  { brain, db }: Write,
  ids: readonly string[],
  at: number | null,
): Promise<void> {
  const { sql, parameters } = brain.dialect.inList('id', ids);
  const rows = at === null ? sql : `${sql} AND valid_to IS NULL`;
  await db.run(`UPDATE ${brain.tables.traces} SET extract_at = ? WHERE ${rows}`, [
    at,
    ...parameters,
  ]);
}

/** Unless another process has read the turns meanwhile. */
export async function postpone(
  { brain, db }: Write,
  ids: readonly string[],
  until: number,
): Promise<void> {
  const { sql, parameters } = brain.dialect.inList('id', ids);
  await db.run(
    `UPDATE ${brain.tables.traces} SET extract_at = ? WHERE ${sql} AND extract_at IS NOT NULL`,
    [until, ...parameters],
  );
}

export async function anyWaits(brain: Brain): Promise<boolean> {
  return (
    (await select(brain, {}, 't.extract_at IS NOT NULL ORDER BY t.extract_at LIMIT 1', [])).length >
    0
  );
}

/** The facts that share words with the turns, and the latest: "I moved" shares none with "lives in". */
async function relatedFacts(brain: Brain, search: Search, turns: StoredTrace[]) {
  const { scope, scopeId } = turns[0] as StoredTrace;
  const texts = [...turns.filter(isUserTurn), ...turns].map(shownText);
  const query = texts.join('\n').slice(0, LONGEST_QUERY);
  const hits = await search.recall(query, {
    scope,
    scopeId,
    type: 'semantic',
    limit: MATCHING_FACTS,
  });
  const matching = await currentTraces(
    brain,
    brain.db,
    hits.map(({ trace }) => trace.id),
  );
  const latest = await select(
    brain,
    { scope, scopeId },
    `t.type <> 'episodic' AND t.document_id IS NULL ORDER BY t.arrival DESC LIMIT ${LATEST_FACTS}`,
    [],
  );
  return [...new Map([...matching, ...latest].map((fact) => [fact.id, fact])).values()]
    .filter((fact) => !fact.source && !isSummary(fact) && fact.metadata.role === undefined)
    .sort((a, b) => a.arrival - b.arrival);
}

/** The turn that has waited longest of those that are `due`, with the others of its thread. */
export async function nextBatch(
  brain: Brain,
  search: Search,
  filter: CheckedFilter,
  due: SqlFragment,
): Promise<Batch | undefined> {
  const waits = `t.extract_at IS NOT NULL AND (${due.sql})`;
  const [first] = await select(
    brain,
    filter,
    `${waits} ORDER BY t.extract_at, t.key LIMIT 1`,
    due.parameters,
  );
  if (!first) return undefined;
  const { scope, scopeId, threadId } = first;
  const inThread = (sql: string, parameters: readonly unknown[]) =>
    select(
      brain,
      { scope, scopeId, threadId },
      threadId ? sql : `t.thread_id IS NULL AND ${sql}`,
      parameters,
    );

  const waiting = await inThread(
    `${waits} ORDER BY ${EVENT_TIME_SQL}, t.arrival LIMIT ${MOST_TURNS}`,
    due.parameters,
  );
  let characters = 0;
  const turns = waiting.filter((turn) => {
    characters += shownText(turn).length;
    return characters <= MOST_CHARACTERS;
  });
  const [start] = turns;
  if (!start) return undefined;
  const earlier = threadId
    ? await inThread(
        `${EVENT_TIME_SQL} < ? ORDER BY ${EVENT_TIME_SQL} DESC LIMIT ${EARLIER_TURNS}`,
        [start.occurredAt ?? start.createdAt],
      )
    : [];
  return { earlier: earlier.reverse(), turns, facts: await relatedFacts(brain, search, turns) };
}
