import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import Ajv from 'ajv/dist/2020.js';
import { expect, it, onTestFinished } from 'vitest';
import { freshDatabaseUrl } from '../../../tests/support/postgres.ts';
import { sandbox } from './support/cli.ts';
import { startServer } from './support/server.ts';

async function serve(args, box = sandbox(), env) {
  const server = await startServer(box, args, env);
  onTestFinished(server.stop);
  return { ...box, ...server };
}

const contents = ({ body }) => body.map((each) => (each.trace ?? each).content).sort();
const refusal = (status, message = /./) => ({
  status,
  body: { error: { message: expect.stringMatching(message) } },
});

/** A client that knows only the OpenAPI document, and holds requests and answers to it. */
async function generatedClient({ as }, token) {
  const { body: document } = await as()('GET /openapi.json');
  const ajv = new Ajv({ strict: false }).addSchema(document, 'api');
  const fits = (content, value) => {
    const { $ref } = content?.['application/json']?.schema ?? {};
    if ($ref) expect(ajv.validate(`api${$ref}`, value), ajv.errorsText()).toBe(true);
  };
  const operations = new Map(
    Object.entries(document.paths).flatMap(([path, methods]) =>
      Object.entries(methods).map(([method, one]) => [one.operationId, { ...one, path, method }]),
    ),
  );
  const unused = new Set(operations.keys());
  async function attempt(id, given = {}, file) {
    const { method, path, parameters, requestBody, responses } = operations.get(id);
    const body = { ...given };
    const query = new URLSearchParams();
    let filled = path;
    for (const { name, in: place, content } of parameters.filter(({ name }) => name in given)) {
      const values = content ? [JSON.stringify(given[name])] : [given[name]].flat();
      if (place === 'path') filled = filled.replace(`{${name}}`, encodeURIComponent(given[name]));
      else for (const value of values) query.append(name, value);
      delete body[name];
    }
    fits(requestBody?.content, body);
    const route = `${method.toUpperCase()} ${filled}?${query}`;
    const answer = await as(token)(route, file ?? (requestBody && body));
    fits((responses[answer.status] ?? responses.default).content, answer.body);
    unused.delete(id);
    return answer;
  }
  async function api(...call) {
    const { status, body } = await attempt(...call);
    expect(status, `${call[0]}: ${JSON.stringify(body)}`).toBe(200);
    return body;
  }
  return { api, attempt, unused };
}

