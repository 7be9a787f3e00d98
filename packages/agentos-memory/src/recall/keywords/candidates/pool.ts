import type { SqlFragment, StorageAdapter } from '@tracekeep/sql-storage-core';
import type { Brain } from '../../../store/brain/brain.ts';
import { isDistant } from '../../../store/brain/snapshot.ts';
import { allOf } from '../../../store/model/rows.ts';
import { fromRow, type StoredTrace, type TraceRow } from '../../../store/model/stored-trace.ts';
import { selectTraces } from '../../../store/traces/select.ts';
import { type CheckedFilter, traceFilterSql } from '../../../store/traces/trace-filter.ts';
import type { Candidate } from '../scene.ts';
import {
  type CandidateRow,
  derivedColumns,
  STORED_COLUMNS,
  toCandidate,
} from './candidate-rows.ts';

/** The candidates of one search. Every trace enters through here, and so through the filter. */
export class Pool {
  readonly brain: Brain;
  readonly db: StorageAdapter;
  readonly candidates: Map<number, Candidate> = new Map();
  /** True for the versions that the search may see, before its other conditions. */
  readonly current: SqlFragment;
  readonly filter: SqlFragment;
  /** The traces as `t`. Left to itself, SQLite would rather walk an owner's rows than look up keys. */
  readonly byKey: string;
  /** From a distant database: the whole rows of the admitted traces that `find` has named. */
  readonly #brought: Map<number, CandidateRow & TraceRow> | undefined;

  constructor(brain: Brain, db: StorageAdapter, filter: CheckedFilter, now: number) {
    this.brain = brain;
    this.db = db;
    this.current = traceFilterSql(brain, { asOf: filter.asOf }, now);
    this.filter = traceFilterSql(brain, filter, now);
    this.byKey = `${brain.tables.traces} t${brain.dialect.name === 'sqlite' ? ' NOT INDEXED' : ''}`;
    this.#brought = isDistant(db) ? new Map() : undefined;
  }

  /**
   * Runs a query that finds traces to `add`. `keys` is Postgres's expression for those that one of
   * its rows names, which then come in the same answer.
   */
  async find<Row = { key: number }>(
    { sql, parameters }: SqlFragment,
    keys = 'key',
  ): Promise<Row[]> {
    if (!this.#brought) return this.db.all<Row>(sql, parameters);
    const answer = await this.db.get<{
      found: Row[] | null;
      traces: (CandidateRow & { stored: TraceRow })[] | null;
    }>(
      `WITH found AS MATERIALIZED (${sql})
       SELECT (SELECT json_agg(found) FROM found) AS found, (
         SELECT json_agg(whole) FROM (
           SELECT t AS stored, ${derivedColumns(this.brain)} FROM ${this.byKey}
           WHERE t.key = ANY(ARRAY(SELECT ${keys} FROM found)) AND ${this.filter.sql}) whole) AS traces`,
      [...parameters, ...this.filter.parameters],
    );
    for (const { stored, time, thread, stated } of answer?.traces ?? []) {
      this.#brought.set(
        stored.key,
        Object.assign(stored, { time, thread, stated }) as CandidateRow & TraceRow,
      );
    }
    return answer?.found ?? [];
  }

  /** Adds those of the found traces that the filter admits, and returns them in the order given. */
  async add(keys: readonly number[]): Promise<Candidate[]> {
    const missing = [...new Set(keys)].filter((key) => !this.candidates.has(key));
    for (const row of await this.#rowsOf(missing)) {
      if (!this.candidates.has(row.key)) this.candidates.set(row.key, toCandidate(row));
    }
    return keys.flatMap((key) => this.candidates.get(key) ?? []);
  }

  /** The whole traces of some candidates. */
  async traces(keys: readonly number[]): Promise<StoredTrace[]> {
    const { brain, db } = this;
    const brought = this.#brought;
    if (brought) return keys.flatMap((key) => brought.get(key) ?? []).map(fromRow);
    return selectTraces(brain, db, brain.dialect.inList('key', keys));
  }

  async #rowsOf(keys: readonly number[]): Promise<CandidateRow[]> {
    const brought = this.#brought;
    if (brought || keys.length === 0) return keys.flatMap((key) => brought?.get(key) ?? []);
    const { sql, parameters } = allOf(this.brain.dialect.inList('t.key', keys), this.filter);
    const columns = `${STORED_COLUMNS}, ${derivedColumns(this.brain)}`;
    return this.db.all(`SELECT ${columns} FROM ${this.byKey} WHERE ${sql}`, parameters);
  }
}
