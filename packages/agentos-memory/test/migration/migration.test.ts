import { copyFileSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { pgvectorServers } from '../../../../tests/support/pgvector.ts';
import { startPinecone } from '../../../../tests/support/pinecone/index.ts';
import { freshDatabaseUrl } from '../../../../tests/support/postgres.ts';
import { startQdrant } from '../../../../tests/support/qdrant/index.ts';
import { tempDir } from '../../../../tests/support/temp.ts';
import { Memory, MigrationEngine } from '../../src/index.ts';
import { dump, embedder, fillRichly } from '../support/rich-brain.ts';

const freshFile = () => join(tempDir(), 'brain.sqlite');
const migrate = (options) => MigrationEngine.migrate({ onWarning() {}, ...options });

const ENDS = {
  sqlite: () => ({ type: 'sqlite', path: freshFile() }),
  async postgres() {
    const { url, stop } = await pgvectorServers.findLast(({ isAvailable }) => isAvailable).start();
    onTestFinished(stop);
    return { type: 'postgres', connectionString: url };
  },
  async qdrant() {
    const server = await startQdrant();
    onTestFinished(() => server.close());
    return { type: 'qdrant', url: server.url, path: freshFile() };
  },
  async pinecone() {
    const server = await startPinecone();
    onTestFinished(() => server.close());
    return {
      type: 'pinecone',
      indexHost: server.indexHost,
      apiKey: server.apiKey,
      path: freshFile(),
    };
  },
};

/** An end that a second connection can write to at the same time. */
const sharedEnd = async (type) =>
  type === 'sqlite' ? ENDS.sqlite() : { type, connectionString: await freshDatabaseUrl() };

async function at({ type, ...place }, fn, config = embedder) {
  const mem = await Memory.create({
    store: type,
    ...place,
    decay: false,
    onWarning() {},
    ...config,
  });
  try {
    return await fn(mem);
  } finally {
    await mem.close();
  }
}

async function filled(end) {
  await at(end, async (mem) => {
    await fillRichly(mem);
    await mem.catchUp();
  });
  return end;
}

/** Read with no embedder, which could otherwise fill in for vectors that were lost. */
async function observe(end) {
  const stored = await at(
    end,
    async (mem) => {
      const { embedded, missing, lag, model } = (await mem.health()).indexes.vectors;
      return { all: await dump(mem), embedded, missing, lag, model };
    },
    {},
  );
  const answers = await at(end, (mem) =>
    mem.recall('where does Al live and work?', { scopeId: 'al' }),
  );
  return { ...stored, answers: answers.map(({ trace }) => trace.id) };
}

const notes = (count, from = 0) =>
  Array.from({ length: count }, (_, index) => ({ content: `note ${from + index}` }));

describe.each(Object.keys(ENDS))('from %s', (fromKind) => {
  it.each(Object.keys(ENDS).filter((kind) => kind !== fromKind))(
    'moves everything to %s',
    async (toKind) => {
      const from = await filled(await ENDS[fromKind]());
      const to = await ENDS[toKind]();
      const before = await observe(from);
      const result = await migrate({ from, to, batchSize: 3 });
      expect(result).toMatchObject({
        verified: true,
        caughtUp: true,
        checksum: expect.stringMatching(/^[\da-f]{64}$/),
      });
      expect(Object.values(result.tables)).not.toContain(0);
      expect(before).toMatchObject({ missing: 0, lag: 0, model: 'initials' });
      expect(await observe(to)).toEqual(before);
      expect(await observe(from)).toEqual(before);
    },
  );
});

it('moves a tenant to a Postgres without pgvector, and leaves the source file as it was', async () => {
  const from = await filled({ ...ENDS.sqlite(), agentId: 'Ward 7' });
  const bytes = readFileSync(from.path);
  const to = { type: 'postgres', connectionString: await freshDatabaseUrl() };
  const progress = [];
  const { tables } = await migrate({
    from,
    to,
    batchSize: 5,
    onProgress: (...step) => progress.push(step),
  });
  expect(readFileSync(from.path).equals(bytes)).toBe(true);
  for (const [table, total] of Object.entries(tables))
    expect(progress).toContainEqual([total, total, table]);
  expect(await observe({ ...to, agentId: 'Ward 7' })).toEqual(await observe(from));
});

it('only counts in a dry run', async () => {
  const [from, to] = [await filled(ENDS.sqlite()), ENDS.sqlite()];
  const dry = await migrate({ from, to, dryRun: true });
  expect(existsSync(to.path)).toBe(false);
  expect(dry).toMatchObject({
    verified: false,
    totalRows: (await migrate({ from, to })).totalRows,
  });
});

it('resumes, and follows what was added, changed and deleted in between', async () => {
  const [from, to] = [await filled(ENDS.sqlite()), ENDS.sqlite()];
  const secret = await at(from, (mem) =>
    mem.remember('The password is xylophone', { entities: ['Vault'] }),
  );
  const stop = new AbortController();
  const onProgress = (_done, _total, table) => table === 'memory_conversations' && stop.abort();
  await expect(migrate({ from, to, onProgress, signal: stop.signal })).rejects.toThrow(/abort/);
  expect(readFileSync(to.path).includes('xylophone')).toBe(true);

  await at(from, async (mem) => {
    const [first, second] = await mem.list({ scopeId: 'al' });
    await mem.purge(secret.id);
    await mem.update(first.id, { content: 'Something new' });
    await mem.forget(second.id);
    await mem.rememberMany(notes(3));
    await mem.conversations.updateConversation('chat', { title: 'Renamed' });
  });
  await migrate({ from, to });
  expect(readFileSync(to.path).includes('xylophon')).toBe(false);
  expect(await observe(to)).toEqual(await observe(from));
});

it('catches up on writes made while it runs', async () => {
  const [from, to] = [ENDS.sqlite(), await ENDS.qdrant()];
  await at(from, async (mem) => {
    const traces = await mem.rememberMany(notes(30));
    let turn = 0;
    async function onProgress(_done, _total, table) {
      if (table !== 'memory_traces' || ++turn > 3) return;
      await mem.purge(traces[turn].id);
      await mem.forget(traces[turn + 3].id);
      await mem.addEntity({ label: `Entity ${turn}` });
      await mem.rememberMany(notes(2, 100 * turn));
    }
    expect(await migrate({ from, to, batchSize: 10, onProgress })).toMatchObject({
      caughtUp: true,
    });
  });
  expect(await observe(to)).toEqual(await observe(from));
});

it('says so when the source never holds still, and finishes in a second run', async () => {
  const [from, to] = [ENDS.sqlite(), ENDS.sqlite()];
  await at(
    from,
    async (mem) => {
      await mem.rememberMany(notes(20));
      let isWriting = true;
      const writer = (async () => {
        for (let next = 20; isWriting; next++) {
          await mem.rememberMany(notes(1, next));
          await new Promise(setImmediate);
        }
      })();
      const result = await migrate({ from, to }).finally(() => {
        isWriting = false;
      });
      await writer;
      expect(result).toMatchObject({ verified: true, caughtUp: false });
    },
    {},
  );
  expect(await migrate({ from, to })).toMatchObject({ caughtUp: true });
  expect(await at(to, dump, {})).toEqual(await at(from, dump, {}));
});

describe('a target with other data', () => {
  it('is refused, or merged with on request', async () => {
    const [from, to] = [await filled(ENDS.sqlite()), ENDS.sqlite()];
    await at(to, (mem) => mem.remember('Already here'));
    const before = await at(to, dump);
    await expect(migrate({ from, to })).rejects.toMatchObject({ code: 'ALREADY_EXISTS' });
    expect(await at(to, dump)).toEqual(before);

    for (const _twice of [1, 2])
      expect(await migrate({ from, to, merge: true })).toMatchObject({
        verified: true,
        caughtUp: true,
      });
    const [source, target] = [
      await at(from, (mem) => mem.health(), {}),
      await at(to, (mem) => mem.health(), {}),
    ];
    expect(target.totalTraces).toBe(source.totalTraces + 1);
    expect(target.indexes.vectors.embedded).toBe(source.indexes.vectors.embedded + 1);
  });

  it('follows what is purged, forgotten, restored and updated while it is merged with', async () => {
    const [from, to] = [{ ...ENDS.sqlite(), agentId: 'ward' }, ENDS.sqlite()];
    const target = { ...to, agentId: 'ward' };
    await at(target, (mem) => mem.rememberMany([{ content: 'Its own' }, { content: 'In both' }]));
    const warnings = [];
    await at(from, async (mem) => {
      const [secret, forgotten, restored, updated, shared] = await mem.rememberMany(
        ['xylophone', 'Forgotten', 'Restored', 'Old', 'In both'].map((content) => ({ content })),
      );
      await mem.forget(restored.id);
      await mem.conversations.createConversation({ id: 'chat', userId: 'al' });
      let changes = null;
      const change = async () => {
        for (const { id } of [secret, shared]) await mem.purge(id);
        await mem.forget(forgotten.id);
        await mem.restore(restored.id);
        await mem.update(updated.id, { content: 'New' });
        await mem.conversations.deleteConversation('chat');
      };
      const onProgress = () => {
        changes ??= change();
        return changes;
      };
      const onWarning = ({ message }) => warnings.push(message);
      const result = await migrate({ from, to, merge: true, onProgress, onWarning });
      expect(result).toMatchObject({ verified: true, caughtUp: true });
    });
    const held = await at(target, (mem) => mem.list());
    expect(held.map(({ content }) => content).sort()).toEqual([
      'In both',
      'Its own',
      'New',
      'Restored',
    ]);
    expect(readFileSync(to.path).includes('xylophon')).toBe(false);
    expect(warnings).toEqual([expect.stringContaining('Some conversations were deleted')]);
  });

  describe.each([
    ['a memory', (mem) => mem.remember('Said after the move')],
    ['a conversation', (mem) => mem.conversations.createConversation({ id: 'new', userId: 'al' })],
    ['an entity', (mem) => mem.addEntity({ label: 'Newcomer' })],
    ['a new title', (mem) => mem.conversations.updateConversation('chat', { title: 'Ours now' })],
    ['feedback', async (mem) => mem.feedback((await mem.list())[0].id, 'used')],
  ])('includes one that is given %s', (_what, write) => {
    it('after a migration', async () => {
      const [from, to] = [await filled(ENDS.sqlite()), ENDS.sqlite()];
      await migrate({ from, to });
      await at(to, write);
      await expect(migrate({ from, to })).rejects.toMatchObject({ code: 'ALREADY_EXISTS' });
    });

    it.each(['sqlite', 'postgres'])('while a migration to %s runs', async (kind) => {
      const [from, to] = [await filled(ENDS.sqlite()), await sharedEnd(kind)];
      let written = null;
      async function onProgress(_done, _total, table) {
        if (table !== 'memory_messages') return;
        written = await at(to, (mem) => write(mem).then(() => dump(mem)), {});
      }
      await expect(migrate({ from, to, onProgress })).rejects.toThrow(/Something else is writing/);
      expect(await at(to, dump, {})).toEqual(written);
    });
  });

  it('is not one that was only read, indexed or embedded since', async () => {
    const [from, to] = [ENDS.sqlite(), await ENDS.qdrant()];
    await at(from, (mem) => mem.rememberMany(notes(3)), {});
    await migrate({ from, to });
    await at(to, async (mem) => {
      expect(await mem.catchUp()).toMatchObject({ embedded: 3 });
      await mem.recall('note');
      await mem.repair();
    });
    expect(await migrate({ from, to })).toMatchObject({ verified: true });
  });

  it("includes a collection with another brain's vectors", async () => {
    const taken = await filled(await ENDS.qdrant());
    const to = { ...taken, path: freshFile() };
    await expect(migrate({ from: await filled(ENDS.sqlite()), to })).rejects.toMatchObject({
      code: 'ALREADY_EXISTS',
    });
  });
});

it('keeps rows beside the source, and rebuilds traces from a store alone', async () => {
  const from = await filled(ENDS.sqlite());
  const { path: _path, ...store } = await ENDS.pinecone();
  expect((await migrate({ from, to: store })).path).toBe(
    from.path.replace('.sqlite', '.pinecone.sqlite'),
  );

  const home = ENDS.sqlite();
  const warnings = [];
  await migrate({
    from: store,
    to: home,
    batchSize: 2,
    onWarning: ({ message }) => warnings.push(message),
  });
  expect(warnings).toEqual([expect.stringContaining('rebuilt from pinecone alone')]);
  const [original, rebuilt] = [await observe(from), await observe(home)];
  expect(rebuilt.all.traces).toEqual(original.all.traces);
  expect(rebuilt.embedded).toBe(original.embedded);
});

it('carries over the links that wait for the graph to be turned on', async () => {
  const [from, to, exported] = [ENDS.sqlite(), ENDS.sqlite(), ENDS.sqlite()];
  await at(
    from,
    async (mem) => {
      await mem.remember('Mira sails', { entities: ['Mira'] });
      await mem.export(exported.path);
    },
    { graph: false },
  );
  await migrate({ from, to });
  for (const end of [to, exported])
    expect(await at(end, (mem) => mem.graph.findEntities())).toMatchObject([{ label: 'Mira' }]);
});

it('refuses ends that make no sense', async () => {
  const from = await filled(ENDS.sqlite());
  const copy = ENDS.sqlite();
  copyFileSync(from.path, copy.path);
  for (const [code, options] of [
    ['NOT_FOUND', { from: ENDS.sqlite(), to: ENDS.sqlite() }],
    ['NOT_FOUND', { from: { ...from, agentId: 'nobody' }, to: ENDS.sqlite() }],
    ['INVALID_CONFIG', { from, to: from }],
    ['INVALID_CONFIG', { from, to: copy }],
    ['INVALID_CONFIG', { from, to: { type: 'postgres' } }],
    ['INVALID_ARGUMENT', { from, to: { type: 'redis' } }],
    ['INVALID_ARGUMENT', { from }],
  ]) {
    await expect(migrate(options)).rejects.toMatchObject({ code });
  }
});
