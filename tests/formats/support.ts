import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { freshDatabaseUrl } from '../support/postgres.ts';
import { runSql } from '../support/run-sql.ts';
import { tempDir } from '../support/temp.ts';

// A format's fixtures were written by the release that brought it, from one brain. Never write them again.
export const fixture = (name) => join(import.meta.dirname, 'fixtures', name);

export function heldBy(name) {
  const {
    exportedAt: _time,
    version: _version,
    ...rest
  } = JSON.parse(readFileSync(fixture(name), 'utf8'));
  return rest;
}

/** What every fixture of format 1 holds. */
export const held = heldBy('export-v1.json');

export const everything = async (mem) =>
  JSON.parse(await mem.exportToString({ includeEmbeddings: true }));

export function copyOfBrain(name = 'brain-v1.sqlite') {
  const path = join(tempDir(), 'brain.sqlite');
  copyFileSync(fixture(name), path);
  return path;
}

export async function onPostgres() {
  const connectionString = await freshDatabaseUrl();
  await runSql(connectionString, readFileSync(fixture('postgres-v1.sql'), 'utf8'));
  return connectionString;
}
