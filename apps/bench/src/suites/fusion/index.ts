import { parseArgs } from 'node:util';
import { Memory } from '@tracekeep/agentos-memory';
import {
  type Collection,
  evaluate,
  fromLocomo,
  fromSciFact,
  LIMIT,
  type LocomoSample,
} from '../../shared/collections.ts';
import { readData, type SciFact } from '../../shared/data.ts';
import { type Embedder, fitLsa, noiseEmbedder } from '../../shared/lsa.ts';
import { printTable } from '../../shared/table.ts';

const { values: flags } = parseArgs({
  options: { data: { type: 'string' }, locomo: { type: 'string', default: 'locomo-dev.json' } },
});

const SETS: Record<string, Collection[]> = {
  [`LoCoMo recall@${LIMIT}`]: readData<LocomoSample[]>(flags.data, flags.locomo).map(fromLocomo),
  [`SciFact nDCG@${LIMIT}`]: [fromSciFact(readData<SciFact>(flags.data, 'scifact.json'))],
};

const EMBEDDERS: Record<string, (corpus: string[]) => Embedder> = {
  'LSA, 256 dimensions': (corpus) => fitLsa(corpus, 256),
  'LSA, 8 dimensions': (corpus) => fitLsa(corpus, 8),
  'Noise, 64 dimensions': () => noiseEmbedder(64),
};

const WEIGHTS: Record<string, number | undefined> = {
  'Keywords only': 0,
  'Vectors only': 1,
  'Hybrid, default': undefined,
  'Hybrid, weight 0.5': 0.5,
};

const rows: Record<string, string>[] = [];
for (const [measure, collections] of Object.entries(SETS)) {
  const questions = collections.reduce((sum, each) => sum + each.questions.length, 0);
  for (const [name, create] of Object.entries(EMBEDDERS)) {
    const scores = new Map<string, number>();
    for (const collection of collections) {
      const embed = create(collection.items.map(({ content }) => content));
      const memory = await Memory.create({ path: ':memory:', embed });
      const traces = await memory.rememberMany(collection.items);
      const places = new Map(traces.map(({ id }, place) => [id, place]));
      await memory.catchUp();
      for (const [column, vectorWeight] of Object.entries(WEIGHTS)) {
        const score = await evaluate(collection, async (query) => {
          const hits = await memory.recall(query, { limit: LIMIT, vectorWeight });
          return hits.map(({ trace }) => places.get(trace.id) ?? -1);
        });
        scores.set(
          column,
          (scores.get(column) ?? 0) + (score * collection.questions.length) / questions,
        );
      }
      await memory.close();
    }
    const cells = [...scores].map(([column, score]) => [column, score.toFixed(3)]);
    rows.push({ Measure: measure, Embedder: name, ...Object.fromEntries(cells) });
  }
}
printTable(rows);
