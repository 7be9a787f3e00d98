import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createBetterSqliteAdapter } from '@tracekeep/adapter-better-sqlite3';
import { expect, it, onTestFinished } from 'vitest';
import { faultsBesidesPgvector } from '../../../../tests/support/integrity.ts';
import { startQdrant } from '../../../../tests/support/qdrant/index.ts';
import { tempDir } from '../../../../tests/support/temp.ts';
import { openEngine } from '../../src/engine.ts';
import { TABLES } from '../../src/store/brain/schema/tables.ts';
import { backends } from '../support/backends.node.ts';
import { dump } from '../support/filled-brain.ts';
import { openMemory } from '../support/open-memory.ts';
import { embedder } from '../support/rich-brain.ts';

const SECRET = 'zanzibar';
const FIRM = { scope: 'organization', scopeId: 'acme' };
/** Numbers, and facts about the brain as a whole. Any other table must be filled, and emptied. */
const NOBODYS = ['meta', 'counters', 'changes', 'consolidations'];

async function furnish(mem, word, shared) {
  const own = mem.forOwner({ scopeId: word });
  const [old, gone] = await own.rememberMany(
    ['grows', 'waters', 'prunes', 'picks', 'sells'].map((verb) => ({
      content: `${word} ${verb} the garden tomatoes`,
      tags: [word],
      entities: [word],
    })),
  );
  await own.consolidate();
  await own.remember(`${word} gave up`, { supersedes: old.id });
  await own.feedback(gone.id, 'used', word);
  await own.forget(gone.id);
  const ends = [];
  for (const label of ['Home', 'Work'])
    ends.push(await own.addEntity({ label, properties: { word } }));
  await own.addRelation({ sourceId: ends[0].id, targetId: ends[1].id, label: word });
  await own.ingest(new File([`The diary of ${word}`], `${word}.md`));
  const { id } = await own.conversations.createConversation({ title: word });
  await own.conversations.storeMessage({ conversationId: id, role: 'tool', content: word });
  if (!shared) return own;
  const owners = [own.owner, FIRM];
  await mem.feedback(shared.id, 'used', `${word} asks`, { owners });
  if (word === SECRET) await mem.feedback(shared.id, 'used', `${word} asks unnamed`);
  return own;
}

/** Every row of every table that the database itself lists, by table. */
async function everyRow(config) {
  const engine = await openEngine(config);
  const { db, tables } = engine.brain;
  const names = await db.all(
    tables.schema
      ? `SELECT tablename AS name FROM pg_tables WHERE schemaname = '${tables.schema}'`
      : "SELECT name FROM sqlite_master WHERE type = 'table' AND sql NOT LIKE 'CREATE VIRTUAL%'",
  );
  const rows = {};
  for (const { name } of names)
    rows[name] = await db.all(`SELECT * FROM ${tables.qualified(name)}`);
  await engine.close();
  return rows;
}

const textOf = (rows) =>
  rows
    .flatMap(Object.values)
    .map((value) => (value?.buffer ? Buffer.from(value).toString() : JSON.stringify(value)))
    .join();

function filesWith(word, path) {
  const folder = dirname(path);
  return readdirSync(folder, { withFileTypes: true })
    .flatMap((entry) => (entry.isFile() ? entry.name : []))
    .filter((name) => readFileSync(join(folder, name)).includes(word));
}

it.each(backends)('leaves no row in any table on $name', async ({ place }) => {
  const locate = await place();
  const open = () => openMemory({ ...locate(), ...embedder });
  const before = await open();
  await furnish(before, SECRET);
  await before.close();
  const filled = await everyRow(locate());

  const mem = await open();
  expect(await mem.forOwner({ scopeId: SECRET }).erase()).toMatchObject({ traces: 7, messages: 1 });
  await mem.close();
  const left = await everyRow(locate());
  for (const [key, { name }] of Object.entries(TABLES)) {
    if (NOBODYS.includes(key)) continue;
    expect(filled[name], `The test must put something of hers in ${name}`).not.toEqual([]);
    expect(left[name], name).toEqual([]);
  }
  for (const [name, rows] of Object.entries(left)) expect(textOf(rows), name).not.toContain(SECRET);
});

it.each(backends)(
  "takes her queries, her bytes and nothing of another's on $name",
  async ({ place }) => {
    const mem = await openMemory({ ...(await place())(), ...embedder });
    const shared = await mem.remember('Holidays are in August', FIRM);
    const [ann, bob] = [await furnish(mem, SECRET, shared), await furnish(mem, 'bob', shared)];
    const [his, { path }] = [await dump(bob), await mem.health()];
    if (path) expect(filesWith(SECRET, path)).not.toEqual([]);
    await ann.erase();
    if (path) expect(filesWith(SECRET, path)).toEqual([]);
    expect(await mem.exportToString()).not.toContain(SECRET);
    expect(await dump(bob)).toEqual(his);
    const queries = (await dump(mem, FIRM)).feedback.map(({ query }) => query);
    expect(queries).toEqual([undefined, undefined, 'bob asks']);
    expect(faultsBesidesPgvector(await mem.verify())).toEqual([]);
  },
);

it('resolves only once a remote store has let go', async () => {
  const server = await startQdrant();
  onTestFinished(() => server.close());
  const path = join(tempDir(), 'brain.sqlite');
  const mem = await openMemory({ store: 'qdrant', url: server.url, path, ...embedder });
  const points = async () => {
    const url = `${server.url}/collections/agent_default/points/scroll`;
    const body = JSON.stringify({ limit: 100, with_payload: true });
    const headers = { 'content-type': 'application/json' };
    return (await fetch(url, { method: 'POST', headers, body })).text();
  };
  const ann = await furnish(mem, SECRET);
  await mem.catchUp();
  expect(await points()).toContain(SECRET);
  await ann.erase();
  expect(JSON.parse(await points()).result.points).toEqual([]);
});

it.each([
  ['a filter', (mem) => mem.purge({ scopeId: 'ann' })],
  [
    'an id',
    (mem, id) =>
      mem.purge(id).catch((error) => error.code === 'NOT_FOUND' || Promise.reject(error)),
  ],
  ['erase', (mem) => mem.forOwner({ scopeId: 'ann' }).erase()],
])('scrubs the log when a purge by %s is repeated after a conflict', async (_, purge) => {
  const path = join(tempDir(), 'brain.sqlite');
  const mem = await openMemory({ path, busyTimeoutMs: 50 });
  const { id } = await mem.remember(SECRET, { scopeId: 'ann' });
  const reader = createBetterSqliteAdapter(path);
  await reader.open();
  onTestFinished(() => reader.close());
  const whileReading = async (db) => {
    await db.get('SELECT * FROM memory_traces');
    await expect(purge(mem, id)).rejects.toMatchObject({ code: 'CONFLICT' });
  };
  await reader.transaction(whileReading, { readOnly: true });
  await purge(mem, id);
  expect(filesWith(SECRET, path)).toEqual([]);
});
