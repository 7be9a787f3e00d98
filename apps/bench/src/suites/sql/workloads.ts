import type { StorageAdapter } from '@tracekeep/sql-storage-core';
import { type Comparison, compare, time } from '../../shared/measure.ts';

export type Values = (string | number)[];

/** A statement on the bare driver, prepared once where the driver can. */
export interface BareStatement {
  get(values: Values): unknown;
  all(values: Values): unknown;
  run(values: Values): unknown;
  /** Runs it for each row, in one transaction. */
  runAll(rows: Values[]): unknown;
}

/** An adapter and its bare driver, each with a database of its own. */
export interface Contestants {
  adapter: StorageAdapter;
  prepare(sql: string): BareStatement;
  exec(script: string): unknown;
}

export interface Result extends Comparison {
  workload: string;
}

const USERS = 1000;
const BATCH = 10_000;
const ROUND_MS = 2;

const numbers = (count: number): string =>
  `WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${count})`;
const SET_UP = `
  CREATE TABLE users (id INTEGER PRIMARY KEY, name TEXT, age INTEGER);
  CREATE TABLE orders (id INTEGER PRIMARY KEY, user_id INTEGER, total INTEGER);
  CREATE TABLE events (id INTEGER PRIMARY KEY, name TEXT, size INTEGER);
  CREATE TABLE readings (id INTEGER PRIMARY KEY, name TEXT, size INTEGER, unit TEXT, value REAL,
    source TEXT, at INTEGER, note TEXT);
  INSERT INTO users ${numbers(USERS)} SELECT i, 'user ' || i, i % 80 FROM n;
  INSERT INTO orders ${numbers(20 * USERS)} SELECT i, 1 + i % ${USERS}, i % 97 FROM n;
  CREATE INDEX orders_by_user ON orders (user_id);
  ANALYZE;`;
const POINT = 'SELECT id, name, age FROM users WHERE id = ?';
const RANGE = 'SELECT id, user_id, total FROM orders WHERE id BETWEEN ? AND ?';
const JOIN = `SELECT users.name, sum(orders.total) AS spent
  FROM users JOIN orders ON orders.user_id = users.id
  WHERE users.id BETWEEN ? AND ? GROUP BY users.id, users.name ORDER BY spent DESC LIMIT 10`;
const INSERT = 'INSERT INTO events (id, name, size) VALUES (?, ?, ?)';

/** Times are per call. Each workload runs for about `seconds`. */
export async function runWorkloads(contestants: Contestants, seconds: number): Promise<Result[]> {
  const { adapter: db, prepare } = contestants;
  const onBoth = async (script: string): Promise<void> => {
    await db.exec(script);
    await contestants.exec(script);
  };
  const roundsOf = (ms: number): number => Math.max(7, Math.round((seconds * 1000) / (2 * ms)));
  const results: Result[] = [];

  /** Each side is a whole loop, so that neither pays for an indirect call. */
  type Loop = (from: number, to: number) => Promise<void>;
  async function measure(workload: string, bare: Loop, ours: Loop): Promise<void> {
    const done = { bare: 0, ours: 0 };
    let calls = 1;
    const round = (side: keyof typeof done, loop: Loop) => (): Promise<void> => {
      done[side] += calls;
      return loop(done[side] - calls, done[side]);
    };
    const [runBare, runOurs] = [round('bare', bare), round('ours', ours)];
    let elapsed = 0;
    for (let step = 0; step < 40; step++) {
      elapsed = await time(runBare);
      await runOurs();
      if (elapsed < ROUND_MS) calls *= 2;
    }
    const { baseline, subject, ...ratio } = await compare(runBare, runOurs, {
      rounds: roundsOf(Math.max(elapsed, ROUND_MS)),
    });
    const perCall = { baseline: baseline / calls, subject: subject / calls };
    results.push({
      workload,
      ...perCall,
      ...ratio,
    });
  }

  await onBoth(SET_UP);
  const point = prepare(POINT);
  await measure(
    'simple select',
    async (from, to) => {
      for (let n = from; n < to; n++) await point.get([1 + (n % USERS)]);
    },
    async (from, to) => {
      for (let n = from; n < to; n++) await db.get(POINT, [1 + (n % USERS)]);
    },
  );

  for (const [workload, sql, span] of [
    ['select of 500 rows', RANGE, 499],
    ['join', JOIN, 49],
  ] as const) {
    const statement = prepare(sql);
    await measure(
      workload,
      async (from, to) => {
        for (let n = from; n < to; n++) await statement.all([1 + (n % 900), 1 + (n % 900) + span]);
      },
      async (from, to) => {
        for (let n = from; n < to; n++) await db.all(sql, [1 + (n % 900), 1 + (n % 900) + span]);
      },
    );
  }

  const insert = prepare(INSERT);
  await measure(
    'single insert',
    async (from, to) => {
      for (let n = from; n < to; n++) await insert.run([n, 'an event', n % 100]);
    },
    async (from, to) => {
      for (let n = from; n < to; n++) await db.run(INSERT, [n, 'an event', n % 100]);
    },
  );

  for (const [table, columns] of [
    ['events', 3],
    ['readings', 8],
  ] as const) {
    const sql = `INSERT INTO ${table} VALUES (${Array(columns).fill('?').join(', ')})`;
    const statement = prepare(sql);
    const rows = Array.from({ length: BATCH }, (_, n) =>
      [n, `event ${n}`, n % 100, 'a unit', n / 7, `source ${n % 9}`, n * 3, 'a note'].slice(
        0,
        columns,
      ),
    );
    const operations = rows.map((parameters) => ({ statement: sql, parameters }));
    const clear = db.context.dialect === 'sqlite' ? 'DELETE FROM' : 'TRUNCATE';
    const reset = () => onBoth(`${clear} ${table};`);
    await reset();
    const rounds = roundsOf(await time(() => statement.runAll(rows)));
    const batch = await compare(
      () => statement.runAll(rows),
      () => db.batch(operations),
      { rounds, reset },
    );
    results.push({
      workload: `batch of 10,000 inserts, ${columns} columns`,
      ...batch,
    });
  }
  return results;
}
