import { z } from 'zod';
import { namedOwner } from '../../owner.ts';
import { amount, CHANGES, FILTER, flag, limit, ONE, OWNER, SETTINGS, text } from '../api/fields.ts';
import { trace } from '../api/models.ts';
import { type Route, route } from '../api/route.ts';
import { badRequest, notFound } from '../refusal.ts';

const DRAFT = {
  ...CHANGES,
  ...OWNER,
  content: z.string(),
  supersedes: text.describe('The id of a memory that this one replaces'),
  dedup: flag.describe('false stores it even where another has the same text'),
};
const status = z.enum(['active', 'forgotten', 'all']).optional();
const purged = z.object({ purged: z.int() });

export const MEMORY_ROUTES: Route[] = [
  route({
    id: 'remember',
    method: 'POST',
    path: '/v1/memories',
    summary: 'Store a memory. The same text again gives the one that is there',
    input: { ...DRAFT, ...SETTINGS },
    output: trace,
    run: ({ memory }, { content, ...options }) => memory.remember(content, options),
  }),
  route({
    id: 'rememberMany',
    method: 'POST',
    path: '/v1/memories/batch',
    summary: 'Store all of the items or none. The owner is that of those which name none',
    input: { items: z.array(z.strictObject(DRAFT)), ...OWNER, ...SETTINGS },
    output: z.array(trace),
    run: ({ memory }, { items, redact, link, ...owner }) =>
      memory.rememberMany(
        items.map((item) => (item.scopeId === undefined ? { ...owner, ...item } : item)),
        { redact, link },
      ),
  }),
  route({
    id: 'list',
    method: 'GET',
    path: '/v1/memories',
    summary: 'List memories, the newest first',
    input: {
      ...FILTER,
      status,
      limit,
      offset: amount,
      cursor: text.describe("The id of the previous page's last memory"),
      order: z.enum(['asc', 'desc']).optional(),
    },
    output: z.array(trace),
    run: ({ memory }, options) => memory.list(options),
  }),
  route({
    id: 'get',
    method: 'GET',
    path: '/v1/memories/{id}',
    summary: 'Get one memory',
    input: { ...ONE, includeForgotten: flag },
    output: trace,
    run: async ({ memory }, { id, ...options }) =>
      (await memory.get(id, options)) ?? notFound('memory', id),
  }),
  route({
    id: 'update',
    method: 'PATCH',
    path: '/v1/memories/{id}',
    summary: 'Store a new version, and keep the earlier one',
    input: { ...ONE, ...CHANGES, redact: SETTINGS.redact },
    output: trace,
    run: ({ memory }, { id, scope, scopeId, ...changes }) =>
      memory.update(id, changes, namedOwner({ scope, scopeId })),
  }),
  route({
    id: 'forget',
    method: 'DELETE',
    path: '/v1/memories/{id}',
    summary: 'Hide a memory until it is restored',
    input: ONE,
    output: z.object({ id: z.string(), forgotten: z.boolean() }),
    async run({ memory }, { id, ...owner }) {
      await memory.forget(id, owner);
      return { id, forgotten: true };
    },
  }),
  route({
    id: 'restore',
    method: 'POST',
    path: '/v1/memories/{id}/restore',
    summary: 'Bring back a memory that was hidden',
    input: ONE,
    output: trace,
    run: ({ memory }, { id, ...owner }) => memory.restore(id, owner),
  }),
  route({
    id: 'history',
    method: 'GET',
    path: '/v1/memories/{id}/history',
    summary: 'Get every version, the oldest first',
    input: ONE,
    output: z.array(trace),
    run: ({ memory }, { id, ...owner }) => memory.history(id, owner),
  }),
  route({
    id: 'feedback',
    method: 'POST',
    path: '/v1/memories/{id}/feedback',
    summary: 'Say whether a recalled memory was of use, which moves its rank',
    input: { ...ONE, signal: z.enum(['used', 'ignored']), query: text },
    output: z.object({ id: z.string(), signal: z.string() }),
    async run({ memory }, { id, signal, query, ...owner }) {
      await memory.feedback(id, signal, query, owner);
      return { id, signal };
    },
  }),
  route({
    id: 'purge',
    method: 'POST',
    path: '/v1/memories/{id}/purge',
    summary: 'Delete a memory and all its versions for good',
    input: ONE,
    output: purged,
    run: async ({ memory }, { id, ...owner }) => ({ purged: await memory.purge(id, owner) }),
  }),
  route({
    id: 'purgeMatching',
    method: 'POST',
    path: '/v1/purge',
    summary: 'Delete for good what a filter matches. An empty filter is refused',
    input: { ...FILTER, status, dryRun: flag },
    output: purged,
    async run({ memory }, filter) {
      if (Object.keys(filter).length > 0) return { purged: await memory.purge(filter) };
      throw badRequest('The filter is empty, so nothing was purged. Say what to delete.');
    },
  }),
];
