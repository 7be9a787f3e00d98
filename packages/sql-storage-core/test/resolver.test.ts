import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { freshDatabaseUrl } from '../../../tests/support/postgres.ts';
import { freePort } from '../../../tests/support/postgres-server.ts';
import { tempDir } from '../../../tests/support/temp.ts';
import { loadPackage, resolveStorageAdapter } from '../dist/node/index.mjs';
import { StorageError } from '../src/errors.ts';

const missing = (name) => () => {
  throw new StorageError('MISSING_PACKAGE', `install ${name}`);
};

async function kindOf(options) {
  const db = await resolveStorageAdapter(options);
  expect(await db.get('SELECT 1 AS one')).toEqual({ one: 1 });
  await db.close();
  return db.kind;
}

describe('resolveStorageAdapter', () => {
  it('needs no options, and follows those it gets', async () => {
    expect(await kindOf()).toBe('better-sqlite3');
    expect(await kindOf({ priority: ['sqljs'] })).toBe('sqljs');
    expect(await kindOf({ postgres: { connectionString: await freshDatabaseUrl() } })).toBe(
      'postgres',
    );
  });

  it('passes on hooks and open options', async () => {
    const lines = [];
    const db = await resolveStorageAdapter({
      hooks: { onAfterQuery: () => 'hooked' },
      openOptions: { adapterOptions: { debug: true, verbose: (line) => lines.push(line) } },
    });
    expect(await db.get('SELECT\n  ?', ['private'])).toBe('hooked');
    await db.close();
    expect(lines.join('\n')).toMatch(/^\S+ opened\n\S+ get [\d.]+ ms: SELECT \?\n\S+ closed$/);
  });

  it('falls back when a driver is missing, and says so', async () => {
    const adapters = { 'better-sqlite3': missing('the addon') };
    const warning = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    expect(await kindOf({ adapters })).toBe('sqljs');
    expect(warning.mock.calls[0][0]).toContain('better-sqlite3: install the addon');
    const onFallback = vi.fn();
    await kindOf({ adapters, onFallback });
    expect(onFallback).toHaveBeenCalledWith('sqljs', [
      expect.objectContaining({ kind: 'better-sqlite3' }),
    ]);
    expect(warning).toHaveBeenCalledOnce();
    warning.mockRestore();
  });

  it('lists each attempt with its remedy', async () => {
    const adapters = { 'better-sqlite3': missing('one'), sqljs: missing('two') };
    await expect(resolveStorageAdapter({ adapters })).rejects.toMatchObject({
      code: 'NO_ADAPTER',
      message: expect.stringContaining('- better-sqlite3: install one\n- sqljs: install two'),
    });
  });

  it('never takes a misnamed location for a database in memory', async () => {
    const path = join(tempDir(), 'app.sqlite');
    for (const options of [
      path,
      { path },
      { connectionString: 'postgres://u@db.invalid/app' },
      { openOptions: { path } },
      { priority: ['sqljs'], sqljs: { filename: path } },
    ]) {
      await expect(resolveStorageAdapter(options)).rejects.toMatchObject({
        code: 'INVALID_CONFIG',
        message: expect.stringContaining('filePath'),
      });
    }
  });

  it('never puts a local file in the place of Postgres or of encryption', async () => {
    const dir = tempDir();
    const filePath = join(dir, 'local.sqlite');
    const postgres = { connectionString: `postgres://u:p@127.0.0.1:${await freePort()}/db` };
    const priority = ['postgres', 'better-sqlite3'];
    const adapters = { postgres: missing('pg'), capacitor: missing('the plugin') };
    for (const [options, code] of [
      [{ priority, postgres }, 'CONNECTION_FAILED'],
      [{ priority, postgres, adapters }, 'NO_ADAPTER'],
      [{ postgres: { connectionString: '' } }, 'INVALID_CONFIG'],
      [
        { priority: ['capacitor', 'sqljs'], capacitor: { encrypted: true }, adapters },
        'NO_ADAPTER',
      ],
      [{ priority: ['mysql'] }, 'INVALID_CONFIG'],
    ]) {
      await expect(resolveStorageAdapter({ filePath, ...options })).rejects.toMatchObject({ code });
    }
    expect(readdirSync(dir)).toEqual([]);
  });
});

describe('loadPackage', () => {
  it.each([
    ['@other/absent/part', /: npm install @other\/absent$/],
    ['@tracekeep/absent/part', /: npm run tarballs .* --install absent$/],
  ])('says how to install %s', async (name, command) => {
    await expect(loadPackage(name)).rejects.toMatchObject({
      code: 'MISSING_PACKAGE',
      message: expect.stringMatching(command),
    });
  });

  it.each(['mjs', 'cjs'])("finds the application's packages from the %s build", (format) => {
    const app = tempDir();
    for (const [name, source] of [
      ['sound', 'exports.answer = 42'],
      ['broken', 'require("gone")'],
    ]) {
      mkdirSync(join(app, 'node_modules', name), { recursive: true });
      writeFileSync(join(app, 'node_modules', name, 'index.js'), source);
    }
    const core = new URL(`../dist/node/index.${format}`, import.meta.url);
    const script = `import { loadPackage } from '${core}';
      console.log((await loadPackage('sound')).answer, await loadPackage('broken').catch((e) => e.message));`;
    writeFileSync(join(app, 'main.mjs'), script);
    const expected = /^42 broken is installed but cannot load \(Cannot find module 'gone'/;
    const node = (args, cwd) => execFileSync(process.execPath, args, { cwd, encoding: 'utf8' });
    expect(node([join(app, 'main.mjs')], tempDir())).toMatch(expected);
    expect(node(['--input-type=module', '-e', script], app)).toMatch(expected);
  });
});
