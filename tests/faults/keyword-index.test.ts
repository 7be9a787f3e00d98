import { join } from 'node:path';
import { createBetterSqliteAdapter } from '@tracekeep/adapter-better-sqlite3';
import { expect, it } from 'vitest';
import { faultsOf } from '../support/integrity.ts';
import { open } from '../support/memory.ts';
import { freshDatabaseUrl } from '../support/postgres.ts';
import { runSql } from '../support/run-sql.ts';
import { tempDir } from '../support/temp.ts';
import { seededFile } from './support.ts';

const WITH_REMEDY = { code: 'INDEX_UNAVAILABLE', message: expect.stringContaining('repair()') };

async function damaged(sql) {
  const path = await seededFile();
  const db = createBetterSqliteAdapter(path);
  await db.open();
  // The driver lets shadow tables be written only while a stream is open.
  await db.transaction(async (trx) => {
    for await (const _row of trx.stream('SELECT 1')) await trx.exec(sql);
  });
  await db.close();
  return open({ path });
}

async function expectRepaired(mem) {
  expect(faultsOf(await mem.repair())).toEqual([]);
  await mem.remember('kept too');
  expect(await mem.recall('kept')).toHaveLength(2);
}

it.each([
  'DROP TABLE keywords_fts5',
  'DELETE FROM keywords_fts5_data',
  "UPDATE keywords_fts5_data SET block = x'ffffffffffffffff'",
])('names the repair, which works, after %s', async (sql) => {
  const mem = await damaged(sql);
  await expect(mem.recall('kept')).rejects.toMatchObject(WITH_REMEDY);
  await expect(mem.remember('lost')).rejects.toMatchObject(WITH_REMEDY);
  expect(await mem.list()).toHaveLength(1);
  expect(faultsOf(await mem.verify()).at(-1)).toMatchObject({ name: 'keywords', repairable: true });
  await expectRepaired(mem);
});

it.each(['DROP TABLE', 'DELETE FROM'])("notices %s the owners' counts", async (verb) => {
  const mem = await damaged(`${verb} keyword_owners_fts5`);
  expect(faultsOf(await mem.verify())).toMatchObject([{ name: 'keywords', repairable: true }]);
  await expectRepaired(mem);
});

it('does the same on Postgres', async () => {
  const connectionString = await freshDatabaseUrl();
  const mem = await open({ connectionString });
  await mem.remember('kept');
  const { tier } = (await mem.health()).indexes.keywords;
  await runSql(connectionString, `DROP TABLE agent_default.keywords_${tier}`);
  await expect(mem.recall('kept')).rejects.toMatchObject(WITH_REMEDY);
  await expectRepaired(mem);
});

it('rebuilds by itself an index whose bookkeeping is gone', async () => {
  const mem = await damaged('DROP TABLE keyword_indexes');
  expect(await mem.recall('kept')).toHaveLength(1);
  expect(faultsOf(await mem.verify())).toEqual([]);
});

it.each(['data', 'idx', 'config'])(
  "saves the memories by an export where FTS5's own table %s is gone",
  async (shadow) => {
    const path = join(tempDir(), 'new.sqlite');
    await (await damaged(`DROP TABLE keywords_fts5_${shadow}`)).export(path);
    expect(await (await open({ path })).recall('kept')).toHaveLength(1);
  },
);
