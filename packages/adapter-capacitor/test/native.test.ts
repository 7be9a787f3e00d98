import { adapterConformance } from '@tracekeep/sql-storage-core/testing';
import { describe, expect, it, onTestFinished } from 'vitest';
import { standInDevice } from '../../../tests/support/capacitor/native-plugin.ts';
import { tempDir } from '../../../tests/support/temp.ts';
import { createCapacitorSqliteAdapter } from '../src/index.ts';

const BIG = 2n ** 53n + 1n;

async function open(options) {
  const db = createCapacitorSqliteAdapter({ database: 'app', ...options });
  await db.open();
  onTestFinished(() => db.close().catch(() => {}));
  await db.exec('CREATE TABLE IF NOT EXISTS notes (id INTEGER PRIMARY KEY, body)');
  return db;
}

const refusal = (promise, code) => expect(promise).rejects.toMatchObject({ code });

describe.each(['android', 'ios'])('on a stand-in for %s', (platform) => {
  const newDevice = (settings?) => standInDevice(platform, tempDir(), settings);

  describe('conformance', () => {
    const create = (options) =>
      createCapacitorSqliteAdapter({ ...newDevice().webView(), ...options });
    for (const { name, run } of adapterConformance) it(name, () => run({ create }));
  });

  it('runs a script as written, triggers and literals included', async () => {
    const db = await open(newDevice().webView());
    await db.exec(`
      CREATE TABLE log (line TEXT); -- what was; added
      CREATE TRIGGER logged AFTER INSERT ON notes BEGIN
        DELETE FROM log;
        INSERT INTO log VALUES ('a -- b;
c');
      END;
      INSERT INTO notes (body)
      VALUES ('last, with no semicolon')`);
    expect(await db.all('SELECT line FROM log')).toEqual([{ line: 'a -- b;\nc' }]);
    expect(await db.run('INSERT INTO notes (id) VALUES (?)', [BIG])).toEqual({
      changes: 1,
      lastInsertRowid: BIG,
    });
    expect(db.capabilities.has('wal')).toBe(true);
  });

  it('returns exact values from a write, or says that it cannot', async () => {
    const db = await open(newDevice().webView());
    const insert = `WITH given (id, body) AS (VALUES (?, ?)) -- one row
      INSERT INTO notes SELECT * FROM given RETURNING id, "body", coalesce(NULL, ?) AS extra;`;
    const row = await db.get(insert.replace(', coalesce(NULL, ?) AS extra', ''), [
      BIG,
      new Uint8Array(),
    ]);
    expect(row).toEqual({ id: BIG, body: new Uint8Array() });
    expect(await db.get(insert, [1, 'text', 'x'])).toEqual({ id: 1, body: 'text', extra: 'x' });
    await refusal(db.all('DELETE FROM notes RETURNING *'), 'UNSUPPORTED');
  });

  it('keeps order and column names when it has to read again, also after a schema change', async () => {
    const db = await open(newDevice().webView());
    await db.run('INSERT INTO notes VALUES (1, NULL), (?, 2)', [BIG]);
    const query = 'SELECT *, -id AS body FROM notes ORDER BY id DESC; -- newest first';
    const rows = [
      { id: BIG, body: -BIG },
      { id: 1, body: -1 },
    ];
    expect(await db.all(query)).toEqual(rows);
    await db.exec('ALTER TABLE notes ADD COLUMN tag');
    expect(await db.all(query)).toEqual(rows.map((row) => ({ ...row, tag: null })));
  });

  it('names columns as SQLite does, dots and all', async () => {
    const db = await open(newDevice().webView());
    await db.exec(`ALTER TABLE notes ADD "a.b"; INSERT INTO notes VALUES (1, '{"x":7}', 2)`);
    for (const [sql, row] of [
      ['SELECT count(t.id) FROM notes t', { 'count(t.id)': 1 }],
      ['SELECT DISTINCT id, 5 + t.id FROM notes t', { id: 1, '5 + t.id': 6 }],
      [
        'SELECT t.id, (t.body), max(t.id) top, 1.5e1 FROM notes t',
        { id: 1, body: '{"x":7}', top: 1, '1.5e1': 15 },
      ],
      [`SELECT body ->> '$.x', t."a.b" FROM notes t`, { "body ->> '$.x'": 7, 'a.b': 2 }],
      ['SELECT id AS "n.o" FROM notes WHERE "n.o" = 1 ORDER BY "n.o"', { 'n.o': 1 }],
      [
        'SELECT t.id IS DISTINCT FROM id, CASE WHEN t.id THEN 2 END FROM notes t',
        { 't.id IS DISTINCT FROM id': 0, 'CASE WHEN t.id THEN 2 END': 2 },
      ],
      ['WITH w AS (SELECT min(t.id) FROM notes t) SELECT w.* FROM w', { 'min(t.id)': 1 }],
      [`SELECT t.id + ${BIG} FROM notes t`, { [`t.id + ${BIG}`]: BIG + 1n }],
      ['UPDATE notes SET id = 3 RETURNING id * 0.5, "a.b"', { 'id * 0.5': 1.5, 'a.b': 2 }],
    ]) {
      expect(await db.get(sql), sql).toEqual(row);
    }
    if (platform === 'android') {
      await expect(db.get('SELECT * FROM notes')).rejects.toThrow('alias');
      await refusal(db.get('SELECT *, 5 AS b FROM notes'), 'UNSUPPORTED');
    }
  });

  it('takes over the connection, and undoes the transaction, that a reload left', async () => {
    const device = newDevice();
    const before = device.webView();
    await (await open(before)).run("INSERT INTO notes VALUES (1, 'kept')");
    await refusal(open(before), 'BUSY');
    const raw = await before.connection.retrieveConnection('app', false);
    await raw.query('BEGIN');
    await raw.query('DELETE FROM notes');
    const db = await open(device.webView());
    expect(await db.all('SELECT body FROM notes')).toEqual([{ body: 'kept' }]);
  });

  it("survives a consistency check by the app's own connection, and explains another's", async () => {
    const device = newDevice();
    const view = device.webView();
    const db = await open(view);
    await view.connection.checkConnectionsConsistency();
    expect(await db.all('SELECT * FROM notes')).toEqual([]);
    await device.webView().connection.checkConnectionsConsistency();
    await refusal(db.all('SELECT * FROM notes'), 'CONNECTION_FAILED');
    await db.close();
    await db.open();
    expect(await db.all('SELECT * FROM notes')).toEqual([]);
  });

  describe('encryption', () => {
    it('stores the passphrase once, and checks it from then on', async () => {
      const device = newDevice();
      const view = device.webView();
      await refusal(open({ ...view, encrypted: true }), 'INVALID_CONFIG');
      await (await open({ ...view, passphrase: 'right' })).close();
      expect(device.isEncrypted('app')).toBe(true);
      await refusal(open({ ...view, passphrase: 'wrong' }), 'INVALID_CONFIG');
      await refusal(open(view), 'NOT_A_DATABASE');
      await open({ ...view, encrypted: true });
    });

    it('converts once, however often the app starts with the same mode', async () => {
      const device = newDevice();
      await (await open(device.webView())).close();
      for (const mode of ['encryption', 'encryption', 'decryption', 'decryption']) {
        await (await open({ ...device.webView(), mode, passphrase: 'key' })).close();
        expect(device.isEncrypted('app')).toBe(mode === 'encryption');
      }
    });

    it('never falls back to plain text', async () => {
      const unconfigured = newDevice({ encryptionConfigured: false }).webView();
      await expect(open({ ...unconfigured, passphrase: 'key' })).rejects.toThrow(
        `${platform}IsEncryption`,
      );
      for (const options of [
        { encrypted: true, mode: 'no-encryption' },
        { encrypted: false, passphrase: 'key' },
        { mode: 'aes', passphrase: 'key' },
        { passphrase: '' },
        { encrypted: 'true' },
      ]) {
        await refusal(open({ ...newDevice().webView(), ...options }), 'INVALID_CONFIG');
      }
    });
  });
});

it('refuses a path for a name', () => refusal(open({ database: '../app' }), 'INVALID_CONFIG'));

it('lets the resolver fall back where the plugin has no engine', () =>
  refusal(open({}), 'MISSING_PACKAGE'));
