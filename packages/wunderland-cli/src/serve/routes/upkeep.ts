import { z } from 'zod';
import { flag, OWNER, text } from '../api/fields.ts';
import { counts } from '../api/models.ts';
import { type Route, route } from '../api/route.ts';

export const UPKEEP_ROUTES: Route[] = [
  route({
    id: 'health',
    method: 'GET',
    path: '/v1/health',
    summary: 'Count what there is. The main token also gets the state of the store and its indexes',
    input: OWNER,
    output: z.object({
      totalTraces: z.int(),
      activeTraces: z.int(),
      forgottenTraces: z.int(),
      avgStrength: z.number(),
      tracesPerType: counts,
      tracesPerScope: counts,
      graphNodes: z.int(),
      graphEdges: z.int(),
      documentsIngested: z.int(),
      lastConsolidation: z.int().nullable(),
      adapter: text,
      path: text,
      agentId: text,
      formatVersion: z.int().optional(),
      indexes: z.record(z.string(), z.object({ tier: z.string(), lag: z.int() })).optional(),
    }),
    run: ({ memory }, owner) => memory.health(owner),
  }),
  route({
    id: 'consolidate',
    method: 'POST',
    path: '/v1/consolidate',
    summary: 'Prune, merge, link and summarise. Nothing is deleted',
    input: { ...OWNER, dryRun: flag, topic: text },
    output: z.object({
      dryRun: z.boolean(),
      ranAt: z.int(),
      durationMs: z.number(),
      pruned: z.int(),
      merged: z.int(),
      strengthened: z.int(),
      derived: z.int(),
      compacted: z.int(),
      actions: z.array(
        z.object({ step: z.string(), traceIds: z.array(z.string()), resultId: text }),
      ),
    }),
    run: ({ memory }, options) => memory.consolidate(options),
  }),
];
