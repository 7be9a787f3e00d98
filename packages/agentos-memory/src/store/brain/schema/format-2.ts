import type { SqlDialect, StorageAdapter } from '@tracekeep/sql-storage-core';
import { markInheritedTags } from './inherited-tags.ts';
import { columnSql, createIndexSql, TABLES, type TableName, type Tables } from './tables.ts';
import { recount } from './tally.ts';

/** What format 2 has that format 1 lacks. Every column admits NULL, so no row is rewritten. */
const ADDED: Partial<Record<TableName, { columns: string[]; indexes: string[] }>> = {
  traces: {
    columns: ['restated_at', 'expires_at', 'extract_at', 'dedup', 'inherited_tags'],
    indexes: ['expiry', 'extract', 'retired'],
  },
  documents: { columns: ['stamp', 'folder', 'removed_at'], indexes: ['owner'] },
  feedback: { columns: ['asked_by'], indexes: [] },
  conversations: { columns: ['scope'], indexes: [] },
};

export async function upgradeToFormat2(
  db: StorageAdapter,
  tables: Tables,
  dialect: SqlDialect,
): Promise<void> {
  for (const [name, { columns, indexes }] of Object.entries(ADDED)) {
    const table = TABLES[name as TableName];
    for (const column of columns) {
      const definition = columnSql(table, column, dialect);
      await db.exec(`ALTER TABLE ${tables.qualified(table.name)} ADD COLUMN ${definition}`);
    }
    for (const index of indexes) await db.exec(createIndexSql(table, index, tables, dialect));
  }
  await markInheritedTags(db, tables);
  await recount({ brain: { tables }, db });
}
