import type { StorageAdapter } from '@tracekeep/sql-storage-core';
import { MemoryError } from '../../base/errors.ts';
import type { Brain } from '../brain/brain.ts';
import { toMemoryTrace } from '../model/stored-trace.ts';
import type { Owner } from '../model/trace.ts';
import { currentTraces, isOwnedBy } from '../traces/select.ts';
import { visibleEntities } from './entity-rows.ts';
import type { GraphNode } from './graph-types.ts';

export function ownerOf(node: GraphNode): Owner {
  const { scope, scopeId } = node.kind === 'entity' ? node.entity : node.trace;
  return { scope, scopeId };
}

/** The entities and current traces with these ids. */
export async function loadNodes(
  brain: Brain,
  db: StorageAdapter,
  ids: readonly string[],
  owner: Partial<Owner>,
): Promise<Map<string, GraphNode>> {
  const nodes = new Map<string, GraphNode>();
  for (const entity of await visibleEntities(brain, db, brain.dialect.inList('id', ids))) {
    const { id, label } = entity;
    if (isOwnedBy(entity, owner)) nodes.set(id, { kind: 'entity', id, label, entity });
  }
  const rest = ids.filter((id) => !nodes.has(id));
  const now = Date.now();
  for (const stored of rest.length > 0 ? await currentTraces(brain, db, rest) : []) {
    if (!isOwnedBy(stored, owner)) continue;
    const trace = toMemoryTrace(stored, now, brain.decay);
    nodes.set(trace.id, { kind: 'trace', id: trace.id, label: trace.content, trace });
  }
  return nodes;
}

export async function requireNode(
  brain: Brain,
  db: StorageAdapter,
  id: string,
  owner: Partial<Owner>,
): Promise<GraphNode> {
  const node = (await loadNodes(brain, db, [id], owner)).get(id);
  if (node) return node;
  throw new MemoryError(
    'NOT_FOUND',
    `No entity or current memory in this scope has the id ${JSON.stringify(id)}. Add the entity first, or look its id up with findEntities.`,
  );
}
