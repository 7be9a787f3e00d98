import { writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { createSqlJsAdapter } from '@tracekeep/adapter-sqljs';
import {
  Memory,
  type MemoryConfig,
  OPTIONAL_SIGNALS,
  type OptionalSignal,
} from '@tracekeep/agentos-memory';
import { BareFts5 } from '../../shared/bare-fts5.ts';
import {
  type Collection,
  evaluate,
  fromLocomo,
  fromSciFact,
  LIMIT,
  type LocomoSample,
} from '../../shared/collections.ts';
import { readData, type SciFact } from '../../shared/data.ts';
import { loadPeers, type Peer } from '../../shared/peers.ts';
import { startPostgres } from '../../shared/scratch.ts';
import { printTable } from '../../shared/table.ts';
import { barChart } from './chart.ts';

const { values: flags } = parseArgs({
  options: {
    data: { type: 'string' },
    locomo: { type: 'string', default: 'locomo-dev.json' },
    backends: { type: 'boolean' },
    peers: { type: 'boolean' },
    ablation: { type: 'boolean' },
    chart: { type: 'string' },
  },
});

const conversations = readData<LocomoSample[]>(flags.data, flags.locomo).map(fromLocomo);
const collections = [...conversations, fromSciFact(readData<SciFact>(flags.data, 'scifact.json'))];
const questionCount = conversations.reduce((sum, { questions }) => sum + questions.length, 0);

/** From one score for each collection. */
function summary(scores: readonly number[]) {
  const hits = conversations.reduce(
    (sum, { questions }, at) => sum + questions.length * (scores[at] ?? 0),
    0,
  );
  return { locomo: hits / questionCount, scifact: scores.at(-1) ?? 0 };
}

async function eachCollection<T>(score: (collection: Collection) => Promise<T>): Promise<T[]> {
  const scores: T[] = [];
  for (const collection of collections) scores.push(await score(collection));
  return scores;
}

/** One score for each set of signals left out. */
async function scoreMemory(
  collection: Collection,
  config: MemoryConfig,
  variants: readonly (readonly OptionalSignal[])[] = [[]],
) {
  const memory = await Memory.create({ ...config, agentId: collection.name });
  const places = new Map(
    (await memory.rememberMany(collection.items)).map(({ id }, place) => [id, place]),
  );
  const scores: number[] = [];
  for (const without of variants) {
    const search = async (query: string) =>
      (await memory.recall(query, { limit: LIMIT, without })).map(
        ({ trace }) => places.get(trace.id) ?? -1,
      );
    scores.push(await evaluate(collection, search));
  }
  await memory.close();
  return scores;
}

function plainTexts({ items }: Collection): string[] {
  return items.map(({ author, content }) => (author ? `${author}: ${content}` : content));
}

async function scoreBaseline(collection: Collection) {
  const bare = new BareFts5(':memory:');
  bare.addAll(plainTexts(collection));
  const score = await evaluate(collection, (query) =>
    bare.search(query, LIMIT).map((id) => id - 1),
  );
  bare.close();
  return score;
}

async function scorePeer(collection: Collection, peer: Peer) {
  const store = await peer.open();
  const places = new Map<string, number>();
  for (const [place, text] of plainTexts(collection).entries())
    places.set(await store.add(text), place);
  const score = await evaluate(collection, async (query) =>
    (await store.search(query, LIMIT)).map((id) => places.get(id) ?? -1),
  );
  await store.close();
  return score;
}

const variants = flags.ablation
  ? [[], ...OPTIONAL_SIGNALS.map((signal) => [signal]), OPTIONAL_SIGNALS]
  : [[]];
const byVariant = await eachCollection((each) => scoreMemory(each, { path: ':memory:' }, variants));
const scoresOf = (variant: number) => byVariant.map((scores) => scores[variant] ?? 0);
const full = scoresOf(0);

const systems = new Map([['Tracekeep', full]]);
if (flags.backends) {
  const inSqlJs = await eachCollection((each) =>
    scoreMemory(each, { adapter: createSqlJsAdapter() }),
  );
  systems.set('Tracekeep on sql.js', inSqlJs.flat());
  const server = await startPostgres();
  try {
    const inPostgres = await eachCollection((each) =>
      scoreMemory(each, { connectionString: server.url }),
    );
    systems.set('Tracekeep on Postgres', inPostgres.flat());
  } finally {
    await server.stop();
  }
}
systems.set('FTS5, stop words dropped', await eachCollection(scoreBaseline));
for (const peer of flags.peers ? await loadPeers() : []) {
  systems.set(peer.name, await eachCollection((each) => scorePeer(each, peer)));
}

const LOCOMO = `LoCoMo recall@${LIMIT}`;
const SCIFACT = `SciFact nDCG@${LIMIT}`;
const results = [...systems].map(([name, scores]) => ({ name, ...summary(scores) }));
console.log(`${questionCount} questions about ${conversations.length} conversations\n`);
printTable(
  results.map(({ name, locomo, scifact }) => ({
    System: name,
    [LOCOMO]: locomo.toFixed(3),
    [SCIFACT]: scifact.toFixed(3),
  })),
);

if (flags.ablation) {
  const change = (difference: number) => `${difference > 0 ? '+' : ''}${difference.toFixed(3)}`;
  printTable(
    variants.slice(1).map((without, at) => {
      const differences = scoresOf(at + 1).map(
        (score, collection) => score - (full[collection] ?? 0),
      );
      const { locomo, scifact } = summary(differences);
      return {
        Without: without.length === 1 ? `\`${without[0]}\`` : 'all of them',
        [LOCOMO]: change(locomo),
        ...Object.fromEntries(
          conversations.map(({ name }, each) => [name, change(differences[each] ?? 0)]),
        ),
        [SCIFACT]: change(scifact),
      };
    }),
  );
}

if (flags.chart) {
  const bars = (measure: 'locomo' | 'scifact') =>
    results
      .filter(({ name }) => !name.startsWith('Tracekeep on'))
      .map((result) => ({
        label: result.name,
        value: result[measure],
        highlighted: result.name === 'Tracekeep',
      }));
  const panels = [
    { title: `Conversations: ${LOCOMO}`, bars: bars('locomo') },
    { title: `Documents: ${SCIFACT}`, bars: bars('scifact') },
  ];
  writeFileSync(flags.chart, barChart(panels));
}
