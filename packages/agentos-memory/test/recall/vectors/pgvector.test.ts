import { vectorStoreConformance } from '@tracekeep/sql-storage-core/testing';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { pgvectorServers } from '../../../../../tests/support/pgvector.ts';
import { freshDatabaseUrl } from '../../../../../tests/support/postgres.ts';
import { runSql } from '../../../../../tests/support/run-sql.ts';
import { ExactVectorStore, PgVectorStore } from '../../../src/index.ts';
import {
  byMeaning,
  byTopic,
  listening,
  scattered,
  trueNearest,
  vectorHealth,
} from '../../support/embedders.ts';
import { openMemory } from '../../support/open-memory.ts';
import { vectorCases } from '../../support/vector-cases.ts';

const embed = (text) => scattered(text);

for (const { name, isAvailable, isConcurrent, start } of pgvectorServers) {
  describe.skipIf(!isAvailable)(`pgvector on ${name}`, () => {
    let server;
    let tenants = 0;
    beforeAll(async () => {
      server = await start();
    });
    afterAll(() => server?.stop());

    function place() {
      const agentId = `t${++tenants}`;
      const reopen = (config) => openMemory({ connectionString: server.url, agentId, ...config });
      return Object.assign(reopen, { schema: `agent_${agentId}` });
    }
    const indexesOf = async (schema) =>
      (
        await runSql(
          server.url,
          "SELECT indexdef FROM pg_indexes WHERE schemaname = $1 AND indexdef LIKE '%USING hnsw%'",
          [schema],
        )
      ).map(({ indexdef }) => indexdef);

    describe('PgVectorStore', () => {
      const openStore = () => new PgVectorStore({ connectionString: server.url });
      for (const { name, run } of vectorStoreConformance) it(name, () => run({ open: openStore }));

      it('fuses vectors with keywords', async () => {
        const store = openStore();
        onTestFinished(() => store.shutdown());
        await store.createCollection('hybrid', 8);
        const texts = ['red sedan', 'red doors', 'blue automobile', 'green tea'];
        await store.upsert(
          'hybrid',
          texts.map((id, n) => ({
            id,
            textContent: id,
            embedding: byTopic(id).map((x, at) => x + (at === 7 ? n / 10 : 0)),
            metadata: { n },
          })),
        );
        const found = async (options) =>
          (
            await store.hybridSearch('hybrid', byTopic('car'), "red & door' |", options)
          ).documents.map(({ id }) => id);
        expect(await found({ alpha: 0 })).toEqual(['red doors', 'red sedan']);
        expect(await found({ alpha: 1, topK: 2 })).toEqual(['red sedan', 'blue automobile']);
        expect(await found({ topK: 3 })).toEqual(['red sedan', 'red doors', 'blue automobile']);
        expect(await found({ topK: 1, filter: { n: { $gt: 0 } } })).toEqual(['red doors']);
      });
    });

    vectorCases(place);

    it('gives the same hybrid answers as SQLite', async () => {
      const words = ['red', 'green', 'door', 'garden', 'river', 'stone', 'paper'];
      const items = Array.from({ length: 150 }, (_, n) => ({
        content: `${words[n % 7]} ${words[n % 5]} ${'and '.repeat(n % 11)}${n}`,
      }));
      const answers = [];
      for (const mem of [
        await place()({ embed, decay: false }),
        await openMemory({ path: ':memory:', embed, decay: false }),
      ]) {
        await mem.rememberMany(items);
        const asked = [];
        for (const vectorWeight of [undefined, 0.5, 0.9]) {
          for (const query of ['red door', 'river stone', 'unheard of', items[3].content]) {
            const hits = await mem.recall(query, { vectorWeight });
            asked.push(hits.map(({ trace, score }) => [trace.content, score]));
          }
        }
        answers.push(asked);
      }
      expect(answers[0].flat()).toHaveLength(120);
      expect(answers[0]).toEqual(answers[1]);
    });

    it('fills the top ten under any filter, and purges from the index table', async () => {
      const reopen = place();
      const mem = await reopen({ embed });
      const contents = Array.from({ length: 2400 }, (_, n) => `note ${n}`);
      // The wide filter admits only the half that is far from the query, beyond a plain scan's reach.
      const asked = scattered('query');
      const lean = (content) =>
        scattered(content).reduce((sum, x, at) => sum + x * asked[at], 0) /
        Math.hypot(...scattered(content)) /
        Math.hypot(...asked);
      const isFar = (content) => lean(content) < 0.3;
      await mem.rememberMany(
        contents.map((content, n) => ({
          content,
          scopeId: n % 200 ? 'crowd' : 'few',
          metadata: { far: isFar(content) },
        })),
      );
      expect(await vectorHealth(mem)).toMatchObject({ tier: 'pgvector', lag: 0 });
      expect(await indexesOf(reopen.schema)).toEqual([
        expect.stringContaining('vector_cosine_ops'),
      ]);
      expect(await byMeaning(mem, 'query')).toEqual(trueNearest('query', contents));
      expect(await byMeaning(mem, 'query', { filter: { far: true } })).toEqual(
        trueNearest('query', contents.filter(isFar)),
      );
      expect(await byMeaning(mem, 'query', { scopeId: 'few' })).toEqual(
        trueNearest(
          'query',
          contents.filter((_, n) => n % 200 === 0),
        ),
      );
      await mem.purge({ scopeId: 'crowd' });
      expect(
        await runSql(server.url, `SELECT key FROM ${reopen.schema}.memory_vectors_1`),
      ).toHaveLength(12);
    });

    it.each([
      [3072, [expect.stringContaining('halfvec_cosine_ops')]],
      [4096, []],
    ])('searches %i dimensions', async (dimensions, indexes) => {
      const reopen = place();
      const mem = await reopen({ embed: (text) => scattered(text, dimensions) });
      const contents = Array.from({ length: 40 }, (_, n) => `note ${n}`);
      await mem.rememberMany(contents.map((content) => ({ content })));
      expect(await byMeaning(mem, 'query')).toEqual(trueNearest('query', contents, dimensions));
      expect(await indexesOf(reopen.schema)).toEqual(indexes);
    });

    it('hands its vectors to a remote store, and takes those that the rows still hold', async () => {
      const reopen = place();
      const counted = vi.fn(byTopic);
      const unreachable = Object.assign(new ExactVectorStore(), {
        initialize: () => Promise.reject(new Error('down')),
      });
      const first = await reopen({ embed: counted, vectorStore: unreachable, onWarning() {} });
      await first.remember('A sedan');
      await first.close();
      for (const [vectorStore, tier] of [
        [undefined, 'pgvector'],
        [new ExactVectorStore(), 'exact'],
      ]) {
        const mem = await reopen({ embed: counted, vectorStore });
        expect(await mem.catchUp()).toMatchObject({ tier, embedded: 1, lag: 0 });
        expect(await byMeaning(mem, 'car')).toEqual(['A sedan']);
        await mem.close();
      }
      expect(counted.mock.calls.flat()).toEqual(['A sedan', 'car', 'car']);
      expect(await indexesOf(reopen.schema)).toEqual([]);
    });

    it('reports a dropped index, and builds it again', async () => {
      const reopen = place();
      const mem = await reopen({ embed });
      await mem.remember('note');
      await runSql(server.url, `DROP INDEX ${reopen.schema}.memory_vectors_1_hnsw`);
      expect((await vectorHealth(mem)).problem).toContain('catchUp');
      expect((await mem.catchUp()).problem).toBeUndefined();
      expect(await indexesOf(reopen.schema)).toHaveLength(1);
    });

    it.runIf(isConcurrent)('lets one of two models win when both start at once', async () => {
      const reopen = place();
      const { codes, onWarning } = listening();
      const writers = await Promise.all(
        ['a', 'b'].map((model) => reopen({ embed, embeddings: { model }, onWarning })),
      );
      await Promise.all(
        writers.flatMap((mem, at) => [1, 2, 3].map((n) => mem.remember(`${at} ${n}`))),
      );
      expect(codes).toEqual(['EMBEDDING_MISMATCH']);
      expect((await vectorHealth(writers[0])).embedded).toBeGreaterThanOrEqual(3);
    });

    it.runIf(isConcurrent)('answers recalls that run at once as it does one by one', async () => {
      const mem = await place()({ embed, decay: false });
      await mem.rememberMany(['red fox', 'red hen', 'grey fox'].map((content) => ({ content })));
      const answers = await Promise.all(Array.from({ length: 12 }, () => mem.recall('red fox')));
      const alone = await mem.recall('red fox', { explain: true });
      expect(alone[0].explanation.vector).toBeGreaterThan(0);
      for (const each of answers) expect(alone).toMatchObject(each);
    });

    it('notices when another process has re-embedded', async () => {
      const reopen = place();
      const { codes, onWarning } = listening();
      const first = await reopen({ embed: byTopic, embeddings: { model: 'topics' }, onWarning });
      await first.remember('A sedan');
      expect(await byMeaning(first, 'car')).toEqual(['A sedan']);
      await (await reopen({ embed: byTopic, embeddings: { model: 'topics' } })).reembed();
      expect(await byMeaning(first, 'car')).toEqual(['A sedan']);
      await (await reopen({ embed, embeddings: { model: 'other' }, onWarning() {} })).reembed();
      // This sees the new model first, while recall still starts from the one before.
      expect((await vectorHealth(first)).problem).toContain('"other"');
      expect(await byMeaning(first, 'car')).toEqual([]);
      expect(codes).toEqual(['EMBEDDING_MISMATCH']);
    });
  });
}

describe.skipIf(process.env.TEST_DATABASE_URL)('on a Postgres without pgvector', () => {
  it('says what to install, and recall still works', async () => {
    const connectionString = await freshDatabaseUrl();
    const { warnings, onWarning } = listening();
    const mem = await openMemory({ connectionString, embed: byTopic, onWarning });
    await mem.remember('A sedan');
    expect(await mem.recall('sedan')).toHaveLength(1);
    expect(warnings.map(({ message }) => message)).toEqual([
      expect.stringContaining('pgvector/pgvector'),
    ]);
    await expect(new PgVectorStore({ connectionString }).initialize()).rejects.toMatchObject({
      code: 'UNSUPPORTED',
      message: expect.stringContaining('pgvector/pgvector'),
    });
  });
});
