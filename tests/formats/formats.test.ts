import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createBetterSqliteAdapter } from '@tracekeep/adapter-better-sqlite3';
import { createSqlJsAdapter } from '@tracekeep/adapter-sqljs';
import { Memory, MigrationEngine } from '@tracekeep/agentos-memory';
import { describe, expect, it, onTestFinished } from 'vitest';
import { open } from '../support/memory.ts';
import { startPinecone } from '../support/pinecone/index.ts';
import { startQdrant } from '../support/qdrant/index.ts';
import { tempDir } from '../support/temp.ts';

// The fixtures were written by the first release, from one brain. Never write them again.
const fixture = (name) => join(import.meta.dirname, 'fixtures', name);
const {
  exportedAt: _exportedAt,
  version: _version,
  ...held
} = JSON.parse(readFileSync(fixture('export-v1.json'), 'utf8'));

function copyOfBrain() {
  const path = join(tempDir(), 'brain.sqlite');
  copyFileSync(fixture('brain-v1.sqlite'), path);
  return path;
}

describe('format version 1', () => {
  it.each([
    ['better-sqlite3', () => ({ path: copyOfBrain() })],
    ['sql.js', () => ({ adapter: createSqlJsAdapter(copyOfBrain()) })],
  ])('opens whole with %s', async (_engine, locate) => {
    const mem = await open(locate());
    expect(JSON.parse(await mem.exportToString({ includeEmbeddings: true }))).toMatchObject(held);
    const [{ trace }] = await mem.recall('zurich', { scopeId: 'al' });
    expect(await mem.remember(trace.content, { scopeId: 'al' })).toMatchObject({
      id: trace.id,
      version: 2,
    });
  });

  it('imports whole from JSON', async () => {
    const mem = await open({ path: ':memory:' });
    expect(await mem.importFrom(fixture('export-v1.json'))).toMatchObject({
      imported: held.traces.length,
      errors: [],
    });
    expect(JSON.parse(await mem.exportToString({ includeEmbeddings: true }))).toMatchObject(held);
  });

  // Each fixture is the requests that wrote the brain to that store.
  it.each([
    ['qdrant', startQdrant, ({ url }) => ({ url })],
    ['pinecone', startPinecone, ({ indexHost, apiKey }) => ({ indexHost, apiKey })],
  ])('is read whole from %s', async (type, start, addressOf) => {
    const server = await start();
    onTestFinished(() => server.close());
    const requests = JSON.parse(readFileSync(fixture(`${type}-v1.json`), 'utf8'));
    for (const { method, url, headers, body } of requests) {
      const response = await fetch(new URL(url, server.url), {
        method,
        headers: { ...headers, ...(server.apiKey && { 'api-key': server.apiKey }) },
        body: JSON.stringify(body),
      });
      expect(response.status, await response.text()).toBe(200);
    }
    const path = join(tempDir(), 'brain.sqlite');
    const from = { type, ...addressOf(server) };
    await MigrationEngine.migrate({ from, to: { type: 'sqlite', path }, onWarning() {} });
    const mem = await open({ path });
    const withoutVectors = JSON.stringify(held.traces, (key, value) =>
      key === 'embedding' ? undefined : value,
    );
    expect(JSON.parse(await mem.exportToString()).traces).toMatchObject(JSON.parse(withoutVectors));
    expect((await mem.health()).indexes.vectors).toMatchObject({ model: 'initials', missing: 0 });
  });
});

it.each([
  ['NEWER_FORMAT', copyOfBrain, 'INSERT INTO tracekeep_format VALUES (99)'],
  ['FOREIGN_DATABASE', () => join(tempDir(), 'shop.db'), 'CREATE TABLE orders (id)'],
])('refuses with %s and leaves the file untouched', async (code, locate, sql) => {
  const path = locate();
  const db = createBetterSqliteAdapter(path);
  await db.open();
  await db.exec(`${sql}; PRAGMA journal_mode = DELETE`);
  await db.close();
  const bytes = readFileSync(path);
  await expect(Memory.create({ path })).rejects.toMatchObject({ code });
  expect(readFileSync(path).equals(bytes)).toBe(true);
});
