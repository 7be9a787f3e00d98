import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createBetterSqliteAdapter } from '@tracekeep/adapter-better-sqlite3';
import { createSqlJsAdapter } from '@tracekeep/adapter-sqljs';
import { Memory, MigrationEngine } from '@tracekeep/agentos-memory';
import { describe, expect, it, onTestFinished } from 'vitest';
import { open } from '../support/memory.ts';
import { startPinecone } from '../support/pinecone/index.ts';
import { freshDatabaseUrl } from '../support/postgres.ts';
import { startQdrant } from '../support/qdrant/index.ts';
import { runSql } from '../support/run-sql.ts';
import { tempDir } from '../support/temp.ts';
import { copyOfBrain, everything, fixture, held, heldBy, onPostgres } from './support.ts';

async function inFile(path, use) {
  const db = createBetterSqliteAdapter(path);
  await db.open();
  return use(db).finally(() => db.close());
}

describe('format version 1', () => {
  it.each([
    ['better-sqlite3', () => ({ path: copyOfBrain() })],
    ['sql.js', () => ({ adapter: createSqlJsAdapter(copyOfBrain()) })],
    ['Postgres', async () => ({ connectionString: await onPostgres() })],
  ])('opens whole with %s, and becomes format 2', async (_engine, locate) => {
    const mem = await open(await locate());
    expect(await everything(mem)).toMatchObject(held);
    expect(await mem.health()).toMatchObject({ formatVersion: 2, totalTraces: held.traces.length });
    const [{ trace }] = await mem.recall('zurich', { scopeId: 'al' });
    expect(await mem.remember(trace.content, { scopeId: 'al' })).toMatchObject({
      id: trace.id,
      version: 2,
    });
    await mem.update(trace.id, { expiresAt: 0 });
    expect(await mem.recall('zurich')).toEqual([]);
    expect(await mem.forOwner({ scopeId: 'al' }).erase()).toMatchObject({ conversations: 1 });
  });

  it('gets the columns and indexes of a new brain', async () => {
    const layouts = [];
    for (const path of [copyOfBrain(), join(tempDir(), 'new.sqlite')]) {
      await (await open({ path })).close();
      const sql = `SELECT m.name, c.name AS field, c.type, c."notnull" FROM sqlite_master m
        LEFT JOIN pragma_table_info(m.name) c WHERE m.name NOT LIKE '%keyword%' ORDER BY m.name, c.cid`;
      layouts.push(await inFile(path, (db) => db.all(sql)));
    }
    expect(layouts[0]).toEqual(layouts[1]);
  });

  it('is left as it was by an upgrade that fails', async () => {
    const path = copyOfBrain();
    await inFile(path, (db) => db.exec('CREATE TABLE memory_documents_by_owner (id)'));
    await expect(Memory.create({ path })).rejects.toThrow('memory_documents_by_owner');
    await inFile(path, (db) => db.exec('DROP TABLE memory_documents_by_owner'));
    expect(await everything(await open({ path }))).toMatchObject(held);
  });

  it('tells which tags came from a merge', async () => {
    const path = copyOfBrain();
    await inFile(path, (db) =>
      db.exec(`UPDATE memory_traces SET tags = '["home","trial"]' WHERE version = 2;
        INSERT INTO knowledge_edges SELECT 'e', scope, scope_id, 'gone', id, 'duplicate', 'duplicate_of',
          NULL, 1, 0, '{}', NULL, NULL, updated_at FROM memory_traces WHERE version = 2`),
    );
    const mem = await open({ path });
    expect(await mem.purge({ tags: ['trial'] })).toBe(0);
    expect(await mem.purge({ tags: ['home'] })).toBe(1);
  });

  async function readOnly(adapter) {
    await adapter.open({ readOnly: true });
    onTestFinished(() => adapter.close());
    return { adapter };
  }

  it.each([
    ['better-sqlite3', () => readOnly(createBetterSqliteAdapter(copyOfBrain()))],
    ['sql.js', () => readOnly(createSqlJsAdapter(copyOfBrain()))],
    [
      'Postgres',
      async () => ({
        connectionString: `${await onPostgres()}?options=-c%20default_transaction_read_only%3Don`,
      }),
    ],
  ])('is read as it is where %s may not write', async (_engine, locate) => {
    const mem = await open({ ...(await locate()), onWarning() {} });
    const al = mem.forOwner({ scopeId: 'al' });
    expect(await everything(mem)).toMatchObject(held);
    expect(await mem.health()).toMatchObject({ formatVersion: 1, totalTraces: held.traces.length });
    expect((await al.context('where does Al live now?')).text).toContain('Zürich');
    expect((await al.briefing()).traces).not.toEqual([]);
    const [{ id }] = await al.graph.findEntities({ label: 'Ship' });
    expect(await al.graph.traverse(id)).toHaveLength(1);
    expect(await al.conversations.getMessages('chat')).toHaveLength(2);
    expect(await mem.documents.list()).toHaveLength(1);
    expect(await al.exportToString({ format: 'csv' })).toContain('Zürich');
    await expect(al.remember('More')).rejects.toMatchObject({ code: 'READ_ONLY' });
  });

  it.each([
    ['a SQLite file', () => ({ type: 'sqlite', path: copyOfBrain() })],
    ['Postgres', async () => ({ type: 'postgres', connectionString: await onPostgres() })],
  ])('is migrated whole from %s, which stays in format 1', async (_, locate) => {
    const [from, path] = [await locate(), join(tempDir(), 'moved.sqlite')];
    await MigrationEngine.migrate({ from, to: { type: 'sqlite', path } });
    const mem = await open({ path });
    expect(await everything(mem)).toMatchObject(held);
    const versions = await (from.path
      ? inFile(from.path, (db) => db.all('SELECT version FROM tracekeep_format'))
      : runSql(from.connectionString, 'SELECT version FROM agent_default.tracekeep_format'));
    expect(versions).toEqual([{ version: 1 }]);
  });

  it('imports whole from SQLite', async () => {
    const mem = await open({ path: ':memory:' });
    await mem.importFrom(copyOfBrain());
    expect(await everything(mem)).toMatchObject(held);
  });

  it('imports whole from JSON', async () => {
    const mem = await open({ path: ':memory:' });
    expect(await mem.importFrom(fixture('export-v1.json'))).toMatchObject({
      imported: held.traces.length,
      errors: [],
    });
    expect(await everything(mem)).toMatchObject(held);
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

describe('format version 2', () => {
  const brain = () => copyOfBrain('brain-v2.sqlite');

  async function imported(source) {
    const config = { path: join(tempDir(), 'brain.sqlite') };
    expect((await (await open(config)).importFrom(source)).errors).toEqual([]);
    return config;
  }

  it.each([
    ['better-sqlite3', () => ({ path: brain() })],
    ['sql.js', () => ({ adapter: createSqlJsAdapter(brain()) })],
    ['an import of JSON', () => imported(fixture('export-v2.json'))],
    ['an import of SQLite', () => imported(brain())],
    [
      'a migration to Postgres',
      async () => {
        const connectionString = await freshDatabaseUrl();
        const to = { type: 'postgres', connectionString };
        await MigrationEngine.migrate({ from: { type: 'sqlite', path: brain() }, to });
        return { connectionString };
      },
    ],
  ])('is whole through %s', async (_way, locate) => {
    const mem = await open(await locate());
    expect(await everything(mem)).toMatchObject(heldBy('export-v2.json'));
    expect(await mem.recall('voucher')).toEqual([]);
  });
});

it.each([
  ['NEWER_FORMAT', copyOfBrain, 'INSERT INTO tracekeep_format VALUES (99)'],
  ['FOREIGN_DATABASE', () => join(tempDir(), 'shop.db'), 'CREATE TABLE orders (id)'],
])('refuses with %s and leaves the file untouched', async (code, locate, sql) => {
  const path = locate();
  await inFile(path, (db) => db.exec(`${sql}; PRAGMA journal_mode = DELETE`));
  const bytes = readFileSync(path);
  await expect(Memory.create({ path })).rejects.toMatchObject({ code });
  expect(readFileSync(path).equals(bytes)).toBe(true);
});
