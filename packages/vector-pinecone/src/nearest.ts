import type { QueryOptions, ScoredPineconeRecord } from '@pinecone-database/pinecone';
import { statusOf } from '@tracekeep/sql-storage-core/remote-vectors';
import type { Namespace } from './namespace.ts';

export const MAX_TOP_K = 10_000;
/** So many records always fit a query's 4 MB, however full their metadata. */
const SAFE_TOP_K = 95;
const DEEPENING = 4;

/** The nearest records with their metadata, past those that Pinecone has yet to delete. */
export async function nearest(
  namespace: Namespace,
  request: QueryOptions,
): Promise<ScoredPineconeRecord[]> {
  const { topK } = request;
  const isShort = (reply: { isFull: boolean; matches: unknown[] }) =>
    reply.isFull && reply.matches.length < topK;
  const whole = await namespace
    .query({ ...request, includeMetadata: true })
    .catch((error: unknown) => {
      // A 400 for many records probably means that the reply was too large.
      if (topK <= SAFE_TOP_K || statusOf(error) !== 400) throw error;
    });
  if (whole && !isShort(whole)) return whole.matches;

  // The ids first and their metadata afterwards, so that no depth makes the reply too large.
  let bare = whole ?? (await namespace.query(request));
  for (let depth = topK; isShort(bare) && depth < MAX_TOP_K; ) {
    depth = Math.min(depth * DEEPENING, MAX_TOP_K);
    bare = await namespace.query({ ...request, topK: depth });
  }
  const hits = bare.matches.slice(0, topK);
  const records = await namespace.fetch(hits.map(({ id }) => id));
  return hits.flatMap(({ id, score }) => {
    const record = records.get(id);
    return record ? { ...record, score } : [];
  });
}
