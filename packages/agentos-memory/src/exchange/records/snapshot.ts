import {
  resolveStorageAdapter,
  type SqlFragment,
  type StorageAdapter,
} from '@tracekeep/sql-storage-core';
import { groupBy } from '../../base/group-by.ts';
import type { Vectors } from '../../recall/vectors/vectors.ts';
import type { Brain } from '../../store/brain/brain.ts';
import { readCounter } from '../../store/brain/counters.ts';
import { TABLES } from '../../store/brain/schema/tables.ts';
import { conversationOwnerSql } from '../../store/conversations/rows.ts';
import { FIRST_UNLINKED } from '../../store/graph/mentions.ts';
import { fromRow, type TraceRow } from '../../store/model/stored-trace.ts';
import type { Owner } from '../../store/model/trace.ts';
import { forwardOnly } from './cursors.ts';
import type { Row } from './row-record.ts';
import { type EmbeddingSpace, type RowSection, type Section, TABLE_OF } from './sections.ts';
import type { TraceRecord } from './trace-record.ts';

const PAGE_ROWS = 500;

export type SnapshotVectors = Pick<Vectors, 'model' | 'read'>;

export interface SnapshotOptions {
  /** Limits the snapshot to what this owner has. */
  owner?: Partial<Owner>;
  /** Left out, traces come without their embeddings. */
  vectors?: SnapshotVectors | undefined;
  /** Default true. */
  conversations?: boolean | undefined;
  /** Awaited after each page, with its number of records. Throw to stop. */
  onPage?: (records: number) => Promise<void>;
}

/** Runs `fn` on the brain as it is now, however long that takes and whatever is written meanwhile. */
export async function withSnapshot<T>(
  brain: Brain,
  options: SnapshotOptions,
  fn: (snapshot: Snapshot) => Promise<T>,
): Promise<T> {
  const own = await secondConnection(brain);
  try {
    return await (own ?? brain.db).transaction(
      async (db) => fn(new Snapshot(brain, db, options, await options.vectors?.model(db))),
      { readOnly: true },
    );
  } finally {
    await own?.close();
  }
}

/** A SQLite adapter has one connection, which a long read would keep from this process's writers. */
async function secondConnection({ db, path }: Brain): Promise<StorageAdapter | undefined> {
  if (!path || db.kind !== 'better-sqlite3' || !db.capabilities.has('wal')) return undefined;
  const openOptions = { readOnly: true };
  // It fails in a bundle or on an encrypted file. The brain's own connection is then used.
  return resolveStorageAdapter({ priority: ['better-sqlite3'], filePath: path, openOptions }).catch(
    () => undefined,
  );
}

/** Every record of one tenant, in pages. */
export class Snapshot {
  /** Set when embeddings were asked for and the brain has some. */
  readonly space: EmbeddingSpace | undefined;
  readonly #brain: Brain;
  readonly #db: StorageAdapter;
  readonly #options: SnapshotOptions;

  constructor(brain: Brain, db: StorageAdapter, options: SnapshotOptions, space?: EmbeddingSpace) {
    this.#brain = brain;
    this.#db = db;
    this.#options = options;
    this.space = space;
  }

