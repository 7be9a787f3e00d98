import { type OwnerHealth, ownerHealthOf } from './health.ts';
import { type Access, MemoryCalls } from './memory-calls.ts';
import { type Erased, eraseOwner } from './store/erase-owner.ts';
import type { Owner, OwnerInput } from './store/model/trace.ts';
import { writeAndScrub } from './store/traces/scrub.ts';

/** A memory as one owner has it. A call that names another owner is refused. */
export class OwnerMemory extends MemoryCalls {
  readonly owner: Readonly<Owner>;
  readonly #access: Access;

  /** @internal */
  constructor(whole: Access, owner: OwnerInput) {
    const access = { ...whole, reach: whole.reach.narrowedTo(owner) };
    super(access);
    this.#access = access;
    this.owner = access.reach.owner as Owner;
  }

  /** How much the owner has. */
  health(): Promise<OwnerHealth> {
    return this.#access.engine.use((engine) => ownerHealthOf(engine, this.owner));
  }

  /**
   * Deletes all of the owner for good, from every table, index and store. If it fails, repeat it:
   * it resolves only once no copy is left.
   */
  erase(): Promise<Erased> {
    return this.#access.engine.use(async ({ config, brain, keywords, vectors }) => {
      // The index may still hold words of rows that went without a purge, such as replaced chunks.
      await keywords.compact();
      const erased = await writeAndScrub(brain, (write) => eraseOwner(write, this.owner));
      if (config.vectorStore || config.store === 'qdrant' || config.store === 'pinecone') {
        await vectors.flush();
      }
      return erased;
    });
  }

  /** For code that takes either kind of memory. Any other owner is refused. */
  forOwner(owner: OwnerInput): OwnerMemory {
    return new OwnerMemory(this.#access, owner);
  }
}
