import { join } from 'node:path';
import { MigrationEngine } from '@tracekeep/agentos-memory';
import { expect, it, onTestFinished } from 'vitest';
import {
  skipPgBouncer,
  startPgBouncer,
  withPort,
} from '../packages/adapter-postgres/test/support.ts';
import { open } from './support/memory.ts';
import { pgvectorServers } from './support/pgvector.ts';
import { freshDatabaseUrl } from './support/postgres.ts';
import { runSql } from './support/run-sql.ts';
import { tempDir } from './support/temp.ts';

// The settings and roles that managed hosts give a database.

const native = pgvectorServers.find(({ isConcurrent }) => isConcurrent);
const setDefault = (url, setting) =>
  runSql(url, `ALTER DATABASE ${new URL(url).pathname.slice(1)} SET ${setting}`);

async function migrateUsedBrain(connectionString) {
  const path = join(tempDir(), 'brain.sqlite');
  const mem = await open({ path, embed: (text) => [text.length, 1] });
  const { id } = await mem.remember('The ferry leaves at six', { importance: 0.1 + 0.2 });
  await mem.feedback(id, 'used');
  await mem.close();
  const ends = { from: { type: 'sqlite', path }, to: { type: 'postgres', connectionString } };
  return MigrationEngine.migrate({ ...ends, onWarning() {} });
}

it('migrates a brain that has had feedback where floats are printed short', async () => {
  const url = await freshDatabaseUrl();
  await setDefault(url, 'extra_float_digits = 0');
  expect(await migrateUsedBrain(url)).toMatchObject({ verified: true });
});

it.skipIf(!native.isAvailable)(
  'builds the HNSW index for longer than a statement may take',
  async () => {
    const { url, stop } = await native.start();
    onTestFinished(stop);
    await runSql(
      url,
      `CREATE FUNCTION dawdle() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN
       IF current_query() LIKE '%USING hnsw%' THEN PERFORM pg_sleep(2.2); END IF;
     END $$;
     CREATE EVENT TRIGGER slow ON ddl_command_start WHEN TAG IN ('CREATE INDEX') EXECUTE FUNCTION dawdle()`,
    );
    await runSql(url, 'CREATE EXTENSION vector');
    await setDefault(url, "statement_timeout = '2s'");
    await migrateUsedBrain(url);
    expect(await runSql(url, "SELECT 1 FROM pg_indexes WHERE indexname LIKE '%hnsw'")).toHaveLength(
      1,
    );
  },
);

it.skipIf(skipPgBouncer)(
  'groups writes from two pools behind PgBouncer, where the default is serializable',
  async () => {
    const url = await freshDatabaseUrl();
    await setDefault(url, "default_transaction_isolation = 'serializable'");
    const bouncer = await startPgBouncer(url);
    onTestFinished(bouncer.stop);
    const connectionString = withPort(url, bouncer.port);
    const writers = [await open({ connectionString }), await open({ connectionString })];
    const write = async (mem) => {
      for (let n = 0; n < 10; n++) await mem.remember(`note ${n}`);
    };
    await Promise.all([...writers, ...writers, ...writers].map(write));
    expect(await writers[0].list()).toHaveLength(10);
    expect(await writers[1].recall('note', { limit: 20 })).toHaveLength(10);
  },
);

it.each([
  ['its schema', undefined, /CREATE SCHEMA \S+ AUTHORIZATION \w+/],
  ['tables in its schema', 'CREATE SCHEMA agent_default', /GRANT .* TO \w+/],
])('names the statement that lets a role create %s', async (_, preparation, remedy) => {
  const admin = await freshDatabaseUrl();
  const username = `tracekeep_${crypto.randomUUID().slice(0, 8)}`;
  await runSql(admin, `CREATE ROLE ${username} LOGIN PASSWORD 'secret'; ${preparation ?? ''}`);
  onTestFinished(() => runSql(admin, `DROP OWNED BY ${username} CASCADE; DROP ROLE ${username}`));
  const connectionString = Object.assign(new URL(admin), { username, password: 'secret' }).href;

  const { message } = await open({ connectionString }).catch((error) => error);
  expect(message).toMatch(remedy);
  await runSql(admin, remedy.exec(message)[0]);
  const mem = await open({ connectionString });
  await mem.remember('The ferry leaves at six');
  expect(await mem.recall('ferry')).toHaveLength(1);
});

it('serves several memories at once on PGlite, whose connections share one session', async () => {
  const { url, stop } = await pgvectorServers.find(({ isConcurrent }) => !isConcurrent).start();
  onTestFinished(stop);
  const memories = [];
  for (let n = 0; n < 3; n++) memories.push(await open({ connectionString: url }));
  const use = async (mem, user) => {
    for (let n = 1; n <= 5; n++) {
      await mem.remember(`note ${n}`, { scopeId: `user ${user}` });
      expect(await mem.recall('note', { scopeId: `user ${user}` })).toHaveLength(n);
    }
  };
  await Promise.all([...memories, ...memories].map(use));
});
