import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json as readJson } from 'node:stream/consumers';
import { createBetterSqliteAdapter } from '@tracekeep/adapter-better-sqlite3';
import { describe, expect, it, onTestFinished } from 'vitest';
import { freshDatabaseUrl } from '../../../tests/support/postgres.ts';
import { sandbox } from './support/cli.ts';

/** An OpenAI-compatible endpoint for which cats and felines are one thing. */
async function startEmbedder() {
  const server = createServer(async (request, response) => {
    const { input } = await readJson(request);
    const data = input.map((text, index) => ({
      index,
      embedding: /cat|feline/.test(text) ? [1, 0] : [0, 1],
    }));
    response.setHeader('content-type', 'application/json').end(JSON.stringify({ data }));
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => new Promise((resolve) => server.close(resolve)));
  return `http://127.0.0.1:${server.address().port}/v1`;
}

describe('config', () => {
  it('points later commands at Postgres, and hides the password', async () => {
    const { home, json, run } = sandbox();
    const url = new URL(await freshDatabaseUrl());
    url.password ||= 'open-sesame';
    const saved = await run(['config', 'store', 'postgres'], { env: { DATABASE_URL: url.href } });
    expect(saved).toMatchObject({ status: 0, stdout: expect.stringContaining(':***@') });
    expect(statSync(join(home, 'vector-store.json')).mode & 0o777).toBe(0o600);
    await json(['memory', 'remember', 'on the server']);
    expect(await json(['memory', 'health'])).toMatchObject({
      adapter: 'postgres',
      activeTraces: 1,
    });
    expect(await json(['doctor'])).toMatchObject({ ok: true });
    expect(await json(['memory', 'list', '--path', 'local.sqlite'])).toEqual([]);
  });

  it('sets an embedder, with which reembed makes earlier memories match by meaning', async () => {
    const { json, run } = sandbox();
    await json(['memory', 'remember', 'Our cat sleeps all day']);
    expect((await run(['memory', 'reembed'])).stderr).toContain('config embedder');
    await json(['config', 'embedder', 'openai', '--model', 'tiny', '--url', await startEmbedder()]);
    expect(await json(['memory', 'reembed'])).toMatchObject({
      model: 'tiny',
      embedded: 1,
      missing: 0,
    });
    expect(await json(['memory', 'recall', 'feline'])).toHaveLength(1);
    expect((await json(['config', 'embedder', 'none'])).embedder).toBeNull();
  });

  it.each([
    ['{"version":2,"store":"warp"}', /newer release/],
    ['{"version":1,"store":"warp"}', /"store"/],
    ['{"apiKey":"secret" oops', /not valid JSON/],
  ])('refuses %s and leaves it untouched', async (text, cause) => {
    const { home, run } = sandbox();
    const file = join(home, 'vector-store.json');
    mkdirSync(home);
    writeFileSync(file, text);
    for (const args of [
      ['memory', 'remember', 'x'],
      ['config', 'store', 'sqlite'],
    ]) {
      const { status, stderr } = await run(args);
      expect([status, stderr]).toEqual([1, expect.stringMatching(cause)]);
      expect(stderr).not.toContain('secret');
    }
    expect(readFileSync(file, 'utf8')).toBe(text);
  });
});

it('refuses settings in a code page, whose paths it would garble', async () => {
  const { home, run } = sandbox();
  mkdirSync(home);
  const settings = JSON.stringify({ version: 1, store: 'sqlite', path: 'café.sqlite' });
  writeFileSync(join(home, 'vector-store.json'), settings, 'latin1');
  expect(await run(['config'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('UTF-8'),
  });
});

describe('doctor', () => {
  it('finds a damaged keyword index and repairs it', async () => {
    const { brain, json, run } = sandbox();
    await json(['memory', 'remember', 'Otters hold hands']);
    expect(await json(['doctor'])).toMatchObject({ ok: true, repaired: false });

    const db = createBetterSqliteAdapter(brain);
    await db.open();
    const { name } = await db.get("SELECT name FROM sqlite_master WHERE sql LIKE '%USING fts5%'");
    await db.run(`INSERT INTO "${name}" ("${name}") VALUES ('delete-all')`);
    await db.close();

    expect(await run(['doctor'])).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/fault +keywords/),
      stderr: expect.stringContaining('--repair'),
    });
    expect(await json(['doctor', '--repair'])).toMatchObject({ ok: true, repaired: true });
    expect(await json(['memory', 'recall', 'otter'])).toHaveLength(1);
  });

  it('offers an export where an index is past repair', async () => {
    const { brain, json, run } = sandbox();
    await json(['memory', 'remember', 'Otters hold hands']);
    const db = createBetterSqliteAdapter(brain);
    await db.open();
    // The driver lets FTS5's own tables be written only while a stream is open.
    await db.transaction(async (trx) => {
      for await (const _row of trx.stream('SELECT 1'))
        await trx.exec('DROP TABLE keywords_fts5_data');
    });
    await db.close();
    expect(await run(['doctor', '--repair'])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('memory export new.sqlite'),
    });
  });

  it('reports a damaged file and does not write to it', async () => {
    const { brain, json, run } = sandbox();
    await json(['memory', 'remember', 'Otters hold hands']);
    const bytes = readFileSync(brain);
    const page = bytes.indexOf('Otters hold hands') & ~4095;
    writeFileSync(brain, bytes.fill(0xff, page, page + 64));
    expect(await run(['doctor', '--repair'])).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('.recover'),
    });
    expect(readFileSync(brain).equals(bytes)).toBe(true);
  });
});
