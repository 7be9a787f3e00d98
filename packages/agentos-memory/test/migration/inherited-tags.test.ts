import { join } from 'node:path';
import { resolveStorageAdapter } from '@tracekeep/sql-storage-core';
import { expect, it } from 'vitest';
import { copyOfBrain } from '../../../../tests/formats/support.ts';
import { tempDir } from '../../../../tests/support/temp.ts';
import { MigrationEngine } from '../../src/index.ts';
import { openMemory } from '../support/open-memory.ts';

/** A brain of format 1 in which a trace has its tag "home", and "trial" only from a merge. */
async function mergedInFormat1() {
  const filePath = copyOfBrain();
  const db = await resolveStorageAdapter({ filePath });
  await db.exec(`UPDATE memory_traces SET tags = '["home","trial"]' WHERE version = 2;
    INSERT INTO knowledge_edges SELECT 'e', scope, scope_id, id, id, 'duplicate', 'duplicate_of',
      NULL, 1, 0, '{}', NULL, NULL, updated_at FROM memory_traces WHERE version = 2`);
  await db.close();
  return filePath;
}

it('tells which tags came from a merge, in a migration from format 1', async () => {
  const from = { type: 'sqlite', path: await mergedInFormat1() };
  const to = { type: 'sqlite', path: join(tempDir(), 'moved.sqlite') };
  for (const _ of ['first', 'again']) await MigrationEngine.migrate({ from, to });
  const mem = await openMemory({ path: to.path });
  expect(await mem.purge({ tags: ['trial'] })).toBe(0);
  expect(await mem.purge({ tags: ['home'] })).toBe(1);
});
