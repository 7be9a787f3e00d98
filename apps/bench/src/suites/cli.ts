import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { Memory, projectOwner, type ScoredTrace } from '@tracekeep/agentos-memory';
import { readData, type SciFact, sentencesOf } from '../shared/data.ts';
import { median, time } from '../shared/measure.ts';
import { scratchDir } from '../shared/scratch.ts';
import { formatDuration, printTable } from '../shared/table.ts';

const BIN = join(import.meta.dirname, '../../../../packages/wunderland-cli/bin/wunderland.js');
const TRACES = 10_000;
const HOOK_TRACES = 100_000;
const HOOK_ROUNDS = 21;
const TURNS_PER_SESSION = 40;
const TIMED_QUERIES = 40;

const { values } = parseArgs({ options: { data: { type: 'string' }, only: { type: 'string' } } });
const data = readData<SciFact>(values.data, 'scifact.json');
const dir = scratchDir();

function nodeWith(input: string, args: string[]): string {
  // No variable may lead to the settings of a real coding agent.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(CLAUDE|CODEX_|GEMINI_|CURSOR_|XDG_)/.test(name),
  );
  const env = { ...Object.fromEntries(inherited), HOME: dir, WUNDERLAND_HOME: dir };
  return execFileSync(process.execPath, args, { env, input, encoding: 'utf8', maxBuffer: 2 ** 28 });
}

const node = (...args: string[]) => nodeWith('', args);

async function startUp(): Promise<void> {
  const path = join(dir, 'sentences.sqlite');
  const memory = await Memory.create({ path });
  await memory.rememberMany(sentencesOf(data, TRACES).map((content) => ({ content })));
  await memory.close();

  const bare: number[] = [];
  const recall: number[] = [];
  for (const { query } of data.queries.slice(0, TIMED_QUERIES)) {
    bare.push(await time(() => node('-e', '0')));
    recall.push(await time(() => node(BIN, 'memory', 'recall', '--path', path, '--', query)));
  }
  printTable([
    {
      'node -e 0': formatDuration(median(bare)),
      [`memory recall, ${TRACES} traces`]: formatDuration(median(recall)),
      Ratio: (median(recall) / median(bare)).toFixed(2),
    },
  ]);
}

/** A year of sessions, all in the one project that the hooks are asked about. */
async function sessionsIn(folder: string): Promise<string> {
  const path = join(dir, 'sessions.sqlite');
  const memory = await Memory.create({ path });
  const [owner, now] = [projectOwner(folder), Date.now()];
  const turns = sentencesOf(data, HOOK_TRACES).map((content, at) => {
    const role = at % 2 === 0 ? 'user' : 'assistant';
    const threadId = `session-${Math.floor(at / TURNS_PER_SESSION)}`;
    const occurredAt = now - (HOOK_TRACES - at) * 300_000;
    return { ...owner, content, author: role, metadata: { role }, threadId, occurredAt };
  });
  await memory.rememberMany(turns);
  await memory.close();
  return path;
}

async function hooks(): Promise<void> {
  const cwd = scratchDir();
  const args = [BIN, 'hook', 'claude-code', '--path', await sessionsIn(cwd)];
  const bare: number[] = [];
  const rows = ['SessionStart', 'UserPromptSubmit', 'Stop'].map((name) => ({
    name,
    times: [] as number[],
    replies: 0,
  }));
  for (const [at, { query }] of data.queries.slice(0, HOOK_ROUNDS).entries()) {
    bare.push(await time(() => node('-e', '0')));
    const said = { prompt: query, last_assistant_message: data.docs[at]?.text };
    // A user waits for the prompt's hook at every turn, so it gets the most runs.
    for (const row of at % 3 === 0 ? rows : rows.slice(1, 2)) {
      const payload = JSON.stringify({
        hook_event_name: row.name,
        session_id: 'now',
        cwd,
        ...said,
      });
      row.times.push(await time(() => nodeWith(payload, args) && row.replies++));
    }
  }
  // A hook exits with 0 whatever happens, and one that failed would look quick.
  const log = join(dir, 'hooks', 'faults.log');
  if (existsSync(log)) throw new Error(readFileSync(log, 'utf8'));
  printTable(
    rows.map(({ name, times, replies }) => ({
      [`Hook, ${HOOK_TRACES} traces`]: name,
      'node -e 0': formatDuration(median(bare)),
      Median: formatDuration(median(times)),
      Slowest: formatDuration(Math.max(...times)),
      Ratio: (median(times) / median(bare)).toFixed(2),
      'Gave context': `${replies} of ${times.length}`,
    })),
  );
}

async function abstractsAsFiles(): Promise<void> {
  const folder = join(dir, 'abstracts');
  mkdirSync(folder);
  for (const { id, title, text } of data.docs)
    writeFileSync(join(folder, `${id}.txt`), `${title}\n${text}`);
  const ingest = await time(() => node(BIN, 'memory', 'ingest', folder));
  const found = data.queries.filter(({ query, relevant }) => {
    const hits: ScoredTrace[] = JSON.parse(node(BIN, 'memory', 'recall', '--json', '--', query));
    return hits.some(({ trace }) => basename(trace.source?.uri ?? '', '.txt') in relevant);
  });
  printTable([
    {
      Files: data.docs.length,
      'memory ingest': formatDuration(ingest),
      'Queries with their abstract in the top 10': `${found.length} of ${data.queries.length}`,
    },
  ]);
}

for (const [name, part] of Object.entries({ recall: startUp, hooks, files: abstractsAsFiles })) {
  if ((values.only ?? name) === name) await part();
}
