import { resolveStorageAdapter } from '@tracekeep/sql-storage-core';
import { expect, it } from 'vitest';

it.each([
  [{ beforeWrite() {} }, 'onBeforeWrite'],
  [{ onBeforeRun() {} }, 'onBeforeWrite'],
  [{ onError: true }, 'onError must be a function'],
  [null, 'hooks must be an object'],
])('refuses the hooks %o', async (hooks, advice) => {
  await expect(resolveStorageAdapter({ hooks })).rejects.toMatchObject({
    code: 'INVALID_CONFIG',
    message: expect.stringContaining(advice),
  });
});

it('lets hooks keep state of their own', async () => {
  const hooks = {
    count: 0,
    onError: undefined,
    onAfterQuery() {
      return ++this.count;
    },
  };
  const db = await resolveStorageAdapter({ hooks });
  expect(await db.get('SELECT 7')).toBe(1);
  await db.close();
});

it('says so when a before-hook returns something other than its context', async () => {
  const db = await resolveStorageAdapter({ hooks: { onBeforeQuery: () => true } });
  await expect(db.get('SELECT 1')).rejects.toThrow('must return its context');
  await db.close();
});
