import type { Memory, Owner } from '@tracekeep/agentos-memory';
import { CommandError } from '../exit.ts';
import { namedOwner } from '../owner.ts';

/**
 * Only the library's own ids are completed. They have one length, so a whole id that is gone never
 * leads to another, as the imported `note1` would to `note12`.
 */
const OWN_ID = /^[0-9a-z]{22}$/;
/** Fewer characters are more likely a slip than an id. */
const SHORTEST_PREFIX = 4;

/** The id that `given` is or begins. Where there is none, the call that follows says so. */
export async function wholeId(mem: Memory, given: string, flags: Partial<Owner>): Promise<string> {
  if (given.length < SHORTEST_PREFIX) return given;
  const ids = await mem.completeId(given, namedOwner(flags));
  const [first = given] = ids;
  if (ids.length <= 1) return OWN_ID.test(first) ? first : given;
  throw new CommandError(
    `Several ids begin with "${given}", such as ${ids.slice(0, 3).join(', ')}. Give more of it.`,
  );
}
