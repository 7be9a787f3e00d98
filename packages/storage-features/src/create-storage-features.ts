import type { StorageAdapter, StorageFeatures } from '@tracekeep/sql-storage-core';
import { BrowserBlobCodec } from './codecs/browser-blob-codec.ts';
import { NodeBlobCodec } from './codecs/node-blob-codec.ts';
import { PostgresDialect } from './dialects/postgres.ts';
import { SqliteDialect } from './dialects/sqlite.ts';
import { PostgresExporter } from './exporters/postgres-exporter.ts';
import { SqliteFileExporter } from './exporters/sqlite-file-exporter.ts';
import { SqlJsExporter } from './exporters/sqljs-exporter.ts';
import { PostgresFts } from './full-text/postgres.ts';
import { SqliteFts5 } from './full-text/sqlite.ts';

/** The implementations that fit this adapter and this runtime. The adapter need not be open yet. */
export function createStorageFeatures(adapter: StorageAdapter): StorageFeatures {
  const inNode = typeof globalThis.process?.getBuiltinModule === 'function';
  const blobCodec = inNode ? new NodeBlobCodec() : new BrowserBlobCodec();
  if (adapter.context.dialect === 'postgres') {
    const exporter = new PostgresExporter(adapter);
    return { dialect: new PostgresDialect(), fts: new PostgresFts(), blobCodec, exporter };
  }
  const Exporter = adapter.kind === 'sqljs' ? SqlJsExporter : SqliteFileExporter;
  const exporter = new Exporter(adapter);
  return { dialect: new SqliteDialect(), fts: new SqliteFts5(), blobCodec, exporter };
}
