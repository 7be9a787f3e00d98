import { z } from 'zod';
import {
  amount,
  anyObject,
  flag,
  fraction,
  limit,
  ONE,
  OWNER,
  text,
  texts,
  time,
} from '../api/fields.ts';
import { entity, node, relation } from '../api/models.ts';
import { type Route, route } from '../api/route.ts';
import { notFound } from '../refusal.ts';

const HOPS = {
  ...ONE,
  direction: z.enum(['out', 'in', 'both']).optional(),
  types: texts.describe('Only relations of these types'),
  asOf: time,
};
const removed = z.object({ removed: z.string() });

export const GRAPH_ROUTES: Route[] = [
  route({
    id: 'findEntities',
    method: 'GET',
    path: '/v1/entities',
    summary: 'List entities, in order of label',
    input: { ...OWNER, label: text, type: text, limit, offset: amount },
    output: z.array(entity),
    run: ({ memory }, options) => memory.graph.findEntities(options),
  }),
  route({
    id: 'addEntity',
    method: 'POST',
    path: '/v1/entities',
    summary: 'Add an entity, or update the one with this id, or with this label and type',
    input: {
      ...OWNER,
      id: text,
      label: text,
      type: text,
      properties: anyObject.optional(),
      confidence: fraction,
    },
    output: entity,
    run: ({ memory }, given) => memory.addEntity(given),
  }),
  route({
    id: 'getEntity',
    method: 'GET',
    path: '/v1/entities/{id}',
    summary: 'Get one entity',
    input: ONE,
    output: entity,
    run: async ({ memory }, { id, ...owner }) =>
      (await memory.graph.getEntity(id, owner)) ?? notFound('entity', id),
  }),
  route({
    id: 'removeEntity',
    method: 'DELETE',
    path: '/v1/entities/{id}',
    summary: 'Delete an entity with its relations',
    input: ONE,
    output: removed,
    run: async ({ memory }, { id, ...owner }) =>
      (await memory.graph.removeEntity(id, owner)) ? { removed: id } : notFound('entity', id),
  }),
  route({
    id: 'addRelation',
    method: 'POST',
    path: '/v1/relations',
    summary: 'Relate two entities or memories of one owner',
    input: {
      ...OWNER,
      sourceId: z.string(),
      targetId: z.string(),
      type: text,
      label: text,
      weight: z.number().optional(),
      bidirectional: flag,
      properties: anyObject.optional(),
      validFrom: time,
      validTo: time,
    },
    output: relation,
    run: ({ memory }, given) => memory.addRelation(given),
  }),
  route({
    id: 'removeRelation',
    method: 'DELETE',
    path: '/v1/relations/{id}',
    summary: 'Delete a relation',
    input: ONE,
    output: removed,
    run: async ({ memory }, { id, ...owner }) =>
      (await memory.graph.removeRelation(id, owner)) ? { removed: id } : notFound('relation', id),
  }),
  route({
    id: 'neighbors',
    method: 'GET',
    path: '/v1/graph/{id}/neighbors',
    summary: 'Get the relations of an entity or a memory, the heaviest first',
    input: { ...HOPS, limit, offset: amount, anyTime: flag },
    output: z.array(z.object({ node, relation })),
    run: ({ memory }, { id, ...options }) => memory.graph.neighbors(id, options),
  }),
  route({
    id: 'traverse',
    method: 'GET',
    path: '/v1/graph/{id}/traverse',
    summary: 'Get everything within a few hops, the nearest first',
    input: { ...HOPS, limit, maxDepth: amount },
    output: z.array(z.object({ node, depth: z.int() })),
    run: ({ memory }, { id, ...options }) => memory.graph.traverse(id, options),
  }),
  route({
    id: 'shortestPath',
    method: 'GET',
    path: '/v1/graph/{id}/path',
    summary: 'Get a way with the fewest hops to another node, or null',
    input: { ...HOPS, to: z.string(), maxDepth: amount },
    output: z.object({ nodes: z.array(node), relations: z.array(relation) }).nullable(),
    run: ({ memory }, { id, to, ...options }) => memory.graph.shortestPath(id, to, options),
  }),
];