it.each(['sqlite', 'postgres'])('does all that its OpenAPI document says, on %s', async (store) => {
  const box = sandbox();
  if (store === 'postgres') {
    await box.json(['config', 'store', 'postgres', '--connection', await freshDatabaseUrl()]);
  }
  const server = await serve([], box);
  const { api, unused } = await generatedClient(server, server.token);
  const ann = { scopeId: '42' };

  const { id, occurredAt } = await api('remember', {
    ...ann,
    content: 'Ann lives in Zürich',
    tags: ['home', '7'],
    metadata: { year: 2024 },
    occurredAt: '2024-05-03T14:30Z',
  });
  expect(occurredAt).toBe(Date.UTC(2024, 4, 3, 14, 30));
  const items = [{ content: 'Ann keeps bees' }, { content: 'Bo lives in Oslo', scopeId: 'bo' }];
  const [bees, bo] = await api('rememberMany', { ...ann, items });
  expect([bees.scopeId, bo.scopeId]).toEqual(['42', 'bo']);
  expect(await api('recall', { ...ann, query: 'lives', explain: true })).toMatchObject([
    { trace: { id }, explanation: { words: expect.any(Number) } },
  ]);
  for (const filter of [{ tags: ['7'] }, { tags: ['home', '7'] }, { filter: { year: 2024 } }]) {
    expect(await api('list', { ...ann, ...filter, limit: 5 })).toMatchObject([{ id }]);
  }
  await api('update', { id, content: 'Ann lives in Bern', pinned: true, expiresAt: null });
  expect(await api('history', { id })).toHaveLength(2);
  await api('feedback', { id, signal: 'used', query: 'where?' });
  await api('forget', { id });
  expect(await api('get', { id, includeForgotten: true })).toMatchObject({ useCount: 1 });
  await api('restore', { id });
  expect((await api('context', { query: 'bern' })).text).toContain('Bern');
  expect((await api('briefing', ann)).text).toContain('Bern');
  const messages = [{ role: 'user', content: [{ type: 'text', text: 'I row on Sundays' }], x: 1 }];
  expect(await api('observe', { ...ann, messages, threadId: 't' })).toHaveLength(1);

  await api('ingest', { ...ann, name: 'hives.md' }, '# Hives\n\nFeed them fondant.');
  const [document] = await api('listDocuments', ann);
  expect(await api('removeDocument', { id: document.id })).toEqual({ purged: 1 });
  const backup = JSON.stringify(await api('exportFile', { scopeId: 'bo' }));
  expect(await api('purge', { id: bo.id })).toEqual({ purged: 1 });
  expect(await api('importFile', { name: 'bo.json' }, backup)).toMatchObject({ imported: 1 });

  const club = await api('addEntity', { ...ann, id: 'clubs/50% off', label: 'Club' });
  const link = await api('addRelation', { sourceId: id, targetId: club.id });
  expect(await api('getEntity', { id: club.id })).toEqual(club);
  expect(await api('findEntities', { label: 'club' })).toEqual([club]);
  expect(await api('neighbors', { id: club.id })).toMatchObject([{ node: { id } }]);
  expect(await api('traverse', { id, maxDepth: 1 })).toMatchObject([{ depth: 1 }]);
  expect((await api('shortestPath', { id, to: club.id })).relations).toEqual([link]);
  await api('removeRelation', { id: link.id });
  await api('removeEntity', { id: club.id });

  expect(await api('consolidate', { dryRun: true })).toMatchObject({ dryRun: true });
  expect(await api('whoami')).toEqual({ owner: null });
  expect((await api('listOwners')).map(({ scopeId }) => scopeId)).toEqual(['42', 'bo']);
  const issued = await api('issueToken', ann);
  expect(await api('listTokens')).toMatchObject([{ id: issued.id }]);
  await api('revokeToken', { id: issued.id });
  expect(await api('purgeMatching', { scopeId: 'bo' })).toEqual({ purged: 1 });
  expect(await api('erase', ann)).toMatchObject({ traces: 3 });
  expect(await api('health')).toMatchObject({ totalTraces: 0 });
  expect([...unused]).toEqual([]);
});

it('confines an issued token to its owner, until it is revoked', async () => {
  const server = await serve();
  const { call, as, json, home } = server;
  const theirs = { scopeId: 'bo', content: 'Bo hides a quokka', entities: ['Quokka'] };
  const { id } = (await call('POST /v1/memories', theirs)).body;
  await call('POST /v1/memories', { ...theirs, scope: 'organization', scopeId: 'ann' });
  await call('POST /v1/documents?name=a.txt&scopeId=bo', 'A quokka on file');
  const [[entity], [document]] = [
    (await call('GET /v1/entities?scopeId=bo')).body,
    (await call('GET /v1/documents')).body,
  ];
  const before = (await call('GET /v1/memories?scopeId=bo')).body.map(({ id }) => id);
  const issued = await json(['token', 'issue', '--scope-id', 'ann']);
  const { api, attempt } = await generatedClient(server, issued.token);

  expect(await api('remember', { content: 'Ann hides a key' })).toMatchObject({ scopeId: 'ann' });
  const query = 'hides quokka';
  const seen = await Promise.all([
    ...['recall', 'context'].map((name) => api(name, { query })),
    ...['list', 'briefing', 'listDocuments', 'findEntities', 'exportFile', 'health'].map((name) =>
      api(name),
    ),
  ]);
  expect(JSON.stringify(seen)).toContain('Ann hides');
  expect(JSON.stringify(seen)).not.toMatch(/quokka|brain\.sqlite/i);
  for (const [status, names, given] of [
    [404, ['get', 'history', 'forget', 'restore', 'purge', 'neighbors', 'traverse'], { id }],
    [404, ['update'], { id, content: 'x' }],
    [404, ['feedback'], { id, signal: 'used' }],
    [404, ['remember'], { content: 'x', supersedes: id }],
    [404, ['getEntity', 'removeEntity'], { id: entity.id }],
    [404, ['removeDocument'], { id: document.id }],
    [403, ['list', 'health', 'exportFile', 'erase', 'purgeMatching'], { scopeId: 'bo' }],
    [403, ['list'], { scope: 'organization' }],
    [403, ['recall'], { query, owners: [{ scopeId: 'bo' }] }],
    [403, ['rememberMany'], { items: [{ content: 'x', scopeId: 'bo' }] }],
    [403, ['listOwners', 'listTokens'], {}],
    [403, ['issueToken'], { scopeId: 'ann' }],
    [403, ['revokeToken'], { id: issued.id }],
  ]) {
    for (const name of names) expect((await attempt(name, given)).status, name).toBe(status);
  }
  await api('importFile', {}, JSON.stringify([{ content: 'Planted', scopeId: 'bo' }]));
  expect((await call('GET /v1/memories?scopeId=bo')).body.map(({ id }) => id)).toEqual(before);

  for (const name of readdirSync(home, { recursive: true }).filter((one) => /\.json$/.test(one))) {
    expect(readFileSync(join(home, name), 'utf8')).not.toContain(issued.token);
    expect(statSync(join(home, name)).mode & 0o777).toBe(0o600);
  }
  const tenant = await startServer(server, ['--agent-id', 'other']);
  onTestFinished(tenant.stop);
  for (const token of [issued.token, server.token]) {
    expect((await tenant.as(token)('GET /v1/memories')).status).toBe(401);
  }
  await json(['token', 'revoke', issued.id]);
  expect((await as(issued.token)('GET /v1/memories')).status).toBe(401);
});

