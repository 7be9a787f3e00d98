import { expect, it, vi } from 'vitest';
import { listening } from '../../support/embedders.ts';
import { openMemory } from '../../support/open-memory.ts';

vi.mock('@tracekeep/sql-storage-core', async (original) => {
  const core = await original();
  const unbuilt = () => {
    throw new core.StorageError('MISSING_PACKAGE', 'better-sqlite3 is not built.');
  };
  return {
    ...core,
    resolveStorageAdapter: (options) =>
      core.resolveStorageAdapter({ ...options, adapters: { 'better-sqlite3': unbuilt } }),
  };
});

it('tells onWarning, in one line, that sql.js stands in', async () => {
  const { warnings, onWarning } = listening();
  const mem = await openMemory({ path: ':memory:', onWarning });
  expect(await mem.health()).toMatchObject({ adapter: 'sqljs' });
  expect(warnings).toMatchObject([
    { code: 'MISSING_PACKAGE', message: expect.stringMatching(/^Using the sqljs .* not built\.$/) },
  ]);
});
