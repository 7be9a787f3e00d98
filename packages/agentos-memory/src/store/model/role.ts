import type { Metadata } from '../../base/input/json.ts';

/** A side of a chat between a person and an assistant. Chats between people have no roles. */
export type Role = 'user' | 'assistant';

const ROLES = new Map<string, Role>([
  ['user', 'user'],
  ['human', 'user'],
  ['assistant', 'assistant'],
  ['ai', 'assistant'],
  ['model', 'assistant'],
  ['bot', 'assistant'],
]);

export const ROLE_NAMES: readonly string[] = [...ROLES.keys()];

/** Written just so, this name of a role is a person's. */
export const PERSONS_NAME = 'Ai';

function roleNamed(name: unknown): Role | undefined {
  return typeof name === 'string' ? ROLES.get(name.toLowerCase()) : undefined;
}

export function roleOf(trace: { author?: string; metadata?: Metadata }): Role | undefined {
  const { author, metadata } = trace;
  return roleNamed(metadata?.role) ?? (author === PERSONS_NAME ? undefined : roleNamed(author));
}
