import type { Owner } from '@tracekeep/agentos-memory';

/** The owner that flags or a request name, without the undefined keys that the library warns of. */
export function namedOwner({ scope, scopeId }: Partial<Owner>): Partial<Owner> {
  return { ...(scope && { scope }), ...(scopeId !== undefined && { scopeId }) };
}
