import {
  type GraphNode,
  type KnowledgeEntity,
  type KnowledgeRelation,
  MEMORY_SCOPES,
  MEMORY_TYPES,
  type MemoryDocument,
  type MemoryTrace,
  type Owner,
} from '@tracekeep/agentos-memory';
import { z } from 'zod';
import { anyObject, text } from './fields.ts';

// What several answers have in common. The compiler holds each to the library's type.

const owned = { scope: z.enum(MEMORY_SCOPES), scopeId: z.string() };
const moment = z.int().describe('Epoch milliseconds');
const place = z.int().optional();

export const counts: z.ZodType<Record<string, number>> = z.record(z.string(), z.int());

export const owner: z.ZodType<Owner> = z.object(owned);

export const trace: z.ZodType<MemoryTrace> = z.object({
  id: z.string(),
  version: z.int(),
  content: z.string(),
  type: z.enum(MEMORY_TYPES),
  ...owned,
  tags: z.array(z.string()),
  entities: z.array(z.string()),
  metadata: anyObject,
  importance: z.number(),
  strength: z.number(),
  useCount: z.int(),
  pinned: z.boolean(),
  author: text,
  threadId: text,
  source: z
    .object({
      documentId: z.string(),
      chunkIndex: z.int(),
      uri: z.string(),
      title: text,
      heading: text,
      sheet: text,
      chapter: text,
      page: place,
      row: place,
      slide: place,
      cell: place,
      startMs: place,
      endMs: place,
    })
    .optional(),
  occurredAt: moment.optional(),
  restatedAt: moment.optional(),
  expiresAt: moment.optional(),
  createdAt: moment,
  updatedAt: moment,
  validFrom: moment,
  validTo: moment.optional(),
  supersedes: text,
  supersededBy: text,
  forgottenAt: moment.optional(),
  forgetReason: z.enum(['forgotten', 'pruned', 'merged', 'removed', 'expired']).optional(),
  mergedInto: text,
});

export const document: z.ZodType<MemoryDocument> = z.object({
  id: z.string(),
  ...owned,
  uri: z.string(),
  title: text,
  format: z.string(),
  chunkCount: z.int(),
  metadata: anyObject,
  ingestedAt: moment,
  removedAt: moment.optional(),
});

export const entity: z.ZodType<KnowledgeEntity> = z.object({
  id: z.string(),
  ...owned,
  type: z.string(),
  label: z.string(),
  properties: anyObject,
  confidence: z.number(),
  createdAt: moment,
  updatedAt: moment,
});

export const relation: z.ZodType<KnowledgeRelation> = z.object({
  id: z.string(),
  ...owned,
  sourceId: z.string(),
  targetId: z.string(),
  type: z.string(),
  label: text,
  weight: z.number(),
  bidirectional: z.boolean(),
  properties: anyObject,
  validFrom: moment.optional(),
  validTo: moment.optional(),
  createdAt: moment,
});

export const node: z.ZodType<GraphNode> = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('entity'), id: z.string(), label: z.string(), entity }),
  z.object({ kind: z.literal('trace'), id: z.string(), label: z.string(), trace }),
]);

/** By the names that generated clients give them. */
export const MODELS: Record<string, z.ZodType> = {
  Owner: owner,
  Trace: trace,
  Document: document,
  Entity: entity,
  Relation: relation,
  GraphNode: node,
  Fault: z.object({ error: z.object({ code: z.string(), message: z.string() }) }),
};
