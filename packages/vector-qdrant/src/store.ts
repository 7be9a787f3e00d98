import type { Schemas } from '@qdrant/js-client-rest';
import {
  checkCollectionShape,
  checkDocuments,
  checkEmbedding,
  checkHybridQuery,
  checkIds,
  checkQuery,
  checkScan,
  type HybridSearchOptions,
  isTracekeepError,
  type SimilarityMetric,
  type StoredVectorDocument,
  type VectorDocument,
  type VectorMatch,
  type VectorQueryOptions,
  type VectorQueryResult,
  type VectorScanPage,
  type VectorStore,
  VectorStoreError,
} from '@tracekeep/sql-storage-core';
import {
  inBatches,
  jsonBytes,
  RemoteSession,
  wireVector,
} from '@tracekeep/sql-storage-core/remote-vectors';
import { QdrantApi } from './api.ts';
import { bm25Vector } from './bm25.ts';
import { type Collection, Collections } from './collections.ts';
import {
  checkConfig,
  checkScaling,
  type QdrantScalingOptions,
  type QdrantVectorStoreConfig,
  type Settings,
} from './config.ts';
import { fuseSearches } from './hybrid.ts';
import { fromPayload, pointId, READ_FIELDS, toFilter, toPayload } from './payload.ts';
import { describeServer, type Server } from './server.ts';

// Well under the server's 32 MB, so that a batch also fits the time-out.
const BATCH_POINTS = 500;
const BATCH_BYTES = 8 * 1024 * 1024;

interface Session {
  api: QdrantApi;
  settings: Settings;
  server: Server;
  collections: Collections;
}

/** A `VectorStore` on Qdrant 1.10 or newer. It connects on first use. */
export class QdrantVectorStore implements VectorStore {
  readonly kind = 'qdrant';
  readonly #session: RemoteSession<QdrantVectorStoreConfig, Session>;

