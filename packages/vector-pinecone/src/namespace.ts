import type {
  PineconeRecord,
  QueryOptions,
  ScoredPineconeRecord,
} from '@pinecone-database/pinecone';
import { inBatches, jsonBytes } from '@tracekeep/sql-storage-core/remote-vectors';
import type { PineconeApi } from './api.ts';
import { Freshness, waitUntil } from './freshness.ts';

const MAX_RECORDS = 1000;
/** Under Pinecone's 2 MB, with room for the commas and the envelope. */
const MAX_UPSERT_BYTES = 1_950_000;
const LONGEST_CREATION_MS = 10 * 60_000;
const MAX_LISTED = 100;
/** A fetch puts its ids in the URL, which proxies commonly limit to 8 KB. */
const MAX_ID_QUERY_LENGTH = 6000;

/** The records of one namespace, within Pinecone's limits and with this process's writes visible. */
export class Namespace {
  readonly #api: PineconeApi;
  readonly #name: string;
  readonly #dimension: number;
  readonly #freshnessTimeoutMs: number;
  #freshness = new Freshness();
  /** Until when a creation that was not waited for counts as done. */
  #presumedUntil = 0;

  constructor(api: PineconeApi, name: string, dimension: number, freshnessTimeoutMs: number) {
    this.#api = api;
    this.#name = name;
    this.#dimension = dimension;
    this.#freshnessTimeoutMs = freshnessTimeoutMs;
  }

  async exists(): Promise<boolean> {
    const reply = await this.#api.callUnless(404, (index) => index.describeNamespace(this.#name));
    if (reply) this.#presumedUntil = 0;
    return reply !== undefined || Date.now() < this.#presumedUntil;
  }

  /** False if the namespace has not appeared within the time-out. */
  async create(wait: boolean): Promise<boolean> {
    await this.#api.callUnless(409, (index) => index.createNamespace({ name: this.#name }));
    if (!wait) this.#presumedUntil = Date.now() + LONGEST_CREATION_MS;
    return !wait || waitUntil(() => this.exists(), this.#api.service.timeoutMs);
  }

  /** False if the namespace has not gone within the time-out. */
  async drop(): Promise<boolean> {
    await this.#api.callUnless(404, (index) => index.deleteNamespace(this.#name));
    this.#presumedUntil = 0;
    // The next namespace of this name starts a new log.
    this.#freshness = new Freshness();
    return waitUntil(async () => !(await this.exists()), this.#api.service.timeoutMs);
  }

  async upsert(all: PineconeRecord[]): Promise<void> {
    for (const records of inBatches(all, MAX_RECORDS, MAX_UPSERT_BYTES, jsonBytes)) {
      const { lsn } = await this.#api.call((index) =>
        index.upsert({ records, namespace: this.#name }),
      );
      this.#freshness.upserted(
        records.map(({ id }) => id),
        lsn,
      );
    }
  }

  async delete(all: string[]): Promise<void> {
    for (const ids of inBatches(all, MAX_RECORDS)) {
      const reply = await this.#api.callUnless(404, (index) =>
        index.deleteMany({ ids, namespace: this.#name }),
      );
      if (reply) this.#freshness.deleted(ids, reply.lsn);
    }
  }

  /** Waits for this process's writes to show, but never beyond `freshnessTimeoutMs`. */
  async settle(): Promise<void> {
    const awaited = this.#freshness.awaited;
    if (awaited === undefined) return;
    const isIndexed = async () => (await this.#probe()) >= awaited;
    const ms = this.#freshnessTimeoutMs;
    if (ms === 0 || !(await waitUntil(isIndexed, ms))) this.#freshness.abandon(awaited);
  }

  /** `isFull`: Pinecone gave `topK` records, counting those since deleted, so it may have more. */
  async query(
    options: QueryOptions,
  ): Promise<{ matches: ScoredPineconeRecord[]; isFull: boolean; lsn: number | undefined }> {
    const { result, lsn } = await this.#api.call((index) =>
      index.query({ ...options, namespace: this.#name }),
    );
    this.#freshness.observed(lsn);
    const isStale = this.#freshness.staleness(lsn);
    const matches = result.matches.filter(({ id }) => !isStale(id));
    return { matches, isFull: result.matches.length === options.topK, lsn };
  }

  async fetch(all: string[]): Promise<Map<string, PineconeRecord>> {
    const found = new Map<string, PineconeRecord>();
    const lengthOf = (id: string) => `&ids=${encodeURIComponent(id)}`.length;
    for (const ids of inBatches(new Set(all), MAX_RECORDS, MAX_ID_QUERY_LENGTH, lengthOf)) {
      // A fetch does not say how fresh it is, so ask before hiding what may have been written again.
      if (ids.some(this.#freshness.staleness())) await this.#probe();
      const isStale = this.#freshness.staleness();
      const { result } = await this.#api.call((index) =>
        index.fetch({ ids, namespace: this.#name }),
      );
      for (const record of Object.values(result.records)) {
        if (!isStale(record.id)) found.set(record.id, record);
      }
    }
    return found;
  }

  /** Up to `limit` ids, over as many requests as that takes. */
  async list(options: {
    limit: number;
    prefix?: string;
    cursor?: string;
  }): Promise<{ ids: string[]; cursor: string | undefined }> {
    const ids: string[] = [];
    let { cursor } = options;
    do {
      const { result } = await this.#api.call((index) =>
        index.listPaginated({
          namespace: this.#name,
          prefix: options.prefix,
          limit: Math.min(options.limit - ids.length, MAX_LISTED),
          paginationToken: cursor,
        }),
      );
      ids.push(...(result.vectors ?? []).flatMap(({ id }) => id ?? []));
      cursor = result.pagination?.next || undefined;
    } while (cursor !== undefined && ids.length < options.limit);
    return { ids, cursor };
  }

  /** The newest LSN that reads show. */
  async #probe(): Promise<number> {
    const vector = Array.from({ length: this.#dimension }, () => 1);
    return (await this.query({ vector, topK: 1 })).lsn ?? 0;
  }
}
