import { readdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Memory } from '@tracekeep/agentos-memory';
import { openModule, withoutChromium } from '../../../../../tests/support/chromium.ts';
import { median, time } from '../../shared/measure.ts';
import { scratchDir } from '../../shared/scratch.ts';
import { formatBytes, formatDuration } from '../../shared/table.ts';
import { type Corpus, SHARES } from './corpus.ts';
import { lanceTable, openMem0, usearchGraph, VERSIONS } from './peers.ts';
import { type Lap, race, recalling } from './race.ts';
import type { ScanFigures } from './scanning.ts';
import { browserBrain, builtBrain, inNewProcess, loadedBrain, scanning } from './workspace.ts';

type Row = Record<string, string>;
type Part = (corpus: Corpus, withPeers: boolean) => Promise<Row[]>;

interface Figure {
  p50: number;
  recall?: number;
}

function row(
  measure: string,
  ours: Figure | undefined,
  [name, baseline]: [string?, Figure?] = [],
  format = formatDuration,
): Row {
  const show = (figure?: Figure) =>
    `${format(figure?.p50 ?? Number.NaN)}${figure?.recall === undefined ? '' : ` (${figure.recall.toFixed(3)})`}`;
  return {
    Measure: measure,
    'Tracekeep (recall@10)': show(ours),
    Baseline: baseline ? `${name}: ${show(baseline)}` : '',
    Ratio: ours && baseline ? `${(ours.p50 / baseline.p50).toFixed(2)}×` : '',
  };
}

const questionsOf = ({ queries }: Corpus) => queries.map(({ text }) => text);
const scored = (corpus: Corpus, { p50, answers }: Lap) => ({
  p50,
  recall: corpus.recallOf(answers),
});

function memoryRow(measure: string, bytes: number, corpus: Corpus): Row {
  const raw = { p50: corpus.matrix.byteLength };
  return row(measure, { p50: bytes }, ['raw vectors', raw], formatBytes);
}

const scan: Part = async (corpus, withPeers) => {
  const path = await loadedBrain(corpus);
  const peers = withPeers ? ['peers'] : [];
  const idle = scanning<ScanFigures>('idle', corpus, path, ...peers);
  const building = scanning<ScanFigures>('building', corpus, path, ...peers);
  for (const name of readdirSync(dirname(path))) {
    if (name.includes('.hnsw')) rmSync(join(dirname(path), name));
  }
  const serve = (options: object) => inNewProcess('serve', corpus, path, JSON.stringify(options));
  const [byVector, hybrid, keywords] = [
    serve({ vectorWeight: 1 }),
    serve({}),
    serve({ vectorWeight: 0 }),
  ];
  return [
    row('By vector, no graph', idle.all, ['usearch, exact', idle.usearch]),
    row('By vector, graph building', building.all, ['usearch, exact', building.usearch]),
    ...Object.keys(SHARES)
      .slice(0, -1)
      .map((owner) => row(`An owner of ${owner}`, idle[owner], ['unfiltered', idle.all])),
    ...Object.entries({
      'Memory, no graph: opening and serving by vector': byVector.peakBytes - byVector.idleBytes,
      'Memory: what hybrid recall adds to keywords': hybrid.peakBytes - keywords.peakBytes,
      'Memory: the whole hybrid process, with Node': hybrid.peakBytes,
    }).map(([measure, bytes]) => memoryRow(measure, bytes, corpus)),
  ];
};

const START_ROUNDS = 6;

const start: Part = async (corpus, withPeers) => {
  const path = await loadedBrain(corpus);
  const lance = withPeers ? await lanceTable(corpus) : undefined;
  const jobs: [name: string, job: string, ...args: string[]][] = [
    ['ours', 'answer', path, '{}'],
    ['keywords', 'answer', path, '{ "vectorWeight": 0 }'],
  ];
  for (const name of ['indexed', 'flat']) {
    if (lance) jobs.push([name, `lancedb ${name}`, lance.folder, lance.module]);
  }
  const times = new Map<string, number[]>();
  for (const [name, job, ...args] of Array.from({ length: START_ROUNDS }, () => jobs).flat()) {
    // The first of each series is not counted, so that none is timed in the wake of another kind.
    const [, ...runs] = Array.from({ length: 4 }, () => inNewProcess(job, corpus, ...args).ms);
    times.set(name, [...(times.get(name) ?? []), ...runs]);
  }
  const of = (name: string) => ({ p50: median(times.get(name) ?? []) });
  const quicker = of('flat').p50 < of('indexed').p50 ? 'flat' : 'indexed';
  const baseline = lance && of(quicker);
  return [
    row('New process to a hybrid answer', of('ours'), [`LanceDB, ${quicker}`, baseline]),
    row('The same, by keywords alone', of('keywords')),
  ];
};

