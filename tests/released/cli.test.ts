import { once } from 'node:events';
import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { Memory } from '@tracekeep/agentos-memory';
import { describe, expect, it, onTestFinished } from 'vitest';
import { sandbox } from '../../packages/wunderland-cli/test/support/cli.ts';
import { startPinecone } from '../support/pinecone/index.ts';
import { freshDatabaseUrl } from '../support/postgres.ts';
import { startQdrant } from '../support/qdrant/index.ts';
import { perform } from '../support/runner.ts';
import { blocksOf, fixtures } from './support.ts';

const reference = blocksOf('cli-reference.md');
const wordsOf = (line) => line.match(/"[^"]*"|\S+/g).map((word) => word.replaceAll('"', ''));

/** A help text's flags, each with whether it takes a value, its choices and its default. */
function flagsOf(help) {
  const section = /^Options:\n(.*?)(\n\n|\n$)/ms.exec(help)[1];
  return section.split(/\n(?= {2}-)/).map((entry) => {
    const [, short, long, value] = /(?:(-\w), )?(--[\w-]+)(?: ([<[]))?/.exec(entry);
    const [, choices = ''] = /choices:((?:\s+"[^"]+",?)+)/.exec(entry) ?? [];
    const [, fallback] = /default:\s+([^\s,)]+)/.exec(entry) ?? [];
    return { short, long, value, fallback, choices: choices.match(/"[^"]+"/g) ?? [] };
  });
}

const argumentsOf = (help) =>
  /^Usage: (.*)/.exec(help)[1].match(/<[^>]+>|\[(?!options)[^\]]+\]/g) ?? [];

it.each(reference)('$heading keeps its arguments and flags', async ({ heading, code }) => {
  const { dir: cwd, environment: env } = sandbox();
  const { stdout } = await perform({ cwd, env, args: [...wordsOf(heading).slice(1), '--help'] });
  expect(stdout).toContain(`Usage: ${heading}`);
  const required = (help) => argumentsOf(help).filter((one) => one.startsWith('<')).length;
  expect(required(stdout)).toBeLessThanOrEqual(required(code));
  expect(argumentsOf(stdout).length).toBeGreaterThanOrEqual(argumentsOf(code).length);

  const flags = flagsOf(stdout);
  for (const { short, long, value, fallback, choices } of flagsOf(code)) {
    expect(
      flags.find((flag) => flag.long === long),
      long,
    ).toMatchObject({
      value,
      choices: expect.arrayContaining(choices),
      ...(short && { short }),
      ...(fallback && { fallback }),
    });
  }
});

async function startEmbedder() {
  const server = createServer(async (request, response) => {
    const { input } = await json(request);
    response.end(JSON.stringify({ data: input.map((text) => ({ embedding: [1, text.length] })) }));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return { url: `http://127.0.0.1:${server.address().port}`, close: () => server.close() };
}

async function started(start, options) {
  const server = await start(options);
  onTestFinished(() => server.close());
  return server;
}

/** A user's folder and brain, with all that the examples name. */
async function furnished() {
  const cli = sandbox();
  const inDir = (name) => join(cli.dir, name);
  for (const folder of ['notes', 'vault']) mkdirSync(inDir(folder));
  for (const name of ['notes/old.md', 'vault/plan.md']) {
    writeFileSync(inDir(name), `Staging is rebuilt on Mondays, says ${name}.`);
  }
  cpSync(join(fixtures, 'inputs'), cli.dir, { recursive: true });
  const mem = await Memory.create({ path: cli.brain });
  const { id } = await mem.remember('Mira prefers tea, and plans the launch', { tags: ['ui'] });
  await mem.remember('Her invoices are paid', { scopeId: 'mira' });
  await mem.ingest(inDir('notes'));
  const mira = await mem.addEntity({ label: 'Mira', type: 'person' });
  const atlas = await mem.addEntity({ label: 'Atlas' });
  await mem.addRelation({ sourceId: mira.id, targetId: atlas.id, type: 'leads' });
  await mem.close();
  return { cli, id };
}

/** The same command with the test's own services in place of the real ones. */
async function localised(line, env) {
  if (line.includes('postgres')) env.DATABASE_URL = await freshDatabaseUrl();
  if (line.includes('qdrant')) env.QDRANT_URL = (await started(startQdrant)).url;
  if (line.includes('pinecone') && !env.PINECONE_API_KEY) {
    const { apiKey, indexHost } = await started(startPinecone, { dimension: 2 });
    Object.assign(env, { PINECONE_API_KEY: apiKey, PINECONE_INDEX_HOST: indexHost });
  }
  if (line.includes('ollama')) return `${line} --url ${(await started(startEmbedder)).url}`;
  return line.replace('http://localhost:6333', env.QDRANT_URL);
}

const EMBEDDED = ['config embedder ollama --model any', 'memory reembed'];

/** What an example takes for granted. `--auto-setup` starts nothing where a store is named. */
const BEFORE = [
  [/restore|--status forgotten/, ['memory forget <id>']],
  [/reembed/, EMBEDDED.slice(0, 1)],
  [/--to qdrant/, EMBEDDED],
  [/--from pinecone/, [...EMBEDDED, 'memory migrate --to pinecone']],
  [/--path brain/, ['memory export brain.sqlite']],
  [/mcp --path/, ['config store sqlite --path ~/brains/work.sqlite']],
];

/** What an example must print, where that is the user's own text. */
const PRINTS = [
  [/recall "what|context|list --|show/, 'Mira prefers tea'],
  [/recall "when/, 'Staging is rebuilt'],
  [/recall invoices/, 'Her invoices are paid'],
  [/documents$/, 'old.md'],
  [/graph (neighbors|traverse|path)/, 'Atlas'],
  [/graph entities/, 'Mira'],
  [/^mcp/, '"memory_search"'],
];

/** These ask first, and there is no terminal to answer on. */
const ASKS = /purge|(documents|graph) remove/;

const MCP_REQUESTS = [
  {
    id: 1,
    method: 'initialize',
    params: {
      protocolVersion: '2025-06-18',
      capabilities: {},
      clientInfo: { name: 't', version: '1' },
    },
  },
  { method: 'notifications/initialized' },
  { id: 2, method: 'tools/list' },
].map((request) => `${JSON.stringify({ jsonrpc: '2.0', ...request })}\n`);

/** What a line reads from a pipe, a file or a client. */
function inputOf(line) {
  if (line.startsWith('mcp')) return MCP_REQUESTS.join('');
  return /remember( <| --)/.test(line.replace('<id>', '')) ? 'Tag each release\n' : undefined;
}

const shown = [
  ...blocksOf('examples.md').filter(({ info }) => info === 'sh'),
  ...reference,
].flatMap(({ code }) =>
  Array.from(
    code.matchAll(/^(?: {2}|npx |.* \| |.* -- )?wunderland (.+?)(?: +#.*)?$/gm),
    ([, line]) => line,
  ),
);

describe('the released example', () => {
  it.each([...new Set(shown)])('wunderland %s', async (example) => {
    const { cli, id } = await furnished();
    const env = { ...cli.environment };
    const before = BEFORE.find(([pattern]) => pattern.test(example))?.[1] ?? [];
    let result;
    for (const line of [...before, example]) {
      const args = wordsOf((await localised(line, env)).replace('<id>', id).replace(/ < .*/, ''));
      if (ASKS.test(line) && !args.includes('--yes')) args.push('--yes');
      const input = inputOf(line);
      result = await (input ? cli.run(args, { input, env }) : perform({ cwd: cli.dir, env, args }));
      expect(result.status, result.stderr).toBe(0);
    }
    const [, printed = /\S/] = PRINTS.find(([pattern]) => pattern.test(example)) ?? [];
    expect(result.stdout).toMatch(printed);
  });
});
