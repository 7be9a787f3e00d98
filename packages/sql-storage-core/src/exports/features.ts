export type {
  IBlobCodec,
  IDatabaseExporter,
  SqlDialect,
  SqlFragment,
  StorageFeatures,
} from '../contracts/features.ts';
export type {
  FullTextEngine,
  FullTextIndex,
  IFullTextSearch,
  TermEntry,
  TermIndex,
  TextEntry,
  TextHit,
  TextIndex,
  TextIndexOptions,
  TextMatchOptions,
  TextSearchOptions,
} from '../contracts/full-text.ts';
