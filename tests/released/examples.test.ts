import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startPinecone } from '../support/pinecone/index.ts';
import { freshDatabaseUrl } from '../support/postgres.ts';
import { startQdrant } from '../support/qdrant/index.ts';
import { runSql } from '../support/run-sql.ts';
import { perform } from '../support/runner.ts';
import { tempDir } from '../support/temp.ts';
import { blocksOf } from './support.ts';

/** What each page's examples print, in order. Those marked `no-run` are not counted. */
const PRINTED = {
  'README.md': ['Mira prefers dark mode\n'],
  'docs/browser-and-mobile.md': ["[ { body: 'Water the fern' } ]\n"],
  'docs/conversations.md': ['user My kayak is orange.\n', '[]\n'],
  'docs/embeddings.md': ['Mira bought a sedan\n', /^a 0\.98/],
  'docs/graph.md': ["[ 'Mira', 'Acme', 'Acme is moving to Oslo', 'Oslo' ]\n"],
  'docs/import-export.md': [/format: 'json',.*imported: 1,\s+skipped: 0,/s],
  'docs/ingest.md': ['Travel > Trains\n', '2\n'],
  'docs/learning.md': ["[ 'used', 'ignored' ]\n", "[ 'merge' ]\n1\n"],
  'docs/mcp.md': [''],
  'docs/memory.md': [/^Mira lives in Oslo \| Mira lives in Lyon\n$/],
  'docs/migration.md': [/^memory_traces 1 1$.*^1 \w+$/ms],
  'docs/ranking.md': [/^Lisbon, for two weeks\. \{.*author: .*\}.*holiday/s],
  'docs/sql-layer.md': [
    "[ { id: 1, name: 'Ada' }, { id: 2, name: 'Grace' } ]\n",
    'run failed: The audit table is sealed\n',
    'Migrated from version 0 to 2\n',
    /^(ok .+\n)+$/,
  ],
  'docs/storage-features.md': ['plan [ 0.5, -1 ]\n', /^\[ \{ id: 1, /],
  'docs/tools.md': ['Ana is allergic to peanuts\n'],
  'packages/adapter-better-sqlite3/README.md': [''],
  'packages/adapter-sqljs/README.md': [''],
  'packages/agentos-memory/README.md': [/The staging database is rebuilt on Mondays/],
  'packages/sql-storage-core/README.md': ['{ answer: 42 }\n'],
  'packages/storage-features/README.md': [''],
};

const blocks = blocksOf('examples.md').filter(({ info }) => info !== 'sh');

async function printedBy(code, env) {
  const cwd = tempDir();
  const file = join(cwd, 'example.mjs');
  symlinkSync(
    join(import.meta.dirname, '../../node_modules'),
    join(cwd, 'node_modules'),
    'junction',
  );
  writeFileSync(file, code);
  const { status, stdout, stderr } = await perform({ cwd, file, env: { TMPDIR: cwd, ...env } });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return stdout;
}

const complete = blocks.filter(({ info }) => !info.endsWith('no-run'));

it.each([...new Set(complete.map(({ heading }) => heading))])(
  'the released examples of %s print what they did',
  async (page) => {
    const printed = [];
    for (const { heading, code } of complete) {
      if (heading === page) printed.push(await printedBy(code));
    }
    expect(printed).toEqual(
      PRINTED[page].map((text) => (text instanceof RegExp ? expect.stringMatching(text) : text)),
    );
  },
);

describe('a released example that needs a service', () => {
  const exampleOf = (page, n = 0) => blocks.filter(({ heading }) => heading === page)[n].code;

  /** Gives an example that only opens a memory its embedder, and a use. */
  const used = (code) => `
    const yourEmbeddingFunction = (text) => (/dog|puppy/.test(text) ? [1, 0, 0] : [0, 1, 0]);
    ${code}
    await memory.rememberMany([{ content: 'The dog sleeps' }, { content: 'It rains' }]);
    await memory.catchUp();
    console.log((await memory.recall('puppy'))[0].trace.content);
    await memory.close();`;

  /** The address must be replaced, or the example would reach for a real server. */
  function readdressed(code, documented, address) {
    expect(code).toContain(documented);
    return code.replace(documented, address);
  }

  it('runs on Postgres', async () => {
    const env = { DATABASE_URL: await freshDatabaseUrl() };
    await runSql(env.DATABASE_URL, 'CREATE TABLE users AS SELECT generate_series(3, 4) AS id');
    const query = exampleOf('packages/adapter-postgres/README.md');
    expect(await printedBy(query, env)).toBe('[ { id: 3 } ]\n');
    const keywordsOnly = readdressed(
      exampleOf('docs/postgres.md'),
      'yourEmbeddingFunction',
      'undefined',
    );
    expect(await printedBy(used(keywordsOnly).replace("'puppy'", "'dog'"), env)).toBe(
      'The dog sleeps\n',
    );
  });

  it("runs on Qdrant's stand-in", async () => {
    const server = await startQdrant();
    onTestFinished(() => server.close());
    const local = (...place) =>
      readdressed(exampleOf(...place), 'http://localhost:6333', server.url);
    expect(await printedBy(used(local('docs/qdrant.md')))).toBe('The dog sleeps\n');
    expect(await printedBy(local('packages/vector-qdrant/README.md'))).toContain("id: 'first'");
    const filtered = `${local('docs/qdrant.md', 1)}console.log(documents[0].id);`;
    expect(await printedBy(filtered)).toBe('first\n');
  });

  it("runs on Pinecone's stand-in", async () => {
    const server = await startPinecone({ dimension: 3 });
    onTestFinished(() => server.close());
    const env = { PINECONE_API_KEY: server.apiKey, PINECONE_INDEX_HOST: server.indexHost };
    const host = 'my-index-abc123.svc.aped-1234.pinecone.io';
    const memory = readdressed(exampleOf('docs/pinecone.md'), host, server.indexHost);
    expect(await printedBy(used(memory), env)).toBe('The dog sleeps\n');
    const store = exampleOf('packages/vector-pinecone/README.md');
    expect(await printedBy(store, env)).toContain("id: 'first'");
  });
});
