import { allOf } from '../../../store/model/rows.ts';
import { EVENT_TIME_SQL } from '../../../store/traces/trace-filter.ts';
import type { Candidate } from '../scene.ts';
import type { Pool } from './pool.ts';

/** How many traces on each side of a match are read. */
const REACH = { before: 2, after: 4 } as const;

type Side = keyof typeof REACH;

const SEED_TIME_SQL = 'COALESCE(s.occurred_at, s.created_at)';
const SAME_THREAD = 't.thread_id = s.thread_id AND t.scope_id = s.scope_id AND t.scope = s.scope';

/**
 * The traces `t` on one side of the seed `s`, as stretches of an index, the nearest first. Turns
 * take two, since SQLite cannot seek to a pair of values where one is an expression.
 */
function stretches(kind: Candidate['kind'], side: Side): { where: string; order: string }[] {
  const [beyond, direction] = side === 'before' ? ['<', 'DESC'] : ['>', 'ASC'];
  if (kind === 'chunk') {
    const where = `t.document_id = s.document_id AND t.chunk_index ${beyond} s.chunk_index`;
    return [{ where, order: `t.chunk_index ${direction}` }];
  }
  return [
    {
      where: `${SAME_THREAD} AND ${EVENT_TIME_SQL} = ${SEED_TIME_SQL} AND t.arrival ${beyond} s.arrival`,
      order: `t.arrival ${direction}`,
    },
    {
      where: `${SAME_THREAD} AND ${EVENT_TIME_SQL} ${beyond} ${SEED_TIME_SQL}`,
      order: `${EVENT_TIME_SQL} ${direction}, t.arrival ${direction}`,
    },
  ];
}

export interface Surroundings extends Record<Side, number[]> {
  key: number;
}

async function surroundings(
  pool: Pool,
  kind: Candidate['kind'],
  seeds: readonly Candidate[],
): Promise<Surroundings[]> {
  const keys = seeds.filter((seed) => seed.kind === kind).map(({ key }) => key);
  if (keys.length === 0) return [];
  const { brain, current } = pool;
  const { traces, local } = brain.tables;
  const isSqlite = brain.dialect.name === 'sqlite';
  const concat = isSqlite ? 'group_concat(key)' : "string_agg(key::text, ',')";
  const index = local(`memory_traces_by_${kind === 'chunk' ? 'document' : 'thread'}`);
  const source = `${traces} t${isSqlite ? ` INDEXED BY ${brain.dialect.quoteIdentifier(index)}` : ''}`;
  const parameters: unknown[] = [];
  const listOf = (side: Side) =>
    stretches(kind, side)
      .map(({ where, order }) => {
        const condition = allOf({ sql: where, parameters: [] }, current);
        parameters.push(...condition.parameters);
        const nearest = `SELECT t.key FROM ${source} WHERE ${condition.sql} ORDER BY ${order} LIMIT ${REACH[side]}`;
        return `COALESCE((SELECT ${concat} FROM (${nearest}) n), '')`;
      })
      .join(" || ',' || ");
  const columns = `s.key, ${listOf('before')} AS earlier, ${listOf('after')} AS later`;
  const among = brain.dialect.inList('s.key', keys);
  const rows = await pool.find<{ key: number; earlier: string; later: string }>(
    {
      sql: `SELECT ${columns} FROM ${traces} s WHERE ${among.sql} ORDER BY s.key`,
      parameters: [...parameters, ...among.parameters],
    },
    "unnest(array_remove(string_to_array(earlier || ',' || later, ','), ''))::bigint",
  );
  const parse = (list: string, side: Side) =>
    list.split(',').filter(Boolean).slice(0, REACH[side]).map(Number);
  return rows.map(({ key, earlier, later }) => ({
    key,
    before: parse(earlier, 'before'),
    after: parse(later, 'after'),
  }));
}

/** The traces around each seed in its thread or document. */
export async function findNeighbours(
  pool: Pool,
  seeds: readonly Candidate[],
): Promise<Surroundings[]> {
  return (
    await Promise.all([surroundings(pool, 'turn', seeds), surroundings(pool, 'chunk', seeds)])
  ).flat();
}

/**
 * Adds the traces around the seeds, and tells all of them who is beside whom. Places are counted
 * among all current traces, so that a filter leaves a gap where it hides one, and never makes
 * neighbours of two that were far apart.
 */
export async function addNeighbours(pool: Pool, found: readonly Surroundings[]): Promise<void> {
  await pool.add(found.flatMap(({ before, after }) => [...before, ...after]));

  const previous = new Map<number, number>();
  const next = new Map<number, number>();
  for (const { key, before, after } of found) {
    const run = [...before.toReversed(), key, ...after];
    for (const [place, member] of run.entries()) {
      const follower = run[place + 1];
      if (follower !== undefined) {
        next.set(member, follower);
        previous.set(follower, member);
      }
    }
  }
  const walk = (steps: Map<number, number>, from: number, count: number) => {
    const met: Candidate['before'] = [];
    for (let key = steps.get(from); key !== undefined && met.length < count; key = steps.get(key)) {
      met.push(pool.candidates.get(key));
    }
    return met;
  };
  // A seed lends its words as far as it was read, so each trace looks back as far as seeds look ahead.
  for (const candidate of pool.candidates.values()) {
    candidate.before = walk(previous, candidate.key, REACH.after);
    candidate.after = walk(next, candidate.key, REACH.before);
  }
}
