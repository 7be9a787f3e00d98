import type { SqlFragment } from '@tracekeep/sql-storage-core';
import { isDistant } from '../../../store/brain/snapshot.ts';
import { allOf } from '../../../store/model/rows.ts';
import { statedTimeSql } from '../../../store/traces/trace-filter.ts';
import type { Order } from '../query/intent.ts';
import type { Candidate } from '../scene.ts';
import type { Matches } from './matches.ts';
import type { Pool } from './pool.ts';

// Ways to pick traces that pass the filter.

const WIDENING = 8;

async function keysOf(pool: Pool, query: SqlFragment): Promise<number[]> {
  return (await pool.find(query)).map(({ key }) => key);
}

/** The first `count` of the keys that pass. Both engines stop at the last of those. */
function firstPassing(
  pool: Pool,
  keys: number[],
  count: number,
  also: SqlFragment[],
): Promise<number[]> {
  const { sql, parameters } = allOf(pool.filter, ...also);
  const passes = `EXISTS (SELECT 1 FROM ${pool.byKey} WHERE t.key = listed.value AND ${sql} LIMIT 1 OFFSET 0)`;
  const [listed, order] =
    pool.brain.dialect.name === 'sqlite'
      ? ['json_each(?) listed', '']
      : ['unnest(?::bigint[]) WITH ORDINALITY AS listed (value, place)', 'ORDER BY place'];
  return keysOf(pool, {
    sql: `SELECT listed.value AS key FROM ${listed} WHERE ${passes} ${order} LIMIT ?`,
    parameters: [keys, ...parameters, count],
  });
}

/** Adds the best `count` matches that pass `also` too, however far down they are. */
export async function addBest(
  pool: Pool,
  matches: Matches,
  count: number,
  ...also: SqlFragment[]
): Promise<{ best: Candidate[]; among: Matches }> {
  const chosen: number[] = [];
  // A further condition, such as a period, lets few of the best through.
  let depth = isDistant(pool.db) || also.length > 0 ? count * WIDENING : count;
  for (let seen = 0; chosen.length < count && seen < matches.size; depth *= WIDENING) {
    // Only for a filter that has proved narrow: the lists of a broad one cost more than they save.
    const fewer = depth > count * WIDENING ? await matches.narrowed() : matches;
    if (fewer.size < matches.size) return addBest(pool, fewer, count, ...also);
    const keys = matches.best(depth).slice(seen);
    for (const key of await firstPassing(pool, keys, count - chosen.length, also)) chosen.push(key);
    seen = depth;
  }
  return { best: await pool.add(chosen), among: matches };
}

/** Adds those `count` of the traces that come first in this order of time, seen from `now`. */
export async function addFirstBy(
  pool: Pool,
  order: Order,
  now: number,
  keys: readonly number[],
  count: number,
): Promise<void> {
  const stated = statedTimeSql(pool.brain);
  const conditions = [pool.brain.dialect.inList('t.key', keys), pool.filter];
  if (order === 'next') conditions.push({ sql: `${stated} >= ?`, parameters: [now] });
  const { sql, parameters } = allOf(...conditions);
  const direction = order === 'latest' ? 'DESC' : 'ASC';
  const first = await keysOf(pool, {
    sql: `SELECT key FROM ${pool.byKey} WHERE ${sql} ORDER BY ${stated} ${direction}, key ${direction} LIMIT ?`,
    parameters: [...parameters, count],
  });
  await pool.add(first);
}

/** Adds the `count` latest traces for which `condition` holds, whatever their words. */
export async function addLatest(pool: Pool, condition: SqlFragment, count: number): Promise<void> {
  const { sql, parameters } = allOf(condition, pool.filter);
  const latest = await keysOf(pool, {
    sql: `SELECT key FROM ${pool.brain.tables.traces} t WHERE ${sql} ORDER BY arrival DESC LIMIT ?`,
    parameters: [...parameters, count],
  });
  await pool.add(latest);
}
