import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { Memory, MigrationEngine } from '@tracekeep/agentos-memory';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { tempDir } from '../support/temp.ts';
import { configOf, SECTIONS, textsOf } from './jobs.mjs';
import { faultsOf } from './support.ts';

const ROUNDS = Number(process.env.KILL_ROUNDS ?? 2);
const SEEDED = 1200;
const ALL = { status: 'all', limit: 1e9 };

/** The tokens that were acknowledged before the kill. */
async function killAfter(delayMs, ...args) {
  const child = spawn(process.execPath, [join(import.meta.dirname, 'worker.mjs'), ...args], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exit = once(child, 'exit');
  const tokens = [];
  for await (const line of createInterface(child.stdout)) {
    if (line === 'ready') setTimeout(() => child.kill('SIGKILL'), delayMs);
    else tokens.push(line);
  }
  expect((await exit)[1]).toBe('SIGKILL');
  return tokens;
}

async function checked(config, check) {
  const mem = await Memory.create(config);
  try {
    await check(mem);
    await mem.catchUp();
    expect(faultsOf(await mem.verify())).toEqual([]);
  } finally {
    await mem.close();
  }
}

async function holdsAll(mem, tokens) {
  const contents = (await mem.list(ALL)).map(({ content }) => content);
  const stored = new Set(contents);
  expect(stored.size).toBe(contents.length);
  expect(tokens.flatMap(textsOf).filter((text) => !stored.has(text))).toEqual([]);
  for (const token of tokens) {
    const hits = await mem.recall(token, { vectorWeight: 0 });
    expect(hits.map(({ trace }) => trace.content)).toContain(textsOf(token)[0]);
  }
  return contents.length;
}

async function holdsWholeBatches(mem, tokens) {
  expect((await holdsAll(mem, tokens)) % 3).toBe(0);
}

const CHECKS = {
  remember: holdsWholeBatches,
  'sql.js save': holdsWholeBatches,
  import: holdsAll,
  async 'sidecar save'(mem, tokens) {
    await holdsWholeBatches(mem, tokens);
    await mem.catchUp();
    expect((await mem.health()).indexes.vectors.tier).toBe('hnsw');
    for (const [text] of tokens.map(textsOf)) {
      expect((await mem.recall(text, { vectorWeight: 1 }))[0].trace.content).toBe(text);
    }
  },
  async consolidate(mem, tokens) {
    await holdsAll(mem, tokens);
    const merged = await mem.list({ ...ALL, status: 'forgotten' });
    expect(merged.length).toBeGreaterThanOrEqual(tokens.length);
    for (const { mergedInto } of merged) expect(await mem.get(mergedInto)).not.toBeNull();
  },
  async ingest(mem, tokens, { round }) {
    const editions = (await mem.list(ALL)).flatMap(
      ({ content }) => /Edition (\w+)/.exec(content)?.[1] ?? [],
    );
    if (tokens.length + editions.length === 0) return;
    expect(editions).toEqual(Array(SECTIONS).fill(editions[0]));
    if (tokens.length > 0)
      expect([tokens.at(-1), `r${round}s${tokens.length}x`]).toContain(editions[0]);
    expect(await mem.recall(editions[0], { limit: 50 })).toHaveLength(SECTIONS);
  },
  async migration(mem, _tokens, { dir, round }) {
    const to = { type: 'sqlite', path: join(dir, `target-${round}.sqlite`) };
    await MigrationEngine.migrate({
      from: { type: 'sqlite', path: join(dir, 'brain.sqlite') },
      to,
    });
    await checked({ path: to.path }, async (target) => {
      const ids = async (memory) => (await memory.list(ALL)).map(({ id }) => id);
      expect(await ids(target)).toEqual(await ids(mem));
    });
  },
};

it.each(Object.keys(CHECKS))(
  'loses nothing to SIGKILL during %s',
  { timeout: 60_000 * ROUNDS },
  async (job) => {
    const dir = tempDir();
    await checked(configOf(job, dir), (mem) =>
      mem.rememberMany(Array.from({ length: SEEDED }, (_, at) => ({ content: `seed ${at}` }))),
    );
    const delays = fc.sample(fc.noBias(fc.integer({ min: 0, max: 400 })), {
      seed: job.length,
      numRuns: ROUNDS,
    });
    for (const [round, delay] of delays.entries()) {
      const tokens = await killAfter(delay, job, dir, String(round));
      await checked(configOf(job, dir), (mem) => CHECKS[job](mem, tokens, { dir, round }));
    }
  },
);
