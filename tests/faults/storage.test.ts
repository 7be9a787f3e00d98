import { readdirSync, readFileSync, statSync, truncateSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createBetterSqliteAdapter } from '@tracekeep/adapter-better-sqlite3';
import { createPostgresAdapter } from '@tracekeep/adapter-postgres';
import { Memory } from '@tracekeep/agentos-memory';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { faultsOf } from '../support/integrity.ts';
import { open } from '../support/memory.ts';
import { freshDatabaseUrl } from '../support/postgres.ts';
import { startPostgres } from '../support/postgres-server.ts';
import { runSql } from '../support/run-sql.ts';
import { seededFile } from './support.ts';

const many = Array.from({ length: 500 }, (_, at) => ({ content: `filler ${at} `.repeat(50) }));
const contents = async (mem) => (await mem.list()).map(({ content }) => content);

it('reports a full disk, stores nothing of that call, and goes on once there is room', async () => {
  const adapter = createBetterSqliteAdapter(await seededFile());
  const mem = await open({ adapter });
  await adapter.get('PRAGMA max_page_count = 1');
  await expect(mem.rememberMany(many)).rejects.toMatchObject({ code: 'DISK_FULL' });
  expect(await contents(mem)).toEqual(['kept']);
  await adapter.get('PRAGMA max_page_count = 100000');
  await mem.rememberMany(many);
  expect(faultsOf(await mem.verify())).toEqual([]);
});

it('recalls from a read-only database, and refuses to write', async () => {
  const adapter = createBetterSqliteAdapter(await seededFile());
  await adapter.open({ readOnly: true });
  onTestFinished(() => adapter.close());
  const mem = await open({ adapter });
  await expect(mem.remember('more')).rejects.toMatchObject({ code: 'READ_ONLY' });
  expect(await mem.recall('kept')).toHaveLength(1);
});

it('refuses a file that was cut short, and leaves it as it is', async () => {
  const path = await seededFile();
  truncateSync(path, 10_000);
  const bytes = readFileSync(path);
  await expect(Memory.create({ path })).rejects.toMatchObject({ code: 'CORRUPT' });
  expect(readFileSync(path).equals(bytes)).toBe(true);
});

it('rolls back a write whose Postgres connection is cut, and then recovers', async () => {
  const connectionString = await freshDatabaseUrl();
  let isArmed = false;
  async function onAfterWrite({ statement }) {
    if (!isArmed || !statement.includes('memory_traces')) return;
    isArmed = false;
    await runSql(
      connectionString,
      'SELECT pg_terminate_backend(pid, 30000) FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()',
    );
  }
  const mem = await open({
    adapter: createPostgresAdapter({ connectionString, hooks: { onAfterWrite } }),
  });
  isArmed = true;
  await expect(mem.rememberMany(many)).rejects.toMatchObject({
    code: expect.stringMatching(/CONNECTION_FAILED|TRANSACTION_ABORTED/),
  });
  await mem.remember('afterwards');
  expect(await contents(mem)).toEqual(['afterwards']);
});

describe('with a Postgres of its own', () => {
  let server;
  beforeAll(async () => {
    server = await startPostgres();
    return () => server.stop();
  });

  it.each(['fast', 'crash'])('survives a %s restart inside a write', async (how) => {
    let isArmed = false;
    async function onAfterWrite({ statement }) {
      if (!isArmed || !statement.includes('memory_traces')) return;
      isArmed = false;
      await server.halt(how);
    }
    const mem = await open({
      agentId: how,
      adapter: createPostgresAdapter({ connectionString: server.url, hooks: { onAfterWrite } }),
    });
    await mem.remember('kept');
    isArmed = true;
    const items = many.map((item) => ({ ...item, entities: ['Harbour'] }));
    await expect(mem.rememberMany(items)).rejects.toMatchObject({ code: 'CONNECTION_FAILED' });
    await expect(mem.recall('kept')).rejects.toMatchObject({ code: 'CONNECTION_FAILED' });

    await server.resume();
    expect(await contents(mem)).toEqual(['kept']);
    expect(await mem.graph.findEntities()).toEqual([]);
    await mem.rememberMany(items);
    expect(await mem.health()).toMatchObject({ totalTraces: 501 });
    expect(await mem.recall('filler')).toHaveLength(10);
    expect(faultsOf(await mem.verify())).toEqual([]);
  });
});

it('syncs every commit only when asked to', async () => {
  for (const [durability, synchronous] of [
    ['normal', 1],
    ['full', 2],
  ]) {
    const adapter = createBetterSqliteAdapter(await seededFile());
    await open({ adapter, durability });
    expect(await adapter.get('PRAGMA synchronous')).toEqual({ synchronous });
  }
});

it('keeps its files private, and leaves no byte of a purged memory in them', async () => {
  const mem = await open();
  const folder = dirname((await mem.health()).path);
  const files = () => readdirSync(folder).map((name) => join(folder, name));
  const holdSecret = () => files().filter((file) => /xylophon/i.test(readFileSync(file, 'latin1')));
  const { id } = await mem.remember('The code is xylophone', {
    entities: ['Xylophone'],
    tags: ['xylophone'],
  });
  await mem.rememberMany(many);
  await mem.update(id, { content: 'The code is xylophone 2', metadata: { hint: 'xylophone' } });
  await mem.feedback(id, 'used', 'which xylophone?');
  expect(files().map((file) => statSync(file).mode & 0o777)).toEqual([0o600, 0o600, 0o600]);
  expect(holdSecret()).not.toEqual([]);
  await mem.purge(id);
  expect(holdSecret()).toEqual([]);
});
