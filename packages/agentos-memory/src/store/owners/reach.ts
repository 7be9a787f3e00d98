import type { TracekeepError } from '@tracekeep/sql-storage-core';
import { MemoryError } from '../../base/errors.ts';
import { invalidArgument, isRecord } from '../../base/input/checks.ts';
import type { Owner } from '../model/trace.ts';
import { assertAllSet } from '../traces/purge-guards.ts';
import { checkOwner, checkOwners } from '../traces/trace-input.ts';

interface Policy {
  requireOwner: boolean;
  warnOfUnsetId(): void;
}

const OWNER_FIELDS = ['scope', 'scopeId', 'userId'] as const;

/** Options are checked and copied by their own keys, which would drop a class's `get scopeId()`. */
function withOwnOwner<Options>(options: Options): Options {
  if (!isRecord(options)) return options;
  const inherited = ['scope', 'scopeId', 'owners'].filter(
    (name) => name in options && !Object.hasOwn(options, name),
  );
  if (inherited.length === 0) return options;
  return { ...options, ...Object.fromEntries(inherited.map((name) => [name, options[name]])) };
}

/** Whose rows a call may touch. Every option that can name an owner passes through here. */
export class Reach {
  /** Set in what `forOwner` gives. */
  readonly owner: Owner | undefined;
  readonly #policy: Policy;

  private constructor(policy: Policy, owner?: Owner) {
    this.#policy = policy;
    this.owner = owner;
  }

  static everyone(requireOwner: boolean, warn: (warning: TracekeepError) => void): Reach {
    let warned = false;
    return new Reach({
      requireOwner,
      warnOfUnsetId() {
        if (warned) return;
        warned = true;
        const message =
          'A call was given a scopeId that is undefined, so it is not confined to one owner. Use forOwner({ scopeId }), which refuses that, and set requireOwner: true.';
        warn(new MemoryError('INVALID_ARGUMENT', message));
      },
    });
  }

  narrowedTo(owner: unknown): Reach {
    const checked = checkOwner(owner, 'owner');
    this.#assertOwn(checked);
    return new Reach(this.#policy, Object.freeze(checked));
  }

  /** A call's options or `owner` argument, with the owner that it is confined to filled in. */
  one<Options extends object | undefined>(passed: Options): Options {
    const options = withOwnOwner(passed);
    const given: unknown = options === undefined ? {} : options;
    const { requireOwner, warnOfUnsetId } = this.#policy;
    if (!isRecord(given)) {
      if (this.owner || requireOwner) throw invalidArgument('options', 'an object', given);
      return options;
    }
    if (this.owner) {
      this.#assertOwn(given);
      return { ...options, ...this.owner };
    }
    if (requireOwner) {
      if (given.scopeId === undefined || given.scopeId === '') throw ownerRequired();
      return { ...options, scope: given.scope ?? 'user' };
    }
    if (given.scopeId === undefined && 'scopeId' in given) warnOfUnsetId();
    return options;
  }

  /** `one`, for a call that also takes `owners`. */
  several<Options extends object | undefined>(passed: Options): Options {
    const options = withOwnOwner(passed);
    const given: unknown = options;
    if (isRecord(given) && given.owners !== undefined) {
      if (!this.owner) return options;
      for (const owner of checkOwners(given.owners, 'owners')) this.#assertOwn(owner);
    } else if (isRecord(given) && 'owners' in given && given.scopeId === undefined) {
      return this.one({ ...options, scopeId: undefined });
    }
    return this.one(options);
  }

  /** `one`, for each item of a list. Whatever is no list is left for the call to refuse. */
  each<Item extends object>(items: readonly Item[]): readonly Item[] {
    return Array.isArray(items) ? items.map((item) => this.one(item)) : items;
  }

  /** The arguments of `purge`, which may name the owner in either. An unset one must stay unset. */
  purge<Target>(idOrFilter: Target, within?: Partial<Owner>): [Target, Partial<Owner> | undefined] {
    const [target, owner] = [withOwnOwner(idOrFilter), withOwnOwner(within)];
    assertAllSet(owner);
    if (!isRecord(target)) return [target, this.one(owner)];
    assertAllSet(target);
    if (this.owner) this.#assertOwn(target);
    if (!('scopeId' in target || 'owners' in target)) {
      const { scope } = target as Partial<Owner>;
      return [target, this.one(scope && owner ? { scope, ...owner } : owner)];
    }
    return [this.several({ ...(owner?.scope && { scope: owner.scope }), ...target }), owner];
  }

  /** For a call that has no way to name an owner. */
  implied(): Partial<Owner> {
    return this.one({});
  }

  /** `one`, for a conversation, which calls its owner's id `userId`. */
  user<Input extends object>(input: Input): Input {
    if (!isRecord(input)) return input;
    if (!this.owner) {
      if (this.#policy.requireOwner && !input.userId) throw ownerRequired();
      return input;
    }
    this.#assertOwn(input);
    return { ...input, scope: this.owner.scope, userId: this.owner.scopeId };
  }

  #assertOwn(given: Partial<Record<(typeof OWNER_FIELDS)[number], unknown>>): void {
    if (!this.owner) return;
    const own = { ...this.owner, userId: this.owner.scopeId };
    const other = OWNER_FIELDS.find((name) => (given[name] ?? own[name]) !== own[name]);
    if (!other) return;
    throw new MemoryError(
      'INVALID_ARGUMENT',
      `This memory is confined to one owner, and ${other} names another. Leave it out, or call the memory that forOwner was called on.`,
    );
  }
}

function ownerRequired(): MemoryError {
  return new MemoryError(
    'INVALID_ARGUMENT',
    'This call names no owner, and requireOwner is set. Make it through forOwner({ scopeId }), or give it a scopeId.',
  );
}
