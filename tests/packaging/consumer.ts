// Type-checked against the packed packages, as ESM and as CommonJS. It is never run.
import { createBetterSqliteAdapter } from '@tracekeep/adapter-better-sqlite3';
import {
  type CapacitorAdapterOptions,
  createCapacitorSqliteAdapter,
} from '@tracekeep/adapter-capacitor';
import { createPostgresAdapter } from '@tracekeep/adapter-postgres';
import { createSqlJsAdapter } from '@tracekeep/adapter-sqljs';
import {
  type IConversation,
  type IConversationMessage,
  type IMessageQueryOptions,
  type IStorageAdapter,
  type ITokenUsage,
  type ITool,
  Memory,
  type MemoryConsolidationResult,
  MigrationEngine,
  type RetrievalFeedback,
  type ScoredTrace,
  SqlStorageAdapter,
} from '@tracekeep/agentos-memory';
import {
  resolveStorageAdapter,
  type StorageAdapter,
  type StorageHooks,
  type VectorStore,
} from '@tracekeep/sql-storage-core';
import { adapterConformance } from '@tracekeep/sql-storage-core/testing';
import { createStorageFeatures } from '@tracekeep/storage-features';
import { PineconeVectorStore } from '@tracekeep/vector-pinecone';
import { QdrantVectorStore } from '@tracekeep/vector-qdrant';
import type {} from '@tracekeep/wunderland-cli';

const hooks: StorageHooks = {
  onBeforeQuery: async (context) => context,
  onAfterQuery: async (_context, result) => (Array.isArray(result) ? result.slice(0, 9) : result),
  onBeforeWrite: async (context) => ({ ...context, metadata: { tables: context.affectedTables } }),
  onAfterWrite: async (_context, { changes }) => console.log(changes),
  onError: async (cause, { operation }) => new Error(operation, { cause }),
};

export async function sql(capacitor: CapacitorAdapterOptions): Promise<StorageAdapter[]> {
  const db = await resolveStorageAdapter({
    capacitor,
    postgres: { connectionString: process.env.DATABASE_URL, max: 4 },
    adapters: { capacitor: createCapacitorSqliteAdapter, sqljs: createSqlJsAdapter },
    hooks,
  });
  db.events.on('performance:slow-query', ({ duration }) => duration.toFixed());
  const row = await db.transaction((trx) => trx.get<{ n: number }>('SELECT :n AS n', { n: 1 }));
  createStorageFeatures(db).blobCodec.encode([row?.n ?? 0]);
  await adapterConformance[0]?.run({ create: createBetterSqliteAdapter });
  return [db, createPostgresAdapter({ host: 'db', ssl: true })];
}

export async function conversations(
  query: IMessageQueryOptions,
): Promise<[IConversationMessage[], ITokenUsage]> {
  const store: IStorageAdapter = new SqlStorageAdapter({ type: 'sqljs', database: 'chats.db' });
  const { id }: IConversation = await store.createConversation({ userId: 'ana' });
  return [await store.getMessages(id, query), await store.getConversationTokenUsage(id)];
}

export async function memory(
  key: string,
): Promise<[RetrievalFeedback[], MemoryConsolidationResult, ITool[]]> {
  const stores: VectorStore[] = [
    new QdrantVectorStore({ id: 'a', type: 'qdrant', url: 'https://a.example', fetch }),
    new PineconeVectorStore({ id: 'b', type: 'pinecone', apiKey: key, indexHost: 'b.example' }),
  ];
  const mem = await Memory.create({ vectorStore: stores[0], embed: async (text) => [text.length] });
  const hits: ScoredTrace[] = await mem.recall('otters', {
    asOf: new Date(),
    filter: { n: { $gt: 1 } },
  });
  await MigrationEngine.migrate({
    from: { type: 'sqlite', path: 'brain.sqlite' },
    to: { type: 'postgres', connectionString: key },
    onProgress: (done, total, table) => console.log(table.length, done / total),
  });
  // @ts-expect-error: the declarations are real types, which a failed import would not give.
  await mem.remember('Otters hold hands', { type: 'rumour' });
  return [await mem.feedbackFromResponse(hits, 'Yes.'), await mem.consolidate(), mem.createTools()];
}
