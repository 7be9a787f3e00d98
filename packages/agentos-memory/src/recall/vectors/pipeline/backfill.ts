import { messageOf } from '@tracekeep/sql-storage-core';
import { MemoryError } from '../../../base/errors.ts';
import type { Brain, Write } from '../../../store/brain/brain.ts';
import type { StoredTrace } from '../../../store/model/stored-trace.ts';
import { selectTraces } from '../../../store/traces/select.ts';
import { Job } from '../background/job.ts';
import type { Waits } from '../background/waits.ts';
import { readSpace, writeSpace } from '../space.ts';
import type { VectorKeeper } from '../vector-keeper.ts';
import { countMissing, FAILED, isGapSql } from '../vector-rows.ts';
import { Claims } from './claims.ts';
import { FAILURES_IN_A_ROW, isFault, isVector } from './embedder.ts';
import type { BatchResult, Pipeline } from './pipeline.ts';

export type Progress = (done: number, total: number) => void;

/** A burst of recalls looks for other processes' gaps no more often than this. */
const GAP_CHECK_MS = 1000;
const SAMPLE_TEXTS = 3;
const RETRY_ROUNDS = 3;

/** Sees to it that every version of every trace gets a vector: new ones at once, the rest later. */
export class Backfill {
  readonly #brain: Brain;
  readonly #pipeline: Pipeline;
  readonly #keeper: VectorKeeper;
  readonly #waits: Waits;
  readonly #job: Job;
  readonly #claims = new Claims(() => this.wake());
  /** The embedding that writers have under way. */
  readonly #writes = new Set<Promise<unknown>>();
  /** Where the last round of retries gave up, so that bad texts cannot keep others from a turn. */
  #retriedUpTo = 0;
  #retryAt = 0;
  #retryMs = GAP_CHECK_MS;
  /** Callers of `catchUp` and `reembed` that wait for the background to pause. */
  #waiting = 0;

