import type { SqlFragment, StorageAdapter } from '@tracekeep/sql-storage-core';
import type { Brain } from '../../../store/brain/brain.ts';
import { isDistant } from '../../../store/brain/snapshot.ts';
import { EVENT_TIME_SQL } from '../../../store/traces/trace-filter.ts';
import type { OptionalSignal, SearchRequest } from '../../hits.ts';
import type { KeywordIndex } from '../index/keyword-index.ts';
import type { TimeRange } from '../query/calendar.ts';
import { parseQuery } from '../query/parse-query.ts';
import { weighQuery } from '../query/weigh-query.ts';
import type { Scene } from '../scene.ts';
import { widened } from '../signals/date.ts';
import { evidenceOf } from '../signals/words.ts';
import { excerpt } from './excerpts.ts';
import { addLinked, findLinks, followableEdges, hasEdges, relatedEntities } from './links.ts';
import { matchesOf } from './matches.ts';
import { narrowings } from './narrowing.ts';
import { addNeighbours, findNeighbours } from './neighbours.ts';
import { addBest, addFirstBy, addLatest } from './picks.ts';
import { Pool } from './pool.ts';

// The same for any limit up to 50, so that a longer list begins with the shorter one.
const CANDIDATES = 60;
const SEEDS = 30;
const DATED_CANDIDATES = 20;
const DATED_SEEDS = 10;
const LINK_SEEDS = 5;
const BY_TIME = 10;
const ALIKE = 0.8;
const ALIKE_IF_ASKED = 0.5;

function during(ranges: readonly TimeRange[]): SqlFragment {
  return {
    sql: ranges.map(() => `${EVENT_TIME_SQL} >= ? AND ${EVENT_TIME_SQL} < ?`).join(' OR '),
    parameters: ranges.flatMap(({ start, end }) => [start, end]),
  };
}

/**
 * Each statement of a search has an index to go by. On stale statistics, Postgres might scan a table
 * for each term, or spend far longer compiling a statement than running it.
 */
const PLANNER_SQL =
  "SELECT set_config('enable_seqscan', 'off', true), set_config('jit', 'off', true)";

/**
 * The index's best matches, and the last step, which adds their surroundings and readies all for
 * ranking. `db` must be one snapshot. What is asked at once takes one round trip: the query's terms,
 * their near forms, the best matches, and the surroundings.
 */
export async function gatherCandidates(
  brain: Brain,
  db: StorageAdapter,
  index: KeywordIndex,
  request: SearchRequest,
): Promise<{ pool: Pool; complete(): Promise<Scene> }> {
  const { filter, now, limit, without = [] } = request;
  const uses = (signal: OptionalSignal) => !without.includes(signal);
  const parsed = parseQuery(request.query, {
    now: filter.asOf ?? now,
    timeZone: filter.timeZone ?? brain.timeZone,
    prefix: request.prefix,
    near: uses('near'),
  });
  const depth = (least: number) => (limit <= 50 ? least : Math.ceil((least * limit) / 50));

  const edges = followableEdges(filter, now);
  const corpus = index.corpus(db, filter);
  const planning = brain.dialect.name === 'postgres' && db.get(PLANNER_SQL);
  const probe = uses('graph') && hasEdges(brain, db);
  const relate = async () =>
    probe && (isDistant(db) || (await probe))
      ? relatedEntities(brain, db, request.query, edges)
      : [];
  const [query, hasGraph] = await Promise.all([
    weighQuery(parsed, relate(), corpus),
    probe,
    planning,
  ]);

  const matches = matchesOf(query, corpus, () => narrowings(brain, db, corpus, filter));
  const pool = new Pool(brain, db, filter, now);
  const period = uses('date') ? query.period : undefined;
  const isOnlyDate = !query.terms.some(({ isSubject }) => isSubject);
  const [{ best, among }, dated] = await Promise.all([
    addBest(pool, matches, depth(CANDIDATES)),
    period && addBest(pool, matches, depth(DATED_CANDIDATES), during(widened(period))),
    period && isOnlyDate && addLatest(pool, during(period.ranges), depth(CANDIDATES)),
  ]);
  const seeds = [...best.slice(0, SEEDS), ...(dated?.best.slice(0, DATED_SEEDS) ?? [])];

  async function complete(): Promise<Scene> {
    // Among hundreds that match alike, the one that time prefers need not be among the best.
    const share = query.order ? ALIKE_IF_ASKED : ALIKE;
    const alike = best[0] && uses('recency') ? among.asGoodAs(best[0].entryId, share) : [];
    const linkSeeds = hasGraph ? seeds.slice(0, LINK_SEEDS) : [];
    const [neighbours, links] = await Promise.all([
      findNeighbours(pool, seeds),
      findLinks(pool, linkSeeds, edges),
      alike.length > CANDIDATES &&
        addFirstBy(pool, query.order ?? 'latest', filter.asOf ?? now, alike, BY_TIME),
    ]);
    await addNeighbours(pool, neighbours);
    await addLinked(pool, linkSeeds, links);

    // In one order on every engine, since a sum of scores depends on it.
    const candidates = [...pool.candidates.values()].sort((a, b) => a.key - b.key);
    for (const candidate of candidates) excerpt(candidate, corpus);
    const weigh = evidenceOf(query);
    return {
      query,
      evidence: new Map(candidates.map((each) => [each, weigh(each)])),
      now,
      decay: brain.decay,
      wantsSeries: request.series,
    };
  }
  return { pool, complete };
}
