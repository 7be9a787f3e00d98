import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { expect, it, onTestFinished } from 'vitest';
import { faultsOf } from '../support/integrity.ts';
import { startQdrant } from '../support/qdrant/index.ts';
import { tempDir } from '../support/temp.ts';
import { inChild } from './support.ts';

const HOUR_MS = 3_600_000;

async function startEmbedder() {
  let hangs = false;
  const requests = [];
  const server = createServer(async (request, response) => {
    const { input } = await json(request).catch(() => ({ input: [] }));
    requests.push(input);
    const data = input.map((text) => ({ embedding: /dog|puppy/.test(text) ? [1, 0] : [0, 1] }));
    if (!hangs) response.end(JSON.stringify({ data }));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    requests,
    hang: () => (hangs = true),
    heal: () => (hangs = false),
  };
}

/** A memory in a child process, and the one of its services that waits for `timeoutMs`. */
async function setUp(kind, timeoutMs) {
  const embedder = await startEmbedder();
  const config = {
    path: join(tempDir(), 'brain.sqlite'),
    embedder: { url: embedder.url, model: 'test', ...(kind === 'embedder' && { timeoutMs }) },
  };
  if (kind === 'embedder') return { service: embedder, start: () => inChild(config) };
  const service = await startQdrant();
  onTestFinished(() => service.close());
  const store = { store: 'qdrant', url: service.url, storeOptions: { timeoutMs } };
  return { service, start: () => inChild({ ...config, ...store }) };
}

async function expectCaughtUp(mem) {
  expect(await mem.call('catchUp')).toMatchObject({ embedded: 2, lag: 0 });
  const [best] = await mem.call('recall', 'puppy', { vectorWeight: 1 });
  expect(best.trace.content).toBe('The dog sleeps');
  expect(faultsOf(await mem.call('verify'))).toEqual([]);
  expect(await mem.end()).toBe(0);
}

it.each([
  ['embedder', 'EMBEDDING_FAILED'],
  ['vector store', 'INDEX_UNAVAILABLE'],
])('reports the %s that hangs, and catches up once it answers', async (kind, code) => {
  const { service, start } = await setUp(kind, 2500);
  const mem = start();
  await mem.call('remember', 'kept');
  await mem.call('catchUp');
  service.hang({ times: Infinity });
  await mem.call('remember', 'The dog sleeps');
  expect((await mem.call('recall', 'sleeps'))[0].trace.content).toBe('The dog sleeps');
  const { indexes } = await mem.call('health');
  expect(indexes.vectors).toMatchObject({
    lag: 1,
    problem: expect.stringContaining('answer within'),
  });
  expect(mem.warnings).toContainEqual({ code, message: expect.stringContaining('answer within') });

  await service.heal();
  await expectCaughtUp(mem);
});

it.each(['embedder', 'vector store'])(
  'lets the process end after close, while the %s holds a request',
  async (kind) => {
    const { service, start } = await setUp(kind, HOUR_MS);
    const mem = start();
    await mem.call('remember', 'kept');
    await mem.call('catchUp');
    service.hang({ times: Infinity });
    const answered = service.requests.length;
    // An import leaves its vectors to the background.
    await mem.call('importFromString', 'content\nThe dog sleeps', 'csv');
    await expect.poll(() => service.requests.length, { timeout: 60_000 }).toBeGreaterThan(answered);
    expect(await mem.end()).toBe(0);

    await service.heal();
    await expectCaughtUp(start());
  },
);
