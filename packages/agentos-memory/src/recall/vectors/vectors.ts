import { messageOf, type StorageAdapter } from '@tracekeep/sql-storage-core';
import { MemoryError } from '../../base/errors.ts';
import { checkFunction, checkOptions } from '../../base/input/checks.ts';
import type { Brain, Write } from '../../store/brain/brain.ts';
import type { OpeningRead } from '../../store/brain/survey.ts';
import type { HybridSearch } from '../hits.ts';
import { idleTimer, Waits } from './background/waits.ts';
import type { VectorSettings } from './config.ts';
import { VectorSearch } from './hybrid-search.ts';
import { Backfill, type Progress } from './pipeline/backfill.ts';
import { Embedder } from './pipeline/embedder.ts';
import { Pipeline } from './pipeline/pipeline.ts';
import {
  type EmbeddingModel,
  readSpace,
  spaceAtOpening,
  toVector,
  vectorTableName,
} from './space.ts';
import { openTier, readPgvector, type TierOptions } from './tiers/open-tier.ts';
import type { Tier } from './tiers/tier.ts';
import { elsewhere, VectorKeeper } from './vector-keeper.ts';
import { countMissing, countRows, FAILED, IN_STORE } from './vector-rows.ts';

/** How long closing waits for an embedder or a store. */
const CLOSING_GRACE_MS = 1000;

/** A trace whose vector has left the embeddings table. */
const readMoved = (db: StorageAdapter, tables: Brain['tables']) =>
  db.get<{ key: number }>(
    `SELECT trace_key AS key FROM ${tables.embeddings} WHERE sequence = ${IN_STORE} LIMIT 1`,
  );

export const VECTOR_READS: readonly OpeningRead<unknown>[] = [readPgvector, readMoved];

export interface VectorHealth extends Partial<EmbeddingModel> {
  /** `exact`, `hnsw`, `pgvector` or the store's kind; `none` with neither embedder nor vectors. */
  tier: string;
  /** Versions of traces that have a vector. */
  embedded: number;
  /** Those that have none yet. */
  missing: number;
  /** `missing`, plus the vectors and changes that the index or store has yet to take. */
  lag: number;
  /** What is wrong, if anything is, and what to do about it. */
  problem?: string;
}

export interface EmbeddingJobOptions {
  /** Called after each batch. `done` includes what an earlier, interrupted run did. */
  onProgress?: (done: number, total: number) => void;
}

/** A brain's embeddings: making them, keeping them on its tier, and searching them. */
export class Vectors {
  /** Undefined without an embedder. */
  readonly hybrid: HybridSearch | undefined;
  readonly #brain: Brain;
  readonly #waits: Waits;
  readonly #keeper: VectorKeeper;
  readonly #pipeline: Pipeline | undefined;
  readonly #backfill: Backfill | undefined;
  /** The keys that `put` has served in each write. */
  readonly #given = new WeakMap<Write, Set<number>>();
  readonly #deferred = new WeakSet<Write>();
  #isBulkLoad = false;
  #grace: ReturnType<typeof setTimeout> | undefined;

