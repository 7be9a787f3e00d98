import { chmodSync, chownSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { open } from '../support/memory.ts';
import { serverUser } from '../support/postgres-server.ts';
import { tempDir } from '../support/temp.ts';
import { inChild, seededFile } from './support.ts';

const READ_ONLY = { code: 'READ_ONLY' };

/** Root ignores permissions, so the child then runs as nobody, who is given the folder. */
function asOwner(path) {
  const { uid, gid } = serverUser;
  if (uid) for (const file of [dirname(path), path]) chownSync(file, uid, gid);
  return inChild({ path }, serverUser);
}

function lockFolder(folder) {
  chmodSync(folder, 0o500);
  onTestFinished(() => chmodSync(folder, 0o700));
}

describe.skipIf(process.platform === 'win32')('without the permission to write', () => {
  it('recalls from the file, leaves it as it is, and writes once it may', async () => {
    const path = await seededFile();
    const bytes = readFileSync(path);
    chmodSync(path, 0o400);
    const reader = asOwner(path);
    expect(await reader.call('recall', 'kept')).toHaveLength(1);
    await expect(reader.call('remember', 'more')).rejects.toMatchObject(READ_ONLY);
    expect(await reader.end()).toBe(0);
    expect(readFileSync(path).equals(bytes)).toBe(true);

    for (const name of readdirSync(dirname(path))) chmodSync(join(dirname(path), name), 0o600);
    const writer = asOwner(path);
    await writer.call('remember', 'more');
    expect(await writer.call('list')).toHaveLength(2);
  });

  it('says that the folder is the cause, and the same memory goes on once it is not', async () => {
    const path = await seededFile();
    lockFolder(dirname(path));
    const mem = asOwner(path);
    await expect(mem.call('recall', 'kept')).rejects.toMatchObject({
      ...READ_ONLY,
      message: expect.stringContaining('Make its folder writable'),
    });
    chmodSync(dirname(path), 0o700);
    await mem.call('remember', 'more');
    expect(await mem.call('list')).toHaveLength(2);
  });

  it('recalls from an export in a read-only folder, and exports nothing there', async () => {
    const folder = tempDir();
    const path = join(folder, 'backup.sqlite');
    await (await open({ path: await seededFile() })).export(path);
    chmodSync(path, 0o400);
    lockFolder(folder);
    const mem = asOwner(path);
    expect(await mem.call('recall', 'kept')).toHaveLength(1);
    await expect(mem.call('remember', 'more')).rejects.toMatchObject(READ_ONLY);
    await expect(mem.call('export', join(folder, 'copy.json'))).rejects.toMatchObject({
      code: 'UNWRITABLE_FILE',
    });
    expect(readdirSync(folder)).toEqual(['backup.sqlite']);
  });
});
