import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { Memory, type MemoryConfig, type RecallOptions } from '@tracekeep/agentos-memory';
import pg from 'pg';
import { type SciFact, sentencesOf } from '../../shared/data.ts';
import { percentile, time } from '../../shared/measure.ts';
import { scratchDir } from '../../shared/scratch.ts';
import { formatDuration, printTable } from '../../shared/table.ts';

const BATCH = 1000;
const QUERIES = 100;
const WARM_UP = 10;
const START = Date.UTC(2024, 0);

const SEARCHES: Record<string, RecallOptions> = {
  'all traces': {},
  'a user with half of them': { scopeId: 'large' },
  'a user with 1,000': { scopeId: 'user 0' },
};

/** Goes on where an earlier run stopped. */
async function filled(config: MemoryConfig, texts: readonly string[]): Promise<Memory> {
  const memory = await Memory.create({ ...config, decay: false });
  for (let at = (await memory.health()).totalTraces; at < texts.length; at += BATCH) {
    const scopeId = (at / BATCH) % 2 ? 'large' : `user ${at / BATCH}`;
    const batch = texts.slice(at, at + BATCH);
    await memory.rememberMany(
      batch.map((content, n) => ({ content, scopeId, occurredAt: START + at + n })),
    );
  }
  return memory;
}

/** Keyword recall on Postgres, with no delay, against SQLite with the same traces. */
export async function measureLargeBrain(
  url: string,
  scifact: SciFact,
  size: number,
  folder = scratchDir(),
): Promise<void> {
  const texts = sentencesOf(scifact, size);
  const memories = [
    await filled({ path: join(folder, `brain-${size}.sqlite`) }, texts),
    await filled({ connectionString: url }, texts),
  ];
  // What autovacuum would do within a minute, in the middle of the measurement.
  const client = new pg.Client(url);
  await client.connect();
  await client.query('VACUUM ANALYZE');
  await client.end();

  const rows = [];
  for (const [name, options] of Object.entries(SEARCHES)) {
    const times: number[][] = [[], []];
    let same = 0;
    for (const [at, { query }] of scifact.queries.slice(0, WARM_UP + QUERIES).entries()) {
      const answers: string[][] = [];
      for (const [side, memory] of memories.entries()) {
        const ms = await time(async () =>
          answers.push((await memory.recall(query, options)).map(({ trace }) => trace.content)),
        );
        if (at >= WARM_UP) times[side]?.push(ms);
      }
      if (at >= WARM_UP && isDeepStrictEqual(answers[0], answers[1])) same++;
    }
    const at = (share: number) => {
      const [sqlite = 0, postgres = 0] = times.map((each) => percentile(each, share / 100));
      return {
        [`SQLite p${share}`]: formatDuration(sqlite),
        [`Postgres p${share}`]: formatDuration(postgres),
        [`p${share} ratio`]: `${(postgres / sqlite).toFixed(2)}×`,
      };
    };
    rows.push({
      '`recall` over': name,
      ...at(50),
      ...at(95),
      'Same answers': `${same} of ${QUERIES}`,
    });
  }
  for (const memory of memories) await memory.close();
  console.log(`### ${size.toLocaleString('en')} traces\n`);
  printTable(rows);
}