  constructor(brain: Brain, pipeline: Pipeline, keeper: VectorKeeper, waits: Waits) {
    this.#brain = brain;
    this.#pipeline = pipeline;
    this.#keeper = keeper;
    this.#waits = waits;
    this.#job = new Job(
      () => this.#inBackground(),
      (cause) => {
        const message = `Missing vectors will be filled in later: ${messageOf(cause)}`;
        brain.warn(new MemoryError('EMBEDDING_FAILED', message, { cause }));
      },
    );
    pipeline.onRecovery = () => this.resume();
  }

  /** Looks for gaps before long. */
  wake(): void {
    this.#job.soon(GAP_CHECK_MS);
  }

  /** Looks for gaps, and tries failed texts again, at once. */
  resume(): void {
    this.#retryAt = 0;
    this.#retryMs = GAP_CHECK_MS;
    this.#job.resume();
  }

  /** Before the commit, since a search for gaps can see a write before its writer hears of it. */
  leaveToWriter({ added, ended }: Write): void {
    this.#claims.add(added, ended);
  }

  /** Returns once the traces have their vectors, unless the embedder is down. */
  async embedNew(traces: readonly StoredTrace[], callers: number): Promise<void> {
    const { batchSize } = this.#pipeline.embedder.options;
    const work = async () => {
      for (let start = 0; start < traces.length; ) {
        // One text is enough to try an embedder that is down.
        const batch = traces.slice(start, start + (this.#pipeline.circuit.isDown ? 1 : batchSize));
        start += batch.length;
        const result = await this.#pipeline.embed(batch, 'write', callers);
        if (result === 'mismatch') break;
        if (result !== 'done') this.#job.retry();
        if (result === 'down') break;
      }
      await this.#keeper.tier.follow('kept');
      return true;
    };
    const isDone = await this.#pipeline.circuit
      .call(() => {
        const running = work();
        // A trial of an embedder that is down outlasts its write.
        this.#claims.add(traces, running);
        this.#writes.add(running);
        return running.finally(() => this.#writes.delete(running));
      })
      .catch((error: unknown) => {
        this.#job.retry();
        if (!this.#waits.ended) throw error;
      });
    if (!isDone) this.#job.retry();
  }

  /** Rejects if the embedder is down or is another model. Texts that it refuses stay missing. */
  catchUp(onProgress?: Progress): Promise<void> {
    return this.#inForeground(() => this.#fillAll(onProgress));
  }

  reembed(onProgress?: Progress): Promise<void> {
    const brain = this.#brain;
    return this.#inForeground(async () => {
      const generation = await this.#startOver();
      await this.#fillAll(onProgress);
      await this.#finish(generation);
      await brain.save();
    });
  }

  /** A short-lived process gets no background turn, so what is due runs now, until the waits end. */
  async close(): Promise<void> {
    const isDue = await this.#job.stop();
    await Promise.allSettled(this.#writes);
    if (isDue && !this.#pipeline.fault) await this.#job.run().catch(() => {});
  }

  #inForeground(work: () => Promise<void>): Promise<void> {
    this.#waiting++;
    return this.#job.exclusive(async () => {
      this.#waiting--;
      await Promise.allSettled(this.#writes);
      await work().catch((error: unknown) => {
        this.#job.retry();
        throw error;
      });
    });
  }

  async #inBackground(): Promise<'again' | undefined> {
    const goOn = () => this.#waiting === 0;
    const result = await this.#fill('gap', goOn);
    if (result === 'mismatch') return undefined;
    if (result === 'down' || !goOn()) return 'again';
    if (performance.now() < this.#retryAt) return 'again';
    if ((await this.#fill('retry', goOn)) === 'done') {
      this.#retryMs = GAP_CHECK_MS;
      const space = await readSpace(this.#brain);
      if (space?.isPartial && (await countMissing(this.#brain)) === 0)
        await this.#finish(space.generation);
      return undefined;
    }
    this.#retryAt = performance.now() + this.#retryMs / 4;
    this.#retryMs = Math.min(this.#retryMs * 2, 600_000);
    return 'again';
  }

  async #fillAll(onProgress?: Progress): Promise<void> {
    const brain = this.#brain;
    const { guard } = this.#pipeline;
    const all = await brain.db.get<{ count: number }>(
      `SELECT count(*) AS count FROM ${brain.tables.traces}`,
    );
    const total = all?.count ?? 0;
    let done = Math.max(0, total - (await countMissing(brain)));
    const advance = (count: number) => {
      done = Math.min(total, done + count);
      onProgress?.(done, total);
      return true;
    };
    advance(0);
    this.#retriedUpTo = 0;
    // Each round gets past the texts that stopped the one before.
    for (let round = 0; round < RETRY_ROUNDS; round++) {
      if ((await this.#fill('retry', advance)) !== 'down') break;
    }
    const result = await this.#fill('gap', advance);
    const space = await readSpace(brain);
    if (space) guard.judge(space);
    if (guard.mismatch) throw guard.mismatch;
    const isDown =
      result === 'down' || (this.#pipeline.circuit.isDown && (await countMissing(brain)) > 0);
    if (isDown && this.#pipeline.fault) throw this.#pipeline.fault;
    if (result !== 'done') this.#job.retry();
  }

  /** One pass over the traces that were never tried, or those that failed. */
  async #fill(occasion: 'gap' | 'retry', goOn: (count: number) => boolean): Promise<BatchResult> {
    const brain = this.#brain;
    const limit = `LIMIT ${this.#pipeline.embedder.options.batchSize}`;
    const sql =
      occasion === 'gap'
        ? `${isGapSql(brain, '?')} ORDER BY t.key ${limit}`
        : `t.key IN (SELECT trace_key FROM ${brain.tables.embeddings} WHERE sequence = ${FAILED} AND trace_key > ? ORDER BY trace_key ${limit}) ORDER BY t.key`;
    let after = occasion === 'gap' ? 0 : this.#retriedUpTo;
    let overall: BatchResult = after > 0 ? 'failed' : 'done';
    for (;;) {
      const { page, unclaimed: traces } = await this.#claims.sift(() =>
        selectTraces(brain, brain.db, { sql, parameters: [after] }),
      );
      const last = page.at(-1);
      if (occasion === 'retry') this.#retriedUpTo = last?.key ?? 0;
      if (!last) return overall;
      if (traces.length > 0) {
        const result = await this.#pipeline.embed(traces, occasion);
        this.#keeper.tier.wake();
        if (result === 'down' && occasion === 'retry') {
          this.#retriedUpTo = (page[FAILURES_IN_A_ROW - 1] ?? last).key;
        }
        if (result === 'down' || result === 'mismatch') return result;
        if (result === 'failed') overall = result;
      }
      if (!goOn(traces.length)) return 'failed';
      after = last.key;
      await this.#waits.breathe();
    }
  }

  /** Gives up the stored vectors, once the embedder has shown that it works, unless this resumes. */
  async #startOver(): Promise<number | undefined> {
    const brain = this.#brain;
    const { embedder, guard } = this.#pipeline;
    const traces = await selectTraces(brain, brain.db, {
      sql: `1 = 1 ORDER BY key DESC LIMIT ${SAMPLE_TEXTS}`,
      parameters: [],
    });
    const texts = traces.length > 0 ? traces.map(({ content }) => content) : ['memory'];
    const outcomes = await embedder.documents(texts, false);
    const dimensions = outcomes.find(isVector)?.length;
    if (!dimensions) throw outcomes.find(isFault)?.error;
    const { model, dimensions: declared = dimensions } = embedder.options;
    if (declared !== dimensions) {
      const message = `embeddings.dimensions is ${declared}, but the embedder returns ${dimensions}. Nothing was changed.`;
      throw new MemoryError('EMBEDDING_MISMATCH', message);
    }

    const current = await readSpace(brain);
    const isSameShape = current?.isPartial && current.dimensions === dimensions;
    if (isSameShape && (await guard.fits(current, true)) === true) return current.generation;
    const space = await brain.write((write) =>
      this.#keeper.begin(write, { model, dimensions }, true),
    );
    guard.adopt(space);
    // The sidecar or the store still has the earlier vectors.
    await this.#keeper.tier.follow('erased');
    return space.generation;
  }

  #finish(generation: number | undefined): Promise<void> {
    return this.#brain.write(async (write) => {
      const space = await readSpace(this.#brain, write.db);
      if (space && space.generation === generation)
        await writeSpace(write, { ...space, isPartial: false });
    });
  }
}
