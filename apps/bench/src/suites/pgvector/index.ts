import { parseArgs } from 'node:util';
import { Memory } from '@tracekeep/agentos-memory';
import pg from 'pg';
import { readData, type SciFact } from '../../shared/data.ts';
import { compare, time } from '../../shared/measure.ts';
import { formatDuration, printTable } from '../../shared/table.ts';
import {
  annRecall,
  DIMENSIONS,
  exactThresholds,
  fill,
  recallByMeaning,
  TOP,
  vectorCorpus,
} from '../../shared/vector-corpus.ts';

const { values: flags } = parseArgs({
  options: {
    data: { type: 'string' },
    url: { type: 'string' },
    size: { type: 'string', default: '100000' },
    queries: { type: 'string', default: '300' },
  },
});

const server = flags.url ?? process.env.TEST_PGVECTOR_URL;
if (!server) {
  console.log('Skipped: pass --url, or set TEST_PGVECTOR_URL, to a Postgres server with pgvector.');
  process.exit(0);
}
const corpus = vectorCorpus(
  readData<SciFact>(flags.data, 'scifact.json'),
  Number(flags.size),
  Number(flags.queries),
);
const { texts, queries, vectors } = corpus;
const embed = (text: string) => vectors.get(text) as Float32Array;

const database = `tracekeep_bench_${process.pid}`;
const url = Object.assign(new URL(server), { pathname: `/${database}` }).href;
const [admin, client] = [new pg.Client(server), new pg.Client(url)];
await admin.connect();
await admin.query(`CREATE DATABASE ${database}`);
try {
  await client.connect();
  const memory = await Memory.create({ connectionString: url, embed });
  // As a migration does: the rows first, and the index in one go.
  await fill(memory, texts.slice(0, 1));
  await client.query('DROP INDEX agent_default.memory_vectors_1_hnsw');
  await fill(memory, texts.slice(1));
  const buildMs = await time(() => memory.catchUp());
  await client.query('VACUUM ANALYZE');

  // The same table, index and search breadth, prepared, with no filter and no fusion.
  await client.query('SET hnsw.ef_search = 100');
  const text = `SELECT t.* FROM (SELECT key, embedding <=> $1 AS distance FROM agent_default.memory_vectors_1 ORDER BY distance LIMIT ${TOP}) v
    JOIN agent_default.memory_traces t USING (key) ORDER BY distance`;
  async function bare(query: string): Promise<string[]> {
    const values = [`[${embed(query).join()}]`];
    return (await client.query({ name: 'nearest', text, values })).rows.map(
      ({ content }) => content,
    );
  }
  const ours = (query: string) => recallByMeaning(memory, query);

  const thresholds = exactThresholds(corpus);
  const recalls = [
    await annRecall(corpus, thresholds, bare),
    await annRecall(corpus, thresholds, ours),
  ];
  const pass = (search: (query: string) => unknown) => async () => {
    for (const query of queries) await search(query);
  };
  const { baseline, subject, ratio } = await compare(pass(bare), pass(ours), { rounds: 10 });
  const blended = await compare(
    pass((query) => memory.recall(query, { vectorWeight: 0 })),
    pass((query) => memory.recall(query)),
    { rounds: 3 },
  );
  await memory.close();

  const each = (ms: number) => formatDuration(ms / queries.length);
  console.log(
    `${texts.length} traces × ${DIMENSIONS} dimensions, ${queries.length} queries; index built in ${formatDuration(buildMs)}\n`,
  );
  printTable([
    {
      Query: 'Bare SQL through pg',
      Mean: each(baseline),
      Ratio: '',
      'ANN recall@10': recalls[0]?.toFixed(3) ?? '',
    },
    {
      Query: '`recall`, vectors only',
      Mean: each(subject),
      Ratio: `${ratio.toFixed(2)}×`,
      'ANN recall@10': recalls[1]?.toFixed(3) ?? '',
    },
    { Query: '`recall`, keywords only', Mean: each(blended.baseline) },
    { Query: '`recall`, hybrid', Mean: each(blended.subject) },
  ]);
} finally {
  await client.end();
  await admin.query(`DROP DATABASE ${database} WITH (FORCE)`);
  await admin.end();
}
