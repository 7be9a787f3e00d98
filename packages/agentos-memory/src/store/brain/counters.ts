import { defer, type StorageAdapter } from '@tracekeep/sql-storage-core';
import type { Tables } from './schema/tables.ts';

/** The fact that a brain holds nothing but what a migration put there. */
export const MIGRATION_CLAIM = 'migration_claim';

/** `change` is the number of the latest change; an index keeps its cursor under its own name. */
export async function readCounter(
  db: StorageAdapter,
  tables: Tables,
  name: string,
): Promise<number> {
  const row = await db.get<{ value: number }>(
    `SELECT value FROM ${tables.counters} WHERE name = ?`,
    [name],
  );
  return row?.value ?? 0;
}

export function readCounters(db: StorageAdapter, tables: Tables): Promise<Map<string, number>> {
  return readAll(db, tables.counters);
}

export function writeCounter(
  db: StorageAdapter,
  tables: Tables,
  name: string,
  value: number,
): Promise<void> {
  return upsert(db, tables.counters, name, value);
}

export async function readMeta(
  db: StorageAdapter,
  tables: Tables,
  name: string,
): Promise<string | undefined> {
  const row = await db.get<{ value: string }>(`SELECT value FROM ${tables.meta} WHERE name = ?`, [
    name,
  ]);
  return row?.value;
}

export function readAllMeta(db: StorageAdapter, tables: Tables): Promise<Map<string, string>> {
  return readAll(db, tables.meta);
}

export function writeMeta(
  db: StorageAdapter,
  tables: Tables,
  name: string,
  value: string,
): Promise<void> {
  return upsert(db, tables.meta, name, value);
}

async function readAll<Value>(db: StorageAdapter, table: string): Promise<Map<string, Value>> {
  const rows = await db.all<{ name: string; value: Value }>(`SELECT name, value FROM ${table}`);
  return new Map(rows.map(({ name, value }) => [name, value]));
}

async function upsert(
  db: StorageAdapter,
  table: string,
  name: string,
  value: string | number,
): Promise<void> {
  await defer(
    db,
    `INSERT INTO ${table} (name, value) VALUES (?, ?) ON CONFLICT (name) DO UPDATE SET value = excluded.value`,
    [name, value],
  );
}
