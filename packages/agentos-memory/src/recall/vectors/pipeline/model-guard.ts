import { naming } from '../../../base/api-terms.ts';
import { MemoryError } from '../../../base/errors.ts';
import type { Brain } from '../../../store/brain/brain.ts';
import { selectTraces } from '../../../store/traces/select.ts';
import { norm, similarityTo } from '../nearest/neighbours.ts';
import { describeModel, type Space } from '../space.ts';
import type { VectorKeeper } from '../vector-keeper.ts';
import { FAILED } from '../vector-rows.ts';
import { type Embedder, type Fault, isVector } from './embedder.ts';

/** One model gives the same text nearly the same vector, on any hardware. */
const SAME_VECTOR = 0.98;

/** Decides whether this process's embedder is the one that the stored vectors come from. */
export class ModelGuard {
  /** Why the embedder is not in use, if it is not. */
  mismatch: MemoryError | undefined;
  readonly #brain: Brain;
  readonly #embedder: Embedder;
  readonly #keeper: VectorKeeper;
  #verdict: { generation: number; fits: boolean } | undefined;
  /** Whether the embedder has given a vector of the stored length, so that another length is a slip. */
  #isProven = false;
  /** The generation last warned of. Calls that overlap, or start from an older one, reach a verdict again. */
  #warnedOf: number | undefined;

  constructor(brain: Brain, embedder: Embedder, keeper: VectorKeeper) {
    this.#brain = brain;
    this.#embedder = embedder;
    this.#keeper = keeper;
  }

  /** What the names and declared lengths say. Undefined where only trying can tell. */
  judge(space: Space): boolean | undefined {
    if (this.#verdict?.generation === space.generation) return this.#verdict.fits;
    const { model, dimensions = space.dimensions } = this.#embedder.options;
    if (dimensions !== space.dimensions) return this.#decide(space, false);
    if (model !== undefined && space.model !== undefined) {
      return this.#decide(space, model === space.model);
    }
    // Two unnamed models are taken for one, unless somebody has re-embedded since this one's last use.
    return model === space.model && !this.#verdict ? this.#decide(space, true) : undefined;
  }

  /** Whether the latest verdict is for this space, and the embedder has lived up to it. */
  vouchesFor({ generation }: Space): boolean {
    return this.#verdict?.generation === generation && this.#verdict.fits && this.#isProven;
  }

  /** Where names do not settle it, embeds a stored trace again. `strict` trusts no lack of names. */
  async fits(space: Space, strict = false): Promise<boolean | Fault> {
    const judged = this.judge(space);
    if (judged !== undefined && !(strict && judged && space.model === undefined)) return judged;
    const brain = this.#brain;
    const [trace] = await selectTraces(brain, brain.db, {
      sql: `key = (SELECT max(trace_key) FROM ${brain.tables.embeddings} WHERE sequence > ${FAILED})`,
      parameters: [],
    });
    const stored = trace && (await this.#keeper.read([trace.key])).get(trace.key);
    // With no vector to compare, nothing shows that the two are one model.
    if (!stored) return this.#decide(space, false);
    const [fresh] = await this.#embedder.documents([trace.content], true);
    if (!isVector(fresh)) return fresh as Fault;
    const isSame =
      fresh.length === stored.length && similarityTo(fresh)(stored, norm(stored)) > SAME_VECTOR;
    return this.#decide(space, isSame, fresh.length);
  }

  /** This process has just started the space with its own embedder. */
  adopt(space: Space): void {
    this.#decide(space, true);
    this.#isProven = true;
  }

  /** False if the lengths show that the embedder is another model after all. */
  observe(space: Space, lengths: readonly number[]): boolean {
    this.#isProven ||= lengths.includes(space.dimensions);
    if (lengths.length === 0) return true;
    if (this.#isProven) this.mismatch = undefined;
    else this.#report(space, lengths[0]);
    return this.#isProven;
  }

  #decide(space: Space, fits: boolean, dimensions?: number): boolean {
    this.#verdict = { generation: space.generation, fits };
    this.#isProven = false;
    this.mismatch = undefined;
    if (!fits) this.#report(space, dimensions);
    return fits;
  }

  #report(space: Space, dimensions: number | undefined): void {
    if (this.mismatch) return;
    const own = describeModel({ dimensions, ...this.#embedder.options });
    this.mismatch = naming(
      new MemoryError(
        'EMBEDDING_MISMATCH',
        `This brain's vectors come from ${describeModel(space)}, and the embedder is another: ${own}. Recall uses keywords alone. Go back to that model, or call reembed() to switch.`,
      ),
      { call: 'reembed', written: 'call reembed()' },
    );
    if (this.#warnedOf !== space.generation) this.#brain.warn(this.mismatch);
    this.#warnedOf = space.generation;
  }
}