const browser: Part = async (corpus) => {
  if (withoutChromium) {
    console.log('Skipped the browser: put Chromium on PATH, or name it in CHROMIUM_PATH.');
    return [];
  }
  const image = await browserBrain(corpus);
  const node = scanning<ScanFigures>('idle', corpus, await loadedBrain(corpus));
  const site = await openModule(new URL('./page.ts', import.meta.url));
  try {
    const tab = await site.newTab();
    await tab.page.evaluate('document.body.innerHTML = "<input type=file>"');
    await tab.page.setInputFiles('input', image);
    const lap = await tab.call<Lap & { firstMs: number }>('ask', corpus.queries);
    return [
      row('By vector in Chromium, on sql.js', scored(corpus, lap), ['Node', node.all]),
      row('Its first, which reads every row', { p50: lap.firstMs }),
    ];
  } finally {
    await site.close();
  }
};

const graph: Part = async (corpus, withPeers) => {
  const { path, build } = await builtBrain(corpus);
  const peer = withPeers && { usearch: await usearchGraph(corpus) };
  const memory = await Memory.create({ path, embed: corpus.embed });
  await memory.catchUp();
  const questions = questionsOf(corpus);
  const searches = { ours: recalling(memory), ...peer };
  const laps: Record<string, Lap> = await race<string>(questions, searches, { rounds: 10 });
  const { hybrid, keywords } = await race(questions, {
    hybrid: recalling(memory, {}),
    // In another order, so that neither finds a query's pages warmed by the other.
    keywords: (query) =>
      recalling(memory, { vectorWeight: 0 })(questions.at(-1 - questions.indexOf(query)) as string),
  });
  await memory.close();
  const [ours, usearch] = [laps.ours, laps.usearch].map((lap) => lap && scored(corpus, lap));
  return [
    row('By vector, with the graph', ours, ['usearch', usearch]),
    row('Hybrid recall, p50', hybrid, ['keywords', keywords]),
    row('Hybrid recall, p95', { p50: hybrid.p95 }, ['keywords', { p50: keywords.p95 }]),
    row('Building the graph', { p50: build.ms }),
    row('Its longest pause of the event loop', { p50: build.stallMs ?? Number.NaN }),
    memoryRow('Peak memory while building', build.peakBytes, corpus),
  ];
};

/** Whole products, used as their manuals say: one call for each memory, and their default search. */
const products: Part = async (corpus, withPeers) => {
  if (!withPeers) return [];
  const texts = corpus.texts.slice(0, 10_000);
  const mem0 = await openMem0(corpus);
  const path = join(scratchDir(), 'brain.sqlite');
  const memory = await Memory.create({ path, embed: corpus.embed });
  const addAll = async (add: (text: string) => Promise<unknown>) => {
    const ms = await time(async () => {
      for (const text of texts) await add(text);
    });
    return { p50: ms / texts.length };
  };
  const theirs = await addAll(mem0.add);
  const ours = await addAll((text) => memory.remember(text, { scopeId: 'user' }));
  const searches = { ours: recalling(memory, { scopeId: 'user' }), mem0: mem0.search };
  const laps = await race(questionsOf(corpus).slice(0, 10), searches, { rounds: 1 });
  await memory.close();
  if (laps.mem0.answers.flat().length === 0) throw new Error('mem0 found nothing.');
  const [name, size] = [`mem0 ${VERSIONS.mem0}`, texts.length.toLocaleString('en')];
  return [
    row(`Adding one of ${size} memories`, ours, [name, theirs]),
    row(`Searching ${size} memories`, laps.ours, [name, laps.mem0]),
  ];
};

export const PARTS: Record<string, Part> = { scan, start, browser, graph, products };