  constructor(config?: QdrantVectorStoreConfig) {
    this.#session = new RemoteSession(config, async (given, closed) => {
      const settings = checkConfig(given);
      const api = new QdrantApi(settings, closed);
      const server = await describeServer(api);
      return { api, settings, server, collections: new Collections(api, settings, server) };
    });
  }

  /** Checks the options and the server. Options given here override the constructor's. */
  async initialize(config?: Partial<QdrantVectorStoreConfig>): Promise<void> {
    await this.#session.get(config);
  }

  /** Scaling options given here override the store's. */
  async createCollection(
    name: string,
    dimension: number,
    options?: { similarityMetric?: SimilarityMetric } & QdrantScalingOptions,
  ): Promise<void> {
    const { collections, settings } = await this.#session.get();
    const scaling = { ...settings, ...options };
    checkScaling(scaling);
    await collections.create(name, checkCollectionShape(dimension, options), scaling);
  }

  async collectionExists(name: string): Promise<boolean> {
    const { collections } = await this.#session.get();
    return (await collections.refresh(name)) !== undefined;
  }

  async deleteCollection(name: string): Promise<void> {
    const { api, collections } = await this.#session.get();
    collections.forget(name);
    await api.call('deleteCollection', name).catch((error: unknown) => {
      if (!isTracekeepError(error, 'COLLECTION_NOT_FOUND')) throw error;
    });
  }

  upsert(name: string, documents: readonly VectorDocument[]): Promise<void> {
    return this.#use(name, async ({ api, settings }, collection) => {
      const { bm25, maxBatch } = collection;
      const all = checkDocuments(documents, collection).map((document) => ({
        id: pointId(document.id),
        vector: {
          [settings.denseVectorName]: wireVector(document.embedding),
          [settings.bm25VectorName]:
            bm25 && bm25Vector(bm25, document.textContent ?? '', 'document'),
        },
        payload: toPayload(document),
      }));
      const count = Math.min(BATCH_POINTS, maxBatch);
      for (const points of inBatches(all, count, BATCH_BYTES, jsonBytes)) {
        await api.write('upsertPoints', name, { points });
      }
    });
  }

  query(
    name: string,
    embedding: ArrayLike<number>,
    options?: VectorQueryOptions,
  ): Promise<VectorQueryResult> {
    return this.#use(name, async ({ api, settings }, collection) => {
      const { topK, filter } = checkQuery(options);
      checkEmbedding(embedding, collection);
      const documents = await search(api, name, {
        query: wireVector(embedding),
        using: settings.denseVectorName,
        filter: toFilter(filter),
        limit: topK,
      });
      if (collection.metric === 'euclidean') {
        for (const match of documents) match.similarityScore = 0 - match.similarityScore;
      }
      return { documents };
    });
  }

  /** Fuses the nearest vectors with the best BM25 matches. Scores are those of the fusion. */
  hybridSearch(
    name: string,
    embedding: ArrayLike<number>,
    text: string,
    options?: HybridSearchOptions,
  ): Promise<VectorQueryResult> {
    return this.#use(name, async ({ api, settings, server }, collection) => {
      const checked = checkHybridQuery(text, options);
      checkEmbedding(embedding, collection);
      if (!collection.bm25) {
        throw new VectorStoreError(
          'UNSUPPORTED',
          `hybridSearch needs enableBm25, both now and when collection "${name}" was created ` +
            `(it adds the sparse vector "${settings.bm25VectorName}"). Use query() otherwise.`,
        );
      }
      // Deeper lists than topK, because a match that is fair in both can beat one list's best.
      const depth = Math.min(Math.max(checked.topK * 4, 50), collection.maxResults);
      // A topK beyond strict mode's limit is for the server to refuse, and not to be cut in silence.
      const limit = Math.max(depth, checked.topK);
      const common = { filter: toFilter(checked.filter), limit };
      const dense = { query: wireVector(embedding), using: settings.denseVectorName, ...common };
      const sparse = bm25Vector(collection.bm25, text, 'query');
      const keyword = sparse && { query: sparse, using: settings.bm25VectorName, ...common };
      const run = (request: Schemas['QueryRequest']) => search(api, name, request);
      return { documents: await fuseSearches(run, server, [dense, keyword], checked) };
    });
  }

  fetchByIds(name: string, ids: readonly string[]): Promise<StoredVectorDocument[]> {
    return this.#use(name, async ({ api, settings: { denseVectorName } }, { maxResults }) => {
      checkIds(ids);
      const found = new Map<string, StoredVectorDocument>();
      for (const batch of inBatches(new Set(ids), Math.min(BATCH_POINTS, maxResults))) {
        const points = await api.call('getPoints', name, {
          ids: batch.map(pointId),
          with_payload: READ_FIELDS,
          with_vector: [denseVectorName],
        });
        for (const point of points) {
          const document = toStored(point, denseVectorName);
          found.set(document.id, document);
        }
      }
      return ids.flatMap((id) => found.get(id) ?? []);
    });
  }

  scan(name: string, options?: { cursor?: string; limit?: number }): Promise<VectorScanPage> {
    return this.#use(name, async ({ api, settings: { denseVectorName } }, { maxResults }) => {
      const { cursor, limit } = checkScan(options);
      const { points, next_page_offset: next } = await api.call('scrollPoints', name, {
        offset: cursor,
        limit: Math.min(limit, maxResults),
        with_payload: READ_FIELDS,
        with_vector: [denseVectorName],
      });
      const documents = points.map((point) => toStored(point, denseVectorName));
      return next === null || next === undefined
        ? { documents }
        : { documents, nextCursor: String(next) };
    });
  }

  delete(name: string, ids: readonly string[]): Promise<void> {
    return this.#use(name, async ({ api }) => {
      checkIds(ids);
      for (const points of inBatches(ids.map(pointId), BATCH_POINTS)) {
        await api.write('deletePoints', name, { points });
      }
    });
  }

  checkHealth(): Promise<{ isHealthy: boolean; details?: string }> {
    return this.#session.checkHealth(async ({ api, server }) => {
      // Unlike /healthz, this also proves the key.
      await api.call('getCollections');
      return `Qdrant ${server.version} at ${api.url}`;
    });
  }

  async shutdown(): Promise<void> {
    this.#session.close();
  }

  async #use<T>(
    name: string,
    work: (session: Session, collection: Collection) => Promise<T>,
  ): Promise<T> {
    const session = await this.#session.get();
    return session.collections.use(name, (collection) => work(session, collection));
  }
}

async function search(
  api: QdrantApi,
  name: string,
  request: Schemas['QueryRequest'],
): Promise<VectorMatch[]> {
  const { points } = await api.call('queryPoints', name, { ...request, with_payload: READ_FIELDS });
  return points.map((point) => ({ ...fromPayload(point), similarityScore: Number(point.score) }));
}

function toStored(point: Schemas['Record'], vectorName: string): StoredVectorDocument {
  const content = fromPayload(point);
  // The client turns very large numbers into bigints on Node 21 and newer.
  const elements: (number | bigint)[] = Object(point.vector)[vectorName];
  return { ...content, embedding: elements.map((element) => Math.fround(Number(element))) };
}
