import { type ChildProcess, fork } from 'node:child_process';
import { join } from 'node:path';
import { Memory } from '@tracekeep/agentos-memory';
import pg from 'pg';
import { startSlowNetwork } from '../../../../../tests/support/slow-network.ts';
import { type SciFact, sentencesOf } from '../../shared/data.ts';
import { percentile } from '../../shared/measure.ts';
import { formatDuration, printTable } from '../../shared/table.ts';
import type { Load, Outcome } from './writer-process.ts';

const WRITERS = 32;
const READERS_TRACES = 1000;

function ask<T>(child: ChildProcess, message: object | string): Promise<T> {
  child.send(message);
  return new Promise((resolve, reject) => {
    child.once('message', resolve).once('exit', () => reject(new Error('A writer failed.')));
  });
}

/** 32 users who each write again as soon as they are answered, across a network that delays each request. */
export async function measureWriters(
  url: string,
  scifact: SciFact,
  { delayMs, seconds }: { delayMs: number; seconds: number },
): Promise<void> {
  const texts = sentencesOf(scifact, 20_000);
  const client = new pg.Client(url);
  await client.connect();
  await client.query('CREATE TABLE bare (id BIGSERIAL PRIMARY KEY, scope_id TEXT, content TEXT)');
  await client.end();
  const memory = await Memory.create({ connectionString: url });
  await memory.rememberMany(
    texts.slice(0, READERS_TRACES).map((content) => ({ content, scopeId: 'reader' })),
  );
  await memory.close();

  const network = await startSlowNetwork(url, delayMs);
  let users = 0;
  async function run(processes: number, isBare: boolean, queries: string[] = []): Promise<Outcome> {
    const children = Array.from({ length: processes }, () =>
      fork(join(import.meta.dirname, 'writer-process.ts')),
    );
    const load = (): Load => ({
      url: network.url,
      users: Array.from({ length: WRITERS / processes }, () => `user ${users++}`),
      isBare,
      texts,
      seconds,
      queries,
    });
    await Promise.all(children.map((child) => ask(child, load())));
    const outcomes = await Promise.all(children.map((child) => ask<Outcome>(child, 'go')));
    const perSecond = outcomes.reduce((sum, outcome) => sum + outcome.perSecond, 0);
    return { ...(outcomes[0] as Outcome), perSecond };
  }

  const bare = await run(1, true);
  const row = (name: string, { perSecond }: Outcome) => ({
    [`${WRITERS} writers`]: name,
    'Writes a second': Math.round(perSecond).toLocaleString('en'),
    Ratio: `${(perSecond / bare.perSecond).toFixed(2)}×`,
  });
  const rows = [
    row('INSERT, a bare pool of ten', bare),
    row('`remember`, one process', await run(1, false)),
    row('INSERT, four processes with a pool each', await run(4, true)),
    row('`remember`, four processes', await run(4, false)),
  ];
  const mixed = await run(
    1,
    false,
    scifact.queries.map(({ query }) => query),
  );
  network.stop();

  console.log(`### With each request delayed by ${delayMs} ms\n`);
  printTable([...rows, row('`remember`, one process that also recalls', mixed)]);
  printTable(
    [50, 95].map((share) => {
      const [idle, loaded] = [
        percentile(mixed.idleMs, share / 100),
        percentile(mixed.loadedMs, share / 100),
      ];
      return {
        '`recall`': `p${share}`,
        Idle: formatDuration(idle),
        'Beside the writers': formatDuration(loaded),
        Ratio: `${(loaded / idle).toFixed(2)}×`,
      };
    }),
  );
}
