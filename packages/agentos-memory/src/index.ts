export type { MemoryConfig, MemoryStore } from './config.ts';
export type {
  ConsolidateOptions,
  ConsolidationAction,
  ConsolidationConfig,
  ConsolidationRecord,
  ConsolidationStep,
  MemoryConsolidationResult,
} from './consolidation/options.ts';
export type {
  ConversationInput,
  IConversation,
  IConversationMessage,
  IMessageQueryOptions,
  IStorageAdapter,
  ITokenUsage,
  ListConversationsOptions,
  MessageInput,
  MessageRole,
  RememberConversationOptions,
} from './conversations/conversation.ts';
export { SqlStorageAdapter } from './conversations/sql-storage-adapter.ts';
export type { SqlStorageConfig } from './conversations/standalone.ts';
export { MemoryError, type MemoryErrorCode } from './errors.ts';
export type { FeedbackSignal, InjectedTrace, RetrievalFeedback } from './feedback/feedback.ts';
export type {
  EntityInput,
  FindEntitiesOptions,
  GraphNode,
  GraphPath,
  HopOptions,
  KnowledgeEntity,
  KnowledgeRelation,
  Neighbor,
  NeighborOptions,
  PathOptions,
  ReachedNode,
  RelationInput,
  TraverseOptions,
} from './graph/graph-types.ts';
export type { KnowledgeGraph } from './graph/knowledge-graph.ts';
export type { IndexHealth, MemoryHealth } from './health.ts';
export type { ChunkStrategy } from './ingest/chunking/strategy.ts';
export type { ListDocumentsOptions, MemoryDocument } from './ingest/documents.ts';
export type { MemoryDocuments } from './ingest/ingestion.ts';
export type {
  DocumentBlock,
  DocumentLoader,
  LoadedDocument,
  SourceFile,
} from './ingest/loaders/types.ts';
export type { IngestionConfig, IngestOptions } from './ingest/options.ts';
export type { IngestResult } from './ingest/pipeline.ts';
export type { IngestSource } from './ingest/sources.ts';
export type { TimeInput } from './input/checks.ts';
export type { Metadata } from './input/json.ts';
export type { IntegrityCheck } from './integrity.ts';
export { Memory } from './memory.ts';
export { MigrationEngine } from './migration/migration-engine.ts';
export type { MigrationEnd, MigrationOptions, MigrationResult } from './migration/options.ts';
export type { MemoryContext } from './search/context.ts';
export {
  OPTIONAL_SIGNALS,
  type OptionalSignal,
  type SignalName,
  type Signals,
} from './search/hits.ts';
export type { ContextOptions, RecallOptions, ScoredTrace } from './search/search.ts';
export { matchSpans, type TextSpan } from './text/match-spans.ts';
export type { CreateToolsOptions } from './tools/memory-tools.ts';
export type {
  ITool,
  ToolInputSchema,
  ToolPropertySchema,
  ToolResult,
} from './tools/tool.ts';
export type { DecayConfig } from './traces/strength.ts';
export {
  type ForgetReason,
  MEMORY_SCOPES,
  MEMORY_TYPES,
  type MemoryScope,
  type MemoryTrace,
  type MemoryType,
  type Owner,
  type RememberInput,
  type RememberOptions,
  type TraceChanges,
  type TraceSource,
} from './traces/trace.ts';
export type { TraceFilter, TraceStatus } from './traces/trace-filter.ts';
export type { GetOptions, ListOptions, PurgeFilter } from './traces/trace-store.ts';
export {
  type DateOrder,
  EXPORT_FORMATS,
  type ExportFormat,
  type ExportOptions,
  type ExportProgress,
  IMPORT_FORMATS,
  type ImportError,
  type ImportFormat,
  type ImportOptions,
  type ImportProgress,
  type ImportResult,
  type ImportSource,
  type SqliteFactory,
} from './transfer/options.ts';
export type { Embed, EmbeddingOptions, EmbedMany } from './vectors/config.ts';
export { createOpenAiEmbedder, type OpenAiEmbedderOptions } from './vectors/embedders/openai.ts';
export type { EmbedderConfig } from './vectors/embedders/ready-made.ts';
export {
  createTransformersEmbedder,
  type TransformersEmbedderOptions,
} from './vectors/embedders/transformers.ts';
export { ExactVectorStore, HnswVectorStore } from './vectors/stores/in-process-store.ts';
export type { PgVectorStoreConfig } from './vectors/stores/pgvector-catalogue.ts';
export { PgVectorStore } from './vectors/stores/pgvector-store.ts';
export type { EmbeddingJobOptions, VectorHealth } from './vectors/vectors.ts';
