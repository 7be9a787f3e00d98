import type { StorageAdapter } from '@tracekeep/sql-storage-core';
import { CLOCK_SKEW_MS } from '../../base/time.ts';
import type { Brain } from '../../store/brain/brain.ts';
import { edgesAt } from '../../store/graph/edge-rows.ts';
import type { StoredTrace } from '../../store/model/stored-trace.ts';
import { isSummary } from '../../store/summaries.ts';
import { selectTraces } from '../../store/traces/select.ts';
import {
  type CheckedFilter,
  EVENT_TIME_SQL,
  statedTimeSql,
  traceFilterSql,
} from '../../store/traces/trace-filter.ts';

/** The traces that a briefing chooses from, each list with its likeliest first. */
export interface Sources {
  pinned: StoredTrace[];
  /** Of a lasting type. */
  facts: StoredTrace[];
  /** Remembered on purpose, with no type, time or thread. */
  notes: StoredTrace[];
  /** Prospective, or yet to happen. */
  plans: StoredTrace[];
  /** What users said, unless it has been distilled into facts. */
  turns: StoredTrace[];
  latest: StoredTrace[];
}

const MOST_OF_A_KIND = 200;
const MOST_KEYS = 10_000;
const MOST_TURNS = 5_000;
const MOST_LATEST = 8;

const LASTING_SQL = "t.type IN ('semantic', 'procedural', 'relational')";

export async function readSources(
  brain: Brain,
  db: StorageAdapter,
  filter: CheckedFilter,
  now: number,
  due: { from: number; until: number },
): Promise<Sources> {
  const admitted = traceFilterSql(brain, filter, now);
  const select = (where: string, order: string, limit: number, ...parameters: unknown[]) =>
    selectTraces(brain, db, {
      sql: `${admitted.sql} AND ${where} ORDER BY ${order} LIMIT ${limit}`,
      parameters: [...admitted.parameters, ...parameters],
    });
  const other = 't.pinned = 0 AND t.document_id IS NULL';
  const weightiest = `t.importance DESC, t.use_count DESC, ${statedTimeSql(brain)} DESC, t.arrival DESC`;
  const soon = now + CLOCK_SKEW_MS;

  // Most rows are past turns or chunks. One scan finds the rest, and spares four where they are few.
  const rest = await db.all<{ key: number }>(
    `SELECT t.key FROM ${brain.tables.traces} t WHERE (t.pinned = 1 OR t.document_id IS NULL AND
      (t.type <> 'episodic' OR t.occurred_at > ? OR t.thread_id IS NULL AND t.occurred_at IS NULL))
     AND ${admitted.sql} LIMIT ${MOST_KEYS}`,
    [soon, ...admitted.parameters],
  );
  const among = brain.dialect.inList(
    't.key',
    rest.map(({ key }) => key),
  );
  const selectRest = (where: string, order: string, ...parameters: unknown[]) =>
    rest.length === MOST_KEYS
      ? select(where, order, MOST_OF_A_KIND, ...parameters)
      : selectTraces(brain, db, {
          sql: `${among.sql} AND ${where} ORDER BY ${order} LIMIT ${MOST_OF_A_KIND}`,
          parameters: [...among.parameters, ...parameters],
        });

  const isUser = brain.dialect.jsonFilter('t.metadata', {
    kind: 'in',
    key: 'role',
    values: ['user'],
    negated: false,
  });
  const turns = await select(
    `${other} AND t.type = 'episodic' AND t.author <> 'assistant' AND (t.author = 'user' OR ${isUser.sql})`,
    't.arrival DESC',
    MOST_TURNS,
    ...isUser.parameters,
  );
  const ids = turns.map(({ id }) => id);
  const links = await edgesAt(brain, db, 'fact', 'target_id', ids);
  const distilled = new Set(links.map(({ targetId }) => targetId));
  const facts = await selectRest(`${other} AND ${LASTING_SQL}`, weightiest);

  return {
    pinned: await selectRest('t.pinned = 1', weightiest),
    // A summary only quotes other traces, so it comes after them.
    facts: facts.sort((a, b) => Number(isSummary(a)) - Number(isSummary(b))),
    notes: await selectRest(
      `${other} AND t.type = 'episodic' AND t.thread_id IS NULL AND t.occurred_at IS NULL`,
      weightiest,
    ),
    plans: await selectRest(
      `${other} AND (t.type = 'prospective' AND (t.occurred_at IS NULL OR t.occurred_at >= ?)
        OR t.type = 'episodic' AND t.occurred_at > ?) AND ${EVENT_TIME_SQL} < ?`,
      `t.occurred_at IS NULL, t.occurred_at, t.arrival DESC`,
      due.from,
      soon,
      due.until,
    ),
    turns: turns.filter(({ id }) => !distilled.has(id)),
    latest: await select(
      `${other} AND t.type = 'episodic' AND ${EVENT_TIME_SQL} <= ?`,
      `${EVENT_TIME_SQL} DESC, t.arrival DESC`,
      MOST_LATEST,
      soon,
    ),
  };
}
