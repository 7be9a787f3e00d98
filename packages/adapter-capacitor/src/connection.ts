import {
  type DriverConnection,
  type DriverStatement,
  type DriverValue,
  StorageError,
  type StorageRunResult,
  splitScript,
  tokenize,
} from '@tracekeep/sql-storage-core';
import { bind } from './bind.ts';
import { dottedThroughStar, hideDots, showDots } from './dotted-names.ts';
import { decodeRow, exactQuery, exactReturning, mayBeRounded, type Row } from './exact.ts';
import type { CapacitorPlatform, PluginDatabase } from './plugin.ts';

export interface Prepared {
  verb: string;
  /** The text around the placeholders. */
  pieces: string[];
  returnsExactly: boolean;
  /** Turns a row from the bridge into the caller's. */
  decode(row: Row): Row;
  /** Set once the query has needed exact values, and good until the schema changes. */
  exact?: { columns: string[]; schema: number };
}

const QUERIES = new Set(['SELECT', 'VALUES', 'WITH']);
const ROW_CHANGES = new Set(['INSERT', 'UPDATE', 'DELETE', 'REPLACE', 'WITH']);
const SCHEMA_CHANGES = new Set(['CREATE', 'ALTER', 'DROP', 'ROLLBACK']);
const TRANSACTION_CONTROL = new Set(['BEGIN', 'COMMIT', 'END', 'ROLLBACK']);
const SETTING =
  /^PRAGMA\s+(?:main\.)?(foreign_keys|secure_delete|query_only|recursive_triggers|cache_size|temp_store|trusted_schema|case_sensitive_like)\s*[=(]/i;

/**
 * Sends every statement, one at a time, through the plugin's `query`: the only call that hands SQL
 * to SQLite unchanged on every platform. `execute` splits scripts and strips comments without
 * regard to literals; `run` drops RETURNING, rewrites DELETE and counts the changes of triggers.
 */
export class CapacitorConnection implements DriverConnection<Prepared> {
  readonly #db: PluginDatabase;
  readonly #platform: CapacitorPlatform;
  readonly #settings = new Map<string, string>();
  #schema = 0;

  constructor(db: PluginDatabase, platform: CapacitorPlatform) {
    this.#db = db;
    this.#platform = platform;
  }

  async run(
    statement: DriverStatement<Prepared>,
    values: DriverValue[],
  ): Promise<StorageRunResult> {
    const { verb, pieces } = prepare(statement, this.#platform);
    await this.#send(verb, pieces, values);
    const { changes, id } = await this.ask(
      'SELECT changes() AS changes, CAST(last_insert_rowid() AS TEXT) AS id',
    );
    return {
      changes: statement.writes && ROW_CHANGES.has(verb) ? Number(changes) : 0,
      lastInsertRowid: Number.isSafeInteger(Number(id)) ? Number(id) : BigInt(String(id)),
    };
  }

  async get(statement: DriverStatement<Prepared>, values: DriverValue[]): Promise<Row | null> {
    return (await this.all(statement, values))[0] ?? null;
  }

  async all(statement: DriverStatement<Prepared>, values: DriverValue[]): Promise<Row[]> {
    const prepared = prepare(statement, this.#platform);
    if (!statement.writes && QUERIES.has(prepared.verb)) {
      return (await this.#select(prepared, values)).map(prepared.decode);
    }
    const rows = await this.#rows(prepared.verb, prepared.pieces, values);
    if (!prepared.returnsExactly && holds(rows, mayBeRounded)) {
      throw new StorageError(
        'UNSUPPORTED',
        'The statement ran, but the plugin rounded an integer beyond 2^53 in its result. After RETURNING, name plain columns.',
      );
    }
    return rows.map(prepared.decode);
  }

  async exec(script: string): Promise<void> {
    for (const { verb, sql } of splitScript(script, 'sqlite')) await this.#send(verb, [sql], []);
  }

  /** The first row of one of the driver's own queries. */
  async ask(sql: string): Promise<Row> {
    return (await this.#db.query(sql)).values?.[0] ?? {};
  }

  async version(): Promise<string> {
    return String((await this.ask('SELECT sqlite_version() AS version')).version);
  }

  /** On the web a save reopens the database, which forgets its pragmas. */
  async restoreSettings(): Promise<void> {
    for (const sql of this.#settings.values()) await this.#db.query(sql);
  }

  /** Reads plainly, until a result holds a value that the bridge may have damaged. */
  async #select(prepared: Prepared, values: DriverValue[]): Promise<Row[]> {
    const within = (before: string, after: string): Promise<Row[]> => {
      const pieces = [...prepared.pieces];
      pieces[0] = before + pieces[0];
      pieces[pieces.length - 1] += after;
      return this.#rows('SELECT', pieces, values);
    };
    if (prepared.exact?.schema !== this.#schema) {
      const rows = await within('', '');
      const isSuspect = (value: unknown): boolean =>
        mayBeRounded(value) || (value === null && this.#platform === 'ios');
      if (!holds(rows, isSuspect)) return rows;
      const [sample] = await within('SELECT * FROM (', ') LIMIT 1');
      if (!sample) return [];
      prepared.exact = { columns: Object.keys(sample), schema: this.#schema };
    }
    return within(...exactQuery(prepared.exact.columns));
  }

  async #rows(verb: string, pieces: readonly string[], values: DriverValue[]): Promise<Row[]> {
    const rows = await this.#send(verb, pieces, values);
    // Beside a column `b`, Android does not fail on `a.b`: it gives it the value of `b`.
    const dotted =
      this.#platform === 'android' && Object.keys(rows[0] ?? {}).find((name) => name.includes('.'));
    if (dotted) throw dottedThroughStar(dotted);
    return rows;
  }

  async #send(verb: string, pieces: readonly string[], values: DriverValue[]): Promise<Row[]> {
    const [sql, sent] = bind(pieces, values, this.#platform);
    if (SCHEMA_CHANGES.has(verb)) this.#schema++;
    // Both go by the first word: Android takes ROLLBACK TO for a whole rollback, and jeep-sqlite
    // with `autosave` skips a COMMIT. An empty statement in front gets past them to SQLite.
    const lead = TRANSACTION_CONTROL.has(verb) && this.#platform !== 'electron' ? ';' : '';
    const { values: rows = [] } = await this.#db.query(lead + sql, sent);
    const setting = verb === 'PRAGMA' && SETTING.exec(sql)?.[1];
    if (setting) this.#settings.set(setting.toLowerCase(), sql);
    return rows;
  }
}

function prepare(statement: DriverStatement<Prepared>, platform: CapacitorPlatform): Prepared {
  if (statement.prepared) return statement.prepared;
  const { sql: bare = '', verb = '' } = splitScript(statement.sql, 'sqlite')[0] ?? {};
  const { sql: exact, complete } = exactReturning(bare, [...tokenize(bare, 'sqlite')]);
  const sql = platform === 'android' ? hideDots(exact, statement.writes) : exact;
  const decode = sql === exact ? decodeRow : (row: Row) => showDots(decodeRow(row));
  const pieces: string[] = [];
  let copied = 0;
  for (const { text, start, end } of tokenize(sql, 'sqlite')) {
    if (text !== '?') continue;
    pieces.push(sql.slice(copied, start));
    copied = end;
  }
  pieces.push(sql.slice(copied));
  statement.prepared = { verb, pieces, returnsExactly: complete, decode };
  return statement.prepared;
}

function holds(rows: readonly Row[], test: (value: unknown) => boolean): boolean {
  for (const row of rows) {
    for (const name in row) if (test(row[name])) return true;
  }
  return false;
}