  private constructor(brain: Brain, waits: Waits, tier: Tier, config: VectorSettings | undefined) {
    this.#brain = brain;
    this.#waits = waits;
    this.#keeper = new VectorKeeper(brain, tier);
    if (!config) return;
    const pipeline = new Pipeline(brain, new Embedder(config, waits), this.#keeper, waits);
    const backfill = new Backfill(brain, pipeline, this.#keeper, waits);
    this.#pipeline = pipeline;
    this.#backfill = backfill;
    this.hybrid = new VectorSearch({ brain, tier, pipeline, backfill, waits }, config);
  }

  /** `config` has been checked. */
  static async open(
    brain: Brain,
    config: VectorSettings,
    options: TierOptions = {},
  ): Promise<Vectors> {
    const waits = new Waits();
    const embeds = !options.readOnly && Boolean(config.embed ?? config.embedMany);
    const onLost = embeds ? () => vectors.#backfill?.resume() : undefined;
    const tier = await waits.attend(() => openTier(brain, waits, config, { ...options, onLost }));
    const vectors: Vectors = new Vectors(brain, waits, tier, embeds ? config : undefined);
    vectors.#isBulkLoad = options.bulkLoad ?? false;
    if (!options.readOnly) await vectors.#start();
    return vectors;
  }

  /** The model that the stored vectors come from, if there are any. */
  async model(db?: StorageAdapter): Promise<EmbeddingModel | undefined> {
    const space = await readSpace(this.#brain, db);
    if (!space) return undefined;
    return {
      ...(space.model !== undefined && { model: space.model }),
      dimensions: space.dimensions,
    };
  }

  /** The vectors of those of the traces that have one, wherever they are. */
  read(keys: readonly number[], db?: StorageAdapter): Promise<Map<number, Float32Array>> {
    return this.#waits.attend(() => this.#keeper.read(keys, db));
  }

  /**
   * Stores vectors made elsewhere, in the write that adds their traces, and says how many. Those of
   * another model than the brain's or its embedder's, and invalid ones, are left to the embedder.
   */
  async put(
    write: Write,
    model: string | undefined,
    entries: readonly { key: number; embedding: ArrayLike<number> }[],
  ): Promise<number> {
    const vectors = entries.flatMap(({ key, embedding }) => {
      const vector = toVector(embedding);
      return typeof vector === 'string' ? [] : { key, vector };
    });
    const dimensions = vectors[0]?.vector.length;
    if (!dimensions) return 0;
    let space = await readSpace(this.#brain, write.db);
    const own = space ?? { model, dimensions, ...this.#pipeline?.embedder.options };
    if (own.model !== model || (!space && own.dimensions !== dimensions)) return 0;
    space ??= await this.#keeper.begin(write, { model, dimensions });

    const kept = await this.#keeper.keep(write, space, vectors);
    const given = this.#given.get(write) ?? new Set();
    for (const { key } of kept) given.add(key);
    this.#given.set(write, given);
    return kept.length;
  }

  /** Leaves this write's new traces to the background, so that a long import need not wait. */
  embedLater(write: Write): void {
    this.#deferred.add(write);
  }

  /** Resolves once the index or store has every vector and change, and rejects if it is down. */
  flush(): Promise<void> {
    return this.#waits.attend(() => this.#keeper.tier.flush());
  }

  /** Embeds what has no vector, and brings the index or store up to date. */
  catchUp(options?: EmbeddingJobOptions): Promise<VectorHealth> {
    return this.#job(options, async (onProgress) => {
      // First, so that vectors which a store turns out to have lost are embedded in this call.
      if (this.#keeper.tier.isRemote) await this.#keeper.tier.flush();
      await this.#backfill?.catchUp(onProgress);
    });
  }

  /** Replaces every vector with this embedder's, or goes on where an interrupted call stopped. */
  reembed(options?: EmbeddingJobOptions): Promise<VectorHealth> {
    return this.#job(options, async (onProgress) => {
      if (this.#backfill) return this.#backfill.reembed(onProgress);
      throw new MemoryError('DISABLED', 'reembed needs an embedder. Pass `embed` or `embedMany`.');
    });
  }

  async health(): Promise<VectorHealth> {
    const brain = this.#brain;
    const space = await readSpace(brain);
    if (!space && !this.#pipeline) return { tier: 'none', embedded: 0, missing: 0, lag: 0 };
    const { tier, behind, problem: tierProblem } = await this.#keeper.tier.status(space);
    const missing = await countMissing(brain);
    if (space) this.#pipeline?.guard.judge(space);
    const fault = this.#pipeline?.guard.mismatch ?? this.#pipeline?.fault;
    const problem = fault?.message ?? (await this.#strayVectors())?.message ?? tierProblem;
    return {
      tier,
      ...(await this.model()),
      embedded: await countRows(brain, `sequence > ${FAILED}`),
      missing,
      lag: missing + behind,
      ...(problem && { problem }),
    };
  }

  /** Gives the work under way a moment, and then ends it. Whatever is left resumes at the next open. */
  interrupt(): void {
    this.#grace ??= idleTimer(() => this.#waits.end(), CLOSING_GRACE_MS);
  }

  close(): Promise<void> {
    this.interrupt();
    return this.#waits.attend(async () => {
      try {
        await this.#backfill?.close();
        await this.#keeper.tier.close();
      } catch (cause) {
        const message = `The vector index will catch up at the next opening: ${messageOf(cause)}`;
        this.#brain.warn(new MemoryError('INDEX_UNAVAILABLE', message, { cause }));
      }
      clearTimeout(this.#grace);
      this.#waits.end();
    });
  }

  async #start(): Promise<void> {
    const brain = this.#brain;
    const { tier } = this.#keeper;
    brain.listen({
      beforeCommit: async (write) => {
        if (!this.#deferred.has(write)) this.#backfill?.leaveToWriter(write);
        if (write.erased.length > 0) await this.#keeper.erase(write);
      },
      afterCommit: (write) => this.#follow(write),
    });
    if (this.#pipeline || tier.isRemote) tier.wake();
    if (!this.#pipeline) return;
    const space = spaceAtOpening(brain);
    if (space) this.#pipeline.guard.judge(space);
    const { present, answer } = brain.atOpening;
    const mayStray = space && !present.has(vectorTableName(space)) && (await answer(readMoved));
    const warning = (mayStray && (await this.#strayVectors())) || tier.shortcoming;
    if (warning) brain.warn(warning);
    this.#backfill?.resume();
  }

  /** The fault of a brain whose vectors went to another store than this tier's. */
  async #strayVectors(): Promise<MemoryError | undefined> {
    const { db, tables } = this.#brain;
    if (this.#keeper.tier.isRemote) return undefined;
    const moved = await readMoved(db, tables);
    const space = moved && (await readSpace(this.#brain));
    return space && !(await this.#keeper.tier.fetch(db, space, [moved.key]))?.length
      ? elsewhere()
      : undefined;
  }

  #follow(write: Write): Promise<void> | undefined {
    const { tier } = this.#keeper;
    const given = this.#given.get(write);
    const added = given ? write.added.filter(({ key }) => !given.has(key)) : write.added;
    const isDeferred = this.#deferred.has(write);
    const embeds = this.#backfill && added.length > 0 && !isDeferred;
    if (isDeferred) this.#backfill?.wake();
    if (given && (tier.isRemote || !this.#isBulkLoad)) tier.wake();
    // A scrub that erases nothing ends one that was cut short, perhaps before it reached the files.
    const erases = write.scrub || write.erased.length > 0;
    if (!embeds && !erases && write.changed.length === 0) return undefined;
    return this.#waits.attend(async () => {
      if (erases) await tier.follow('erased');
      if (embeds) await this.#backfill?.embedNew(added, write.calls);
      else await this.#inherit(added);
      if (write.changed.length > 0) await tier.follow('changed');
    });
  }

  /** Without an embedder, a change of tags or metadata still keeps its vector. */
  async #inherit(added: Write['added']): Promise<void> {
    const brain = this.#brain;
    const space = added.length > 0 && (await readSpace(brain));
    // Vectors that cannot be reached now are filled in by the next process with an embedder.
    const inherited = space ? await this.#keeper.inherited(added).catch(() => []) : [];
    if (!space || inherited.length === 0) return;
    await brain.upkeep(async (write) => {
      const current = await readSpace(brain, write.db);
      if (current?.generation === space.generation)
        await this.#keeper.keep(write, space, inherited);
    });
  }

  #job(options: unknown, work: (onProgress?: Progress) => Promise<void>): Promise<VectorHealth> {
    return this.#waits.attend(async () => {
      const { onProgress } = checkOptions<EmbeddingJobOptions>(options, {
        onProgress: checkFunction,
      });
      await work(onProgress);
      await this.#keeper.tier.flush();
      await this.#brain.save();
      return this.health();
    });
  }
}