it('serves MCP to the real client, for the owner of the token or of the address', async () => {
  const { url, token, call, as } = await serve();
  await call('POST /v1/memories', { content: 'Bo likes tea', scopeId: 'bo' });
  const ann = (await call('POST /v1/tokens', { scopeId: 'ann' })).body.token;
  async function search(bearer, query = '') {
    const client = new Client({ name: 'test', version: '1' });
    const requestInit = { headers: { authorization: `Bearer ${bearer}` } };
    await client.connect(
      new StreamableHTTPClientTransport(new URL(`${url}/mcp${query}`), { requestInit }),
    );
    onTestFinished(() => client.close());
    if (bearer === ann) {
      await client.callTool({ name: 'memory_add', arguments: { content: 'Ann likes tea' } });
    }
    const found = await client.callTool({ name: 'memory_search', arguments: { query: 'tea' } });
    return found.content[0].text.match(/\w+(?= likes tea)/g);
  }
  expect(await search(ann)).toEqual(['Ann']);
  expect(await search(token, '?scopeId=bo')).toEqual(['Bo']);
  expect(await as(ann)('POST /mcp?scopeId=bo', {})).toMatchObject(refusal(403));
  expect(await as()('POST /mcp', {})).toMatchObject(refusal(401));
  expect(await call('GET /mcp')).toMatchObject(refusal(405));
});

