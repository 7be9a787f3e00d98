import { defer, type SqlFragment, type StorageAdapter } from '@tracekeep/sql-storage-core';

const MOST_ROWS_PER_STATEMENT = 128;

/** A JSON object or list from a `json` column, which Postgres returns parsed and SQLite as text. */
export function readJson<T extends object>(value: unknown): T {
  return (typeof value === 'string' ? JSON.parse(value) : value) as T;
}

/**
 * Inserts many rows in few round trips. `tail` is SQL such as `ON CONFLICT DO NOTHING`. A failure
 * leaves some of them, so it must roll the transaction back.
 */
export async function insertRows(
  db: StorageAdapter,
  table: string,
  columns: readonly string[],
  rows: readonly (readonly unknown[])[],
  tail = '',
): Promise<void> {
  const tuple = `(${'?,'.repeat(columns.length - 1)}?)`;
  // To undo a statement alone, SQLite would first copy every page that it touches to a journal.
  const insert = db.context.dialect === 'sqlite' ? 'INSERT OR FAIL' : 'INSERT';
  const head = `${insert} INTO ${table} (${columns.join(', ')}) VALUES `;
  let done = 0;
  // Only powers of two, so that a table needs few entries in the statement cache.
  for (let size = MOST_ROWS_PER_STATEMENT; done < rows.length; size /= 2) {
    if (size > rows.length - done) continue;
    const sql = `${head}${`${tuple},`.repeat(size - 1)}${tuple} ${tail}`;
    for (; done + size <= rows.length; done += size) {
      await defer(db, sql, ([] as unknown[]).concat(...rows.slice(done, done + size)));
    }
  }
}

/** True where each of these columns has its value. An undefined value admits all. */
export function equalitiesSql(values: Record<string, unknown>): SqlFragment {
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  return {
    sql: given.map(([column]) => `${column} = ?`).join(' AND ') || '1 = 1',
    parameters: given.map(([, value]) => value),
  };
}

export function allOf(...conditions: SqlFragment[]): SqlFragment {
  return {
    sql: conditions.map(({ sql }) => `(${sql})`).join(' AND '),
    parameters: conditions.flatMap(({ parameters }) => parameters),
  };
}

export async function countOf(
  db: StorageAdapter,
  table: string,
  ...conditions: SqlFragment[]
): Promise<number> {
  // With no WHERE at all, SQLite counts by pages and not by rows.
  const tests = conditions.flatMap(({ sql }) => (sql === '1 = 1' ? [] : `(${sql})`));
  const row = await db.get<{ total: number }>(
    `SELECT COUNT(*) AS total FROM ${table}${tests.length > 0 ? ` WHERE ${tests.join(' AND ')}` : ''}`,
    conditions.flatMap(({ parameters }) => parameters),
  );
  return row?.total ?? 0;
}
