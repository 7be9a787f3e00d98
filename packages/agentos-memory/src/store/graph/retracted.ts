import type { Write } from '../brain/brain.ts';
import type { StoredTrace } from '../model/stored-trace.ts';
import { edgesAt, nodeKey } from './edge-rows.ts';
import type { KnowledgeRelation } from './graph-types.ts';

/** The traces whose words this write takes back. An expiry does so ahead of its time; pruning only tidies. */
function retracted({ added, changed, erased }: Write): StoredTrace[] {
  const rewritten = new Map(added.map(({ id, fingerprint }) => [id, fingerprint]));
  const gone = changed.filter(
    ({ id, fingerprint, forgetReason, supersededBy, expiresAt }) =>
      supersededBy ||
      expiresAt !== undefined ||
      (forgetReason && forgetReason !== 'pruned') ||
      (rewritten.get(id) ?? fingerprint) !== fingerprint,
  );
  return [...gone, ...erased];
}

/** The links from the summaries or facts that were made of a trace which this write takes back. */
export async function linksToRetracted(
  write: Write,
  origin: 'summary' | 'fact',
): Promise<KnowledgeRelation[]> {
  if (write.changed.length === 0 && write.erased.length === 0) return [];
  const gone = retracted(write);
  if (gone.length === 0) return [];
  const keys = new Set(gone.map((trace) => nodeKey(trace, trace.id)));
  const ids = gone.map(({ id }) => id);
  const links = await edgesAt(write.brain, write.db, origin, 'target_id', ids);
  return links.filter((link) => keys.has(nodeKey(link, link.targetId)));
}