it('refuses strangers and bad input, says why, and stores nothing', async () => {
  const allowed = 'https://app.example';
  const { url, token, call, as, dir } = await serve([
    ...['--allow-origin', allowed, '--allow-host', 'brain.example'],
  ]);
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
  const path = join(dir, 'private.txt');
  writeFileSync(path, 'A private wombat');
  const note = { content: 'x' };
  for (const [status, cause, answer] of [
    [401, /token/, as()('POST /v1/memories', note)],
    [401, /token/, as(`${token}x`)('GET /v1/health')],
    [401, /token/, as()(`GET /v1/health?token=${token}`)],
    [401, /token/, as(token)('POST /ticket')],
    [403, /--allow-origin/, call('POST /v1/memories', note, { origin: 'https://other.example' })],
    [403, /--allow-origin/, call('POST /mcp', {}, { origin: 'null' })],
    [400, /not JSON/, call('POST /v1/memories', '{"content":')],
    [400, /not JSON/, call('POST /v1/memories', Buffer.from('{"content":"\xe9"}', 'latin1'))],
    [400, /object/, call('POST /v1/memories', [])],
    [400, /empty/, call('POST /v1/memories', { content: ' ' })],
    [400, /user_id.*scopeId/, call('POST /v1/recall', { query: 'x', user_id: 'ann' })],
    [400, /scopeId/, call('POST /v1/recall', { query: 'x', scopeId: null })],
    [400, /scopeId/, call('GET /v1/memories?scopeId=a&scopeId=b')],
    [400, /twice/, call('POST /v1/recall?scopeId=a', { query: 'x', scopeId: 'b' })],
    [400, /occurredAt/, call('POST /v1/memories', { ...note, occurredAt: '2024-02-31' })],
    [400, /items\[1\]/, call('POST /v1/memories/batch', { items: [note, {}] })],
    [400, /empty/, call('POST /v1/purge', {})],
    [400, /scopeId/, call('POST /v1/tokens', { scopeId: '' })],
    [400, /path/, call(`POST /v1/documents?name=a.txt&path=${path}`)],
    [415, /bytes/, call('POST /v1/documents?name=a', 'x', { 'content-type': 'multipart/mixed' })],
    [413, /4 MB/, call('POST /v1/memories', { content: 'x'.repeat(4_000_000) })],
    [404, /openapi/, call('GET /..%2f..%2fpackage.json')],
    [405, /POST/, call('GET /v1/recall')],
  ]) {
    expect(await answer).toMatchObject(refusal(status, cause));
  }

  async function statusOf(headers, body) {
    const all = { authorization: `Bearer ${token}`, ...headers };
    const sent = request(`${url}/v1/briefing`, { method: 'POST', headers: all, agent: false });
    const [response] = await once(sent.on('error', () => {}).end(body), 'response');
    return response.resume().statusCode;
  }
  expect(await statusOf({ host: 'other.example' })).toBe(403);
  expect(await statusOf({ host: 'localhost.other.example' })).toBe(403);
  expect(await statusOf({ host: 'brain.example', origin: 'https://brain.example' })).toBe(200);
  const unmeasured = { 'transfer-encoding': 'chunked', connection: 'keep-alive' };
  expect(await statusOf(unmeasured, ' '.repeat(4_000_001))).toBe(413);
  const preflight = await as()('OPTIONS /v1/recall', undefined, { origin: allowed });
  expect(preflight.headers.get('access-control-allow-origin')).toBe(allowed);
  expect((await call('GET /v1/health')).body.totalTraces).toBe(0);

  // A path is only ever a name, or a text.
  await call(`POST /v1/documents?name=${path}`, path);
  await call(`POST /v1/import?name=${path}`, path);
  expect(contents(await call('GET /v1/memories')).join()).not.toContain('wombat');
});

it('answers the request under way before it stops, and keeps its token for the next run', async () => {
  const first = await serve();
  const { port } = new URL(first.url);
  expect(await first.run(['serve', '--port', port])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/in use.*--port/),
  });
  const unused = connect(Number(port), '127.0.0.1').on('error', () => {});
  const headers = { authorization: `Bearer ${first.token}`, expect: '100-continue' };
  const slow = request(`${first.url}/v1/memories`, { method: 'POST', headers });
  await once(slow, 'continue');
  const ended = first.stop();
  await expect
    .poll(() => first.call('GET /v1/health').catch(() => 'closed'), { timeout: 60_000 })
    .toBe('closed');
  const [response] = await once(slow.end('{"content":"Just in time"}'), 'response');
  expect(response.resume().statusCode).toBe(200);
  expect(await ended).toMatchObject({ status: 0, stderr: '' });
  expect(existsSync(`${first.brain}-wal`)).toBe(false);
  unused.destroy();

  const second = await serve([], first);
  expect(contents(await second.as(first.token)('GET /v1/memories'))).toEqual(['Just in time']);
  expect((await serve(['--new-token'], first)).token).not.toBe(first.token);
  const weak = await first.run(['serve', '--port', '0'], { env: { WUNDERLAND_TOKEN: 'abc' } });
  expect(weak).toMatchObject({ status: 2, stderr: expect.stringContaining('at least 16') });
});
