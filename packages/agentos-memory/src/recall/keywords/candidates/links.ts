import type { SqlFragment, StorageAdapter } from '@tracekeep/sql-storage-core';
import { analyse, keywordsOf } from '../../../base/text/analyser.ts';
import type { Brain } from '../../../store/brain/brain.ts';
import { sameOwnerSql } from '../../../store/graph/edge-rows.ts';
import { labelKey } from '../../../store/graph/entity-rows.ts';
import { allOf } from '../../../store/model/rows.ts';
import { type CheckedFilter, ownerSql } from '../../../store/traces/trace-filter.ts';
import type { RelatedEntity } from '../query/weigh-query.ts';
import type { Candidate } from '../scene.ts';
import type { Pool } from './pool.ts';

const LONGEST_NAME = 4;
const MOST_NAME_TOKENS = 100;
const MOST_LINKS = 16;
const ENDS = [
  ['source_id', 'target_id'],
  ['target_id', 'source_id'],
] as const;

export async function hasEdges({ tables }: Brain, db: StorageAdapter): Promise<boolean> {
  return (await db.get(`SELECT 1 FROM ${tables.edges} LIMIT 1`)) !== null;
}

/** True for the edges `e` that a search may follow. */
export function followableEdges(filter: CheckedFilter, now: number): SqlFragment {
  const at = filter.asOf ?? now;
  return allOf(
    { sql: "e.origin IN ('caller', 'extracted', 'co-use') AND e.weight > 0", parameters: [] },
    { sql: 'e.valid_from IS NULL OR e.valid_from <= ?', parameters: [at] },
    { sql: 'e.valid_to IS NULL OR e.valid_to > ?', parameters: [at] },
    ownerSql('e', filter),
  );
}

/** Every run of a few words in the query, as the graph would file it. */
function possibleNames(query: string): string[] {
  const tokens = analyse(query)
    .filter(({ kind }) => kind !== 'part')
    .slice(0, MOST_NAME_TOKENS);
  const names = tokens.flatMap(({ start }, first) =>
    tokens.slice(first, first + LONGEST_NAME).map(({ end }) => labelKey(query.slice(start, end))),
  );
  return [...new Set(names)];
}

/** The strongest rows of a query over edges, which is run from each of their two ends. */
function fromBothEnds(
  select: (near: string, far: string) => string,
  where: SqlFragment[],
): SqlFragment {
  const halves = ENDS.map(
    ([near, far], end) => `${select(`e.${near}`, `e.${far}`)} WHERE ${where[end]?.sql}`,
  );
  return {
    sql: `${halves.join(' UNION ALL ')} ORDER BY weight DESC, target LIMIT ${MOST_LINKS}`,
    parameters: where.flatMap(({ parameters }) => parameters),
  };
}

export async function relatedEntities(
  { tables, dialect }: Brain,
  db: StorageAdapter,
  query: string,
  followable: SqlFragment,
): Promise<RelatedEntity[]> {
  const where = allOf(dialect.inList('named.label_key', possibleNames(query)), followable);
  const { sql, parameters } = fromBothEnds(
    (near, far) => `SELECT other.label AS target, e.weight AS weight FROM ${tables.nodes} named
      JOIN ${tables.edges} e ON ${near} = named.id AND ${sameOwnerSql('e', 'named')}
      JOIN ${tables.nodes} other ON other.id = ${far} AND ${sameOwnerSql('e', 'other')}`,
    [where, where],
  );
  const rows = await db.all<{ target: string; weight: number }>(sql, parameters);
  return rows.map(({ target, weight }) => ({
    terms: keywordsOf(target),
    weight: Math.min(1, weight),
  }));
}

export interface Link {
  seed: string;
  target: number;
  weight: number;
}

/** The traces that an edge joins to one of the seeds. */
export async function findLinks(
  pool: Pool,
  seeds: readonly Candidate[],
  followable: SqlFragment,
): Promise<Link[]> {
  if (seeds.length === 0) return [];
  const { tables, dialect } = pool.brain;
  const ids = seeds.map(({ id }) => id);
  const query = fromBothEnds(
    (near, far) => `SELECT ${near} AS seed, t.key AS target, e.weight AS weight
      FROM ${tables.edges} e JOIN ${tables.traces} t ON t.id = ${far} AND ${sameOwnerSql('e', 't')}`,
    ENDS.map(([near]) => allOf(dialect.inList(`e.${near}`, ids), followable, pool.current)),
  );
  return pool.find<Link>(query, 'target');
}

export async function addLinked(
  pool: Pool,
  seeds: readonly Candidate[],
  links: readonly Link[],
): Promise<void> {
  await pool.add(links.map(({ target }) => target));
  for (const { seed, target, weight } of links) {
    const from = seeds.find(({ id }) => id === seed);
    if (from) pool.candidates.get(target)?.links.push({ from, weight: Math.min(1, weight) });
  }
}