  async count(section: Section): Promise<number> {
    const { sql, parameters } = this.#owned(section);
    const counted = section === 'traces' ? 'DISTINCT arrival' : '*';
    const row = await this.#db.get<{ total: number }>(
      `SELECT count(${counted}) AS total FROM ${this.#brain.tables[TABLE_OF[section]]} t WHERE ${sql}`,
      parameters,
    );
    return row?.total ?? 0;
  }

  /** Whether any trace has a value in one of the columns that format 1 lacks. */
  async hasValuesIn(column: string): Promise<boolean> {
    const { sql, parameters } = this.#owned('traces');
    const select = `SELECT 1 FROM ${this.#brain.tables.traces} t WHERE ${sql} AND ${column} IS NOT NULL LIMIT 1`;
    return this.#brain.format > 1 && (await this.#db.get(select, parameters)) !== null;
  }

  /** Whether traces were stored while the graph was off, and still wait for their links. */
  async hasUnlinkedTraces(): Promise<boolean> {
    return (await readCounter(this.#db, this.#brain.tables, FIRST_UNLINKED)) > 0;
  }

  /** In the order in which they were first stored. */
  async *traces(): AsyncGenerator<TraceRecord[]> {
    for await (const page of this.lazyTraces()) yield page.map(({ read }) => read());
  }

  /** For a file from elsewhere, in which a damaged row must cost only its own trace. */
  async *lazyTraces(): AsyncGenerator<{ id: string; read(): TraceRecord }[]> {
    const { sql, parameters } = this.#owned('traces');
    const select = (condition: string, arrival: number) =>
      this.#db.all<TraceRow>(
        `SELECT * FROM ${this.#brain.tables.traces} t WHERE ${sql} AND ${condition}`,
        [...parameters, arrival],
      );
    const advance = forwardOnly();
    for (let after = 0; ; ) {
      const first = await select(`arrival > ? ORDER BY arrival LIMIT ${PAGE_ROWS}`, after);
      const last = first.at(-1)?.arrival;
      if (last === undefined) return;
      // The limit may have cut the last trace's versions short.
      const rows = [
        ...first.filter((row) => row.arrival !== last),
        ...(await select('arrival = ?', last)),
      ];
      const vectors =
        this.space &&
        (await this.#options.vectors?.read(
          rows.map(({ key }) => key),
          this.#db,
        ));
      const byId = groupBy(rows, ({ id }) => id);
      yield Array.from(byId, ([id, versions]) => ({ id, read: () => toRecord(versions, vectors) }));
      await this.#options.onPage?.(byId.size);
      after = advance(last);
    }
  }

  async *rows(section: RowSection): AsyncGenerator<Row[]> {
    const table = TABLE_OF[section];
    const { primaryKey } = TABLES[table];
    const { sql, parameters } = this.#owned(section);
    const advance = forwardOnly();
    for (let after: unknown[] = []; ; ) {
      const page = await this.#db.all<Row>(
        `SELECT * FROM ${this.#brain.tables[table]} t WHERE ${sql}${after.length > 0 ? ` AND ${primaryKey} > ?` : ''} ORDER BY ${primaryKey} LIMIT ${PAGE_ROWS}`,
        [...parameters, ...after],
      );
      if (page.length === 0) return;
      after = [advance(page.at(-1)?.[primaryKey])];
      yield page;
      await this.#options.onPage?.(page.length);
    }
  }

  /** True for the section's rows, under the alias `t`, that belong in the snapshot. */
  #owned(section: Section): SqlFragment {
    const { scope, scopeId } = this.#options.owner ?? {};
    const { tables } = this.#brain;

    const nothing = { sql: '1 = 0', parameters: [] };
    const chat = section === 'conversations' || section === 'messages';
    if (chat && this.#options.conversations === false) return nothing;
    if (scope === undefined && scopeId === undefined) return equalities({});
    if (section === 'consolidations') return nothing;

    if (chat) {
      const own = conversationOwnerSql(this.#brain, { scope, scopeId });
      const column = section === 'messages' ? 'conversation_id' : 'id';
      return {
        ...own,
        sql: `t.${column} IN (SELECT c.id FROM ${tables.conversations} c WHERE ${own.sql})`,
      };
    }
    // The + keeps SQLite from walking the owner's whole index to find one trace.
    const plus = section === 'feedback' && this.#brain.dialect.name === 'sqlite' ? '+' : '';
    const owner = equalities({ scope, [`${plus}scope_id`]: scopeId });
    return section === 'feedback' ? throughParent(tables.traces, 'trace_id', owner) : owner;
  }
}

function equalities(values: Record<string, string | undefined>): SqlFragment {
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  return {
    sql: given.map(([column]) => `${column} = ?`).join(' AND ') || '1 = 1',
    parameters: given.map(([, value]) => value),
  };
}

function throughParent(
  table: string,
  column: string,
  { sql, parameters }: SqlFragment,
): SqlFragment {
  return {
    sql: `EXISTS (SELECT 1 FROM ${table} p WHERE p.id = t.${column} AND ${sql})`,
    parameters,
  };
}

function toRecord(rows: TraceRow[], vectors?: Map<number, Float32Array>): TraceRecord {
  const record: TraceRecord = { versions: rows.map(fromRow).sort((a, b) => a.version - b.version) };
  for (const { key, version } of rows) {
    const vector = vectors?.get(key);
    if (vector) record.embeddings = (record.embeddings ?? new Map()).set(version, vector);
  }
  return record;
}
