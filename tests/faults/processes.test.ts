import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { faultsOf } from '../support/integrity.ts';
import { open } from '../support/memory.ts';
import { freshDatabaseUrl } from '../support/postgres.ts';
import { tempDir } from '../support/temp.ts';

const WRITERS = [...'abcdefgh'];
const STEPS = [...Array(20).keys()];

it.each([
  ['SQLite', () => ({ path: join(tempDir(), 'brain.sqlite') })],
  ['Postgres', async () => ({ connectionString: await freshDatabaseUrl() })],
])('eight processes create and write one brain on %s', async (_engine, locate) => {
  const place = await locate();
  const script = join(import.meta.dirname, 'writer.mjs');
  const ends = await Promise.all(
    WRITERS.map((name) =>
      promisify(execFile)(process.execPath, [
        script,
        JSON.stringify(place),
        name,
        String(STEPS.length),
      ]),
    ),
  );
  expect(ends.map(({ stderr }) => stderr).join('')).toBe('');

  const mem = await open(place);
  const contents = async (status) =>
    (await mem.list({ status, limit: 1000 })).map(({ content }) => content).sort();
  const each = (kind) => WRITERS.flatMap((name) => STEPS.map((step) => `${kind} ${name} ${step}`));
  expect(await contents('active')).toEqual(
    [...each('own'), ...STEPS.map((step) => `shared ${step}`)].sort(),
  );
  expect(await contents('forgotten')).toEqual(each('forgotten').sort());
  expect(await mem.graph.findEntities()).toHaveLength(1);
  expect(faultsOf(await mem.verify())).toEqual([]);
});
