import type { PineconeRecord } from '@pinecone-database/pinecone';
import {
  type CheckedQuery,
  type CollectionShape,
  matchesFilter,
  type StoredVectorDocument,
  type VectorDocument,
  type VectorMatch,
  type VectorScanPage,
  VectorStoreError,
} from '@tracekeep/sql-storage-core';
import { safeName } from '@tracekeep/sql-storage-core/remote-vectors';
import type { Namespace } from './namespace.ts';
import { MAX_TOP_K, nearest } from './nearest.ts';
import {
  type Content,
  ownerOf,
  PART_PREFIX,
  partIdsOf,
  partPrefixOf,
  toContent,
  toEmbedding,
  toFilter,
  toRecords,
  toValues,
} from './records.ts';

/** Up to so many documents, asking for the parts of each is cheaper than listing all parts. */
const FEW_DOCUMENTS = 3;

/** Documents in a namespace, each one record and sometimes parts. Arguments are checked already. */
export class Collection {
  readonly namespace: Namespace;
  readonly shape: CollectionShape;
  /** Parts written from here, by record id, since a listing may not show them yet. */
  readonly #ownParts = new Map<string, string[]>();

  constructor(namespace: Namespace, shape: CollectionShape) {
    this.namespace = namespace;
    this.shape = shape;
  }

  async upsert(documents: VectorDocument[]): Promise<void> {
    const records: PineconeRecord[] = [];
    const parts: PineconeRecord[] = [];
    for (const document of documents) {
      const made = await toRecords(document, this.shape.metric);
      records.push(made.record);
      parts.push(...made.parts);
    }
    const earlier = await this.#partsOf(records.map(({ id }) => id));
    // In this order a record is never visible without its parts.
    await this.namespace.upsert([...parts, ...records]);
    const current = new Set(parts.map(({ id }) => id));
    await this.namespace.delete(earlier.filter((id) => !current.has(id)));
    for (const record of records) {
      const partIds = partIdsOf(record);
      if (partIds.length > 0) this.#ownParts.set(record.id, partIds);
      else this.#ownParts.delete(record.id);
    }
  }

  async delete(ids: readonly string[]): Promise<void> {
    const recordIds = [...new Set(ids.map(safeName))];
    await this.namespace.delete([...recordIds, ...(await this.#partsOf(recordIds))]);
    for (const id of recordIds) this.#ownParts.delete(id);
  }

  async query(
    embedding: ArrayLike<number>,
    { topK, filter }: CheckedQuery,
    wait: boolean,
  ): Promise<VectorMatch[]> {
    if (topK > MAX_TOP_K) {
      throw new VectorStoreError(
        'LIMIT_EXCEEDED',
        `Pinecone returns at most ${MAX_TOP_K} matches. Lower topK, or page with scan().`,
      );
    }
    const { metric } = this.shape;
    const request = { vector: toValues(embedding, metric), topK, filter: toFilter(filter) };
    if (wait) await this.namespace.settle();
    const hits = await nearest(this.namespace, request);

    const matches: VectorMatch[] = [];
    for (const { score = 0, ...record } of hits) {
      // A record without its parts has been replaced or deleted since the query.
      const content = await this.#contentOf(record);
      if (!content || (filter && !matchesFilter(filter, content.metadata))) continue;
      // Pinecone's Euclidean score is the squared distance.
      const similarityScore = metric === 'euclidean' ? 0 - Math.sqrt(Math.max(score, 0)) : score;
      matches.push({ ...content, similarityScore });
    }
    return matches;
  }

  async fetch(ids: readonly string[], wait: boolean): Promise<StoredVectorDocument[]> {
    if (wait) await this.namespace.settle();
    return this.#read(ids.map(safeName));
  }

  async scan(options: { cursor: string | undefined; limit: number }): Promise<VectorScanPage> {
    await this.namespace.settle();
    const { ids, cursor } = await this.namespace.list(options);
    const documents = await this.#read(ids.filter((id) => !id.startsWith(PART_PREFIX)));
    return cursor === undefined ? { documents } : { documents, nextCursor: cursor };
  }

  async #read(recordIds: string[], isRetry = false): Promise<StoredVectorDocument[]> {
    const records = await this.namespace.fetch(recordIds);
    const documents: StoredVectorDocument[] = [];
    for (const record of recordIds.flatMap((id) => records.get(id) ?? [])) {
      const content = await this.#contentOf(record);
      if (content) documents.push({ ...content, embedding: toEmbedding(record) });
      // It may have been replaced between the two requests. A migration must not skip it.
      else if (!isRetry) documents.push(...(await this.#read([record.id], true)));
      else {
        throw new VectorStoreError(
          'REQUEST_FAILED',
          `Pinecone lacks a part of the long document "${record.id}". Try again, or upsert it anew.`,
        );
      }
    }
    return documents;
  }

  async #contentOf(record: PineconeRecord): Promise<Content | undefined> {
    const ids = partIdsOf(record);
    const found = await this.namespace.fetch(ids);
    const parts = ids.flatMap((id) => found.get(id) ?? []);
    return parts.length === ids.length ? toContent(record, parts) : undefined;
  }

  /** The stored parts of these records. In a namespace without any, this is one request. */
  async #partsOf(recordIds: string[]): Promise<string[]> {
    if (recordIds.length === 0) return [];
    const first = await this.namespace.list({ prefix: PART_PREFIX, limit: 100 });
    const pages = [first.ids, recordIds.flatMap((id) => this.#ownParts.get(id) ?? [])];
    if (first.cursor !== undefined) {
      const isFew = recordIds.length <= FEW_DOCUMENTS;
      for (const prefix of isFew ? recordIds.map(partPrefixOf) : [PART_PREFIX]) {
        pages.push((await this.namespace.list({ prefix, limit: Number.POSITIVE_INFINITY })).ids);
      }
    }
    const owners = new Set(recordIds);
    return [...new Set(pages.flat())].filter((id) => owners.has(ownerOf(id)));
  }
}
