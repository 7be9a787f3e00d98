import {
  liftTimeLimits,
  messageOf,
  type SqlFragment,
  type StorageAdapter,
} from '@tracekeep/sql-storage-core';
import { MemoryError } from '../../../base/errors.ts';
import type { Brain, Write } from '../../../store/brain/brain.ts';
import { insertRows } from '../../../store/model/rows.ts';
import type { TraceRow } from '../../../store/model/stored-trace.ts';
import { traceFilterSql } from '../../../store/traces/trace-filter.ts';
import { Job } from '../background/job.ts';
import type { Waits } from '../background/waits.ts';
import { type Fused, type FusionSettings, fuse } from '../fusion.ts';
import type { Neighbour } from '../nearest/neighbours.ts';
import {
  fromPgvector,
  type Pgvector,
  PgvectorTable,
  toPgvector,
} from '../nearest/pgvector-table.ts';
import { readSpace, type Space, vectorTableName } from '../space.ts';
import {
  countRows,
  holdVectors,
  IN_STORE,
  type KeyedVector,
  markRows,
  vectorsAfter,
} from '../vector-rows.ts';
import type { PendingSearch, Tier, TierStatus, VectorQuery } from './tier.ts';

const MOVED_AT_ONCE = 128;
const BUILD_MEMORY_MB = { least: 64, most: 1024 };

/** Vectors in a pgvector table of the tenant's schema, written in the traces' own transactions. */
export class PgvectorTier implements Tier {
  readonly refusesStaleSpace = true;
  readonly #brain: Brain;
  readonly #waits: Waits;
  readonly #extension: Pgvector;
  readonly #isBulkLoad: boolean;
  readonly #job: Job;

