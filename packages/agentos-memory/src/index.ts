export { isTracekeepError } from '@tracekeep/sql-storage-core';
export { projectOwner } from '#platform/exchange/files/project';
export type { CreateToolsOptions } from './agents/tools/memory-tools.ts';
export type { ToolInputSchema, ToolPropertySchema, ToolSchemas } from './agents/tools/schema.ts';
export type { ITool, ToolResult } from './agents/tools/tool.ts';
export type { AfterTurnOptions, AgentTurn } from './agents/turn/after-turn.ts';
export type { BeforeTurnOptions } from './agents/turn/before-turn.ts';
export { MemoryError, type MemoryErrorCode } from './base/errors.ts';
export type { TimeInput } from './base/input/checks.ts';
export type { Metadata } from './base/input/json.ts';
export { redactSecrets } from './base/redact/redact.ts';
export { matchSpans, type TextSpan } from './base/text/match-spans.ts';
export { checkTimeZone, dayOf, parseTime } from './base/time-zone.ts';
export type { MemoryConfig, MemoryStore } from './config.ts';
export type { DecodeOptions } from './exchange/files/decode.ts';
export { readText } from './exchange/files/read-text.ts';
export type { ChunkStrategy } from './exchange/ingest/chunking/strategy.ts';
export type { ListDocumentsOptions, MemoryDocument } from './exchange/ingest/documents.ts';
export type { MemoryDocuments } from './exchange/ingest/ingestion.ts';
export type {
  DocumentBlock,
  DocumentLoader,
  LoadedDocument,
  SourceFile,
} from './exchange/ingest/loaders/types.ts';
export type { IngestionConfig, IngestOptions } from './exchange/ingest/options.ts';
export type { IngestResult } from './exchange/ingest/result.ts';
export type { IngestSource } from './exchange/ingest/sources.ts';
export {
  type DateOrder,
  EXPORT_FORMATS,
  type ExportFormat,
  type ExportOptions,
  type ExportProgress,
  IMPORT_FORMATS,
  type ImportConflict,
  type ImportError,
  type ImportFormat,
  type ImportOptions,
  type ImportProgress,
  type ImportResult,
  type ImportSource,
  type SqliteFactory,
} from './exchange/jobs/options.ts';
export type { IndexHealth, MemoryHealth, OwnerHealth } from './health.ts';
export type { IntegrityCheck } from './integrity.ts';
export type { BriefingOptions } from './learning/briefing/briefing.ts';
export type {
  ConsolidateOptions,
  ConsolidationAction,
  ConsolidationConfig,
  ConsolidationRecord,
  ConsolidationStep,
  MemoryConsolidationResult,
} from './learning/consolidation/options.ts';
export type { LinkOptions, LinkResult } from './learning/entities/link.ts';
export type { ExtractionResult } from './learning/extraction/extraction.ts';
export {
  type AiSdkLanguageModel,
  createAiSdkExtractor,
  createOpenAiExtractor,
  type Extract,
  type OpenAiExtractorOptions,
} from './learning/extraction/extractors.ts';
export type {
  FeedbackSignal,
  InjectedTrace,
  RetrievalFeedback,
} from './learning/feedback/feedback.ts';
export { withoutContext, wrapContext } from './learning/observe/injected.ts';
export type { ObservedMessage } from './learning/observe/messages.ts';
export type { ObserveOptions } from './learning/observe/observe.ts';
export { Memory } from './memory.ts';
export { MigrationEngine } from './migration/migration-engine.ts';
export type { MigrationEnd, MigrationOptions, MigrationResult } from './migration/options.ts';
export type { OwnerMemory } from './owner-memory.ts';
export type { MemoryContext } from './recall/context.ts';
export {
  type Excerpt,
  type ExcerptOptions,
  excerptOf,
  isMarkdown,
} from './recall/excerpt/excerpt.ts';
export {
  OPTIONAL_SIGNALS,
  type OptionalSignal,
  type SignalName,
  type Signals,
} from './recall/hits.ts';
export { placeInSource } from './recall/labels.ts';
export type { ContextOptions, RecallOptions, ScoredTrace } from './recall/search.ts';
export type { Embed, EmbeddingOptions, EmbedMany } from './recall/vectors/config.ts';
export {
  createOpenAiEmbedder,
  type OpenAiEmbedderOptions,
} from './recall/vectors/providers/openai.ts';
export type { EmbedderConfig } from './recall/vectors/providers/ready-made.ts';
export {
  createTransformersEmbedder,
  type TransformersEmbedderOptions,
} from './recall/vectors/providers/transformers.ts';
export {
  ExactVectorStore,
  HnswVectorStore,
} from './recall/vectors/standalone-stores/in-process-store.ts';
export type { PgVectorStoreConfig } from './recall/vectors/standalone-stores/pgvector-catalogue.ts';
export { PgVectorStore } from './recall/vectors/standalone-stores/pgvector-store.ts';
export type { EmbeddingJobOptions, VectorHealth } from './recall/vectors/vectors.ts';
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
} from './store/conversations/conversation.ts';
export { SqlStorageAdapter } from './store/conversations/sql-storage-adapter.ts';
export type { SqlStorageConfig } from './store/conversations/standalone.ts';
export type { Erased } from './store/erase-owner.ts';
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
} from './store/graph/graph-types.ts';
export type { KnowledgeGraph } from './store/graph/knowledge-graph.ts';
export type { DecayConfig } from './store/model/strength.ts';
export {
  DEFAULT_OWNER,
  type ForgetReason,
  MEMORY_SCOPES,
  MEMORY_TYPES,
  type MemoryScope,
  type MemoryTrace,
  type MemoryType,
  type Owner,
  type OwnerFilter,
  type OwnerInput,
  type RememberInput,
  type RememberOptions,
  type TraceChanges,
  type TraceSource,
  type WriteSettings,
} from './store/model/trace.ts';
export type { ListOwnersOptions } from './store/owners/list-owners.ts';
export type { TraceFilter, TraceStatus } from './store/traces/trace-filter.ts';
export type { GetOptions, ListOptions, PurgeFilter } from './store/traces/trace-store.ts';