  /** With `isBulkLoad`, a new table gets its index only at `flush`, which is several times quicker. */
  constructor(brain: Brain, waits: Waits, extension: Pgvector, isBulkLoad: boolean) {
    this.#brain = brain;
    this.#waits = waits;
    this.#extension = extension;
    this.#isBulkLoad = isBulkLoad;
    this.#job = new Job(
      () => this.#adoptRows(),
      (cause) => {
        const message = `pgvector will catch up later: ${messageOf(cause)}`;
        brain.warn(new MemoryError('INDEX_UNAVAILABLE', message, { cause }));
      },
    );
  }

  hasPlace(db: StorageAdapter, space: Space): Promise<boolean> {
    return this.#exists(db, this.#table(space));
  }

  async keep(
    write: Write,
    space: Space,
    vectors: readonly KeyedVector[],
    hasPlace = false,
  ): Promise<void> {
    const { db } = write;
    const table = this.#table(space);
    if (!(hasPlace || (await this.#exists(db, table)))) {
      await table.create(db, 'key BIGINT PRIMARY KEY');
      if (!this.#isBulkLoad) await table.createIndex(db);
    }
    const rows = vectors.map(({ key, vector }) => [key, toPgvector(vector)]);
    await insertRows(db, table.name, ['key', 'embedding'], rows, 'ON CONFLICT DO NOTHING');
    await markRows(
      write,
      vectors.map(({ key }) => key),
      IN_STORE,
    );
  }

  async fetch(
    db: StorageAdapter,
    space: Space,
    keys: readonly number[],
  ): Promise<KeyedVector[] | undefined> {
    const table = this.#table(space);
    if (!(await this.#exists(db, table))) return undefined;
    const { sql, parameters } = this.#brain.dialect.inList('key', keys);
    const rows = await db.all<{ key: number; bytes: Uint8Array }>(
      `SELECT key, ${table.bytesSql} AS bytes FROM ${table.name} WHERE ${sql}`,
      parameters,
    );
    return rows.map(({ key, bytes }) => ({ key, vector: fromPgvector(bytes) }));
  }

  search(query: VectorQuery, keywordKeys: number[], settings: FusionSettings): Promise<Fused[]> {
    return this.startSearch(this.#brain.db, query)(keywordKeys, settings);
  }

  startSearch(db: StorageAdapter, query: VectorQuery): PendingSearch {
    const { sql, parameters } = this.#nearestSql(query);
    const asking = db.all<Neighbour & { row: TraceRow }>(
      `WITH ${sql} SELECT key, similarity, to_json(t) AS row FROM dense
       JOIN ${this.#brain.tables.traces} t USING (key) ORDER BY similarity DESC, key DESC`,
      parameters,
    );
    // If the keywords fail, nobody comes for the answer.
    asking.catch(() => {});
    return async (keywordKeys, settings) => {
      const nearest = await asking;
      const rows = new Map(nearest.map(({ key, row }) => [key, row]));
      return fuse(keywordKeys, nearest, settings).map((each) => ({
        ...each,
        row: rows.get(each.key),
      }));
    };
  }

  async discard({ db }: Write, space: Space, keys?: readonly number[]): Promise<void> {
    const table = this.#table(space);
    if (!(await this.#exists(db, table))) return;
    const listed = keys && this.#brain.dialect.inList('key', keys);
    if (listed) await db.run(`DELETE FROM ${table.name} WHERE ${listed.sql}`, listed.parameters);
    else await db.run(`DROP TABLE ${table.name}`);
  }

  /** Returns the vectors to the rows, for a remote store to take, and drops the table. */
  async handBack(space: Space): Promise<void> {
    const brain = this.#brain;
    const table = this.#table(space);
    while (await this.#exists(brain.db, table)) {
      this.#waits.assertOpen();
      await brain.upkeep(async (write) => {
        if (!(await this.#exists(write.db, table))) return;
        const rows = await write.db.all<{ key: number }>(
          `SELECT key FROM ${table.name} ORDER BY key LIMIT ${MOVED_AT_ONCE}`,
        );
        const keys = rows.map(({ key }) => key);
        await holdVectors(write, (await this.fetch(write.db, space, keys)) ?? []);
        await this.discard(write, space, keys.length > 0 ? keys : undefined);
      });
    }
  }

  async follow(): Promise<void> {}

  wake(): void {
    this.#job.soon();
  }

  async flush(): Promise<void> {
    await this.#job.run();
    const space = await readSpace(this.#brain);
    const table = space && this.#table(space);
    if (!table || !(await table.lacksIndex(this.#brain.db))) return;
    await this.#brain.upkeep(async ({ db }) => {
      await liftTimeLimits(db);
      const { size } = (await db.get<{ size: number }>(
        'SELECT pg_total_relation_size(?::regclass) AS size',
        [table.name],
      )) ?? { size: 0 };
      // A graph that outgrows this setting is built on disk, many times slower.
      const { least, most } = BUILD_MEMORY_MB;
      const megabytes = Math.min(Math.max(Math.ceil((size * 2) / 2 ** 20), least), most);
      await db.get(
        `SELECT set_config(name, greatest(setting::bigint, ${megabytes * 1024})::text, true) FROM pg_settings WHERE name = 'maintenance_work_mem'`,
      );
      await db
        .transaction((attempt) => table.createIndex(attempt))
        .catch(async () => {
          // A parallel build takes that memory from /dev/shm, of which a container has only 64 MB.
          await db.run('SET LOCAL max_parallel_maintenance_workers = 0');
          await table.createIndex(db);
        });
      await db.run(`ANALYZE ${table.name}, ${this.#brain.tables.traces}`);
    });
  }

  async status(space: Space | undefined): Promise<TierStatus> {
    const status = { tier: 'pgvector', behind: await countRows(this.#brain, 'sequence > 0') };
    if (!space || !(await this.#table(space).lacksIndex(this.#brain.db))) return status;
    return { ...status, problem: 'The HNSW index is missing, so search is slow. Call catchUp().' };
  }

  async close(): Promise<void> {
    await this.#job.stop();
  }

  #table(space: Space): PgvectorTable {
    const schema = `"${this.#brain.tables.schema}"`;
    const shape = { dimension: space.dimensions, metric: 'cosine' } as const;
    return new PgvectorTable(this.#extension, schema, vectorTableName(space), shape);
  }

  async #exists(db: StorageAdapter, table: PgvectorTable): Promise<boolean> {
    // Not to_regclass, whose cache can miss a table that was created while this write waited.
    const sql =
      "SELECT 1 FROM pg_tables WHERE schemaname = ? AND tablename = split_part(?, '.', 2)";
    return (await db.get(sql, [this.#brain.tables.schema, table.name])) !== null;
  }

  #nearestSql({ space, vector, count, filter, now }: VectorQuery): SqlFragment {
    const { sql, parameters } = traceFilterSql(this.#brain, filter, now);
    const admitted = `FROM ${this.#brain.tables.traces} t WHERE ${sql}`;
    return this.#table(space).nearestSql(vector, count, {
      // A scalar subquery cannot be turned into a join, which would give up the index's order.
      admits: { sql: `(SELECT true ${admitted} AND t.key = v.key)`, parameters },
      keys: { sql: `SELECT t.key ${admitted}`, parameters },
      mayBeNarrow: Object.keys(filter).length > 0,
    });
  }

  /** Moves over the vectors that were stored before pgvector was installed. */
  async #adoptRows(): Promise<void> {
    const brain = this.#brain;
    const isHeld = `SELECT 1 FROM ${brain.tables.embeddings} WHERE sequence > 0 LIMIT 1`;
    while (await brain.db.get(isHeld)) {
      this.#waits.assertOpen();
      await brain.upkeep(async (write) => {
        const space = (await readSpace(brain, write.db)) as Space;
        await this.keep(write, space, await vectorsAfter(brain, write.db, space, 0, MOVED_AT_ONCE));
      });
    }
  }
}
