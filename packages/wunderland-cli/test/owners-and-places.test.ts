import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { sandbox } from './support/cli.ts';

it('erases one owner, and only when told whom and to go ahead', async () => {
  const { brain, json, run } = sandbox();
  await json(['memory', 'remember', 'zanzibar', '--scope-id', '42']);
  await json(['memory', 'remember', 'kept', '--scope-id', '42', '--scope', 'organization']);
  for (const flags of [
    ['--scope-id', '', '--yes'],
    ['--scope-id', '42'],
  ]) {
    expect((await run(['memory', 'erase', ...flags])).status).toBe(2);
  }
  expect(await run(['memory', 'erase', '--scope-id', '42', '--yes'])).toEqual({
    status: 0,
    stdout: 'Erased the user "42": 1 memory, 0 entities, 0 documents and 0 conversations\n',
    stderr: '',
  });
  expect(readFileSync(brain).includes('zanzibar')).toBe(false);
  expect(await json(['memory', 'list'])).toMatchObject([{ content: 'kept' }]);
});

it('reads a date as UTC until a time zone is configured', async () => {
  const { json, run } = sandbox();
  const env = { TZ: 'Asia/Tokyo' };
  const dated = async () =>
    (await json(['memory', 'remember', 'Dinner', '--occurred-at', '2026-03-03'], { env }))
      .occurredAt;
  expect(await dated()).toBe(Date.parse('2026-03-03T00:00Z'));
  expect((await run(['config', 'time-zone', 'Mars/Olympus'])).status).toBe(2);
  await json(['config', 'time-zone', 'America/Los_Angeles']);
  expect(await dated()).toBe(Date.parse('2026-03-03T08:00Z'));
  expect(await json(['config', 'time-zone', 'none'], { env })).toMatchObject({ timeZone: env.TZ });
});

it('takes ~ for the home folder, and points to a brain in a folder of that name', async () => {
  const { dir, json, run } = sandbox({ apart: true });
  const user = join(dir, 'user');
  const env = { HOME: user, USERPROFILE: user, WUNDERLAND_HOME: '~/notes' };
  await json(['memory', 'remember', 'at home'], { env });
  expect(await json(['memory', 'list', '--path', '~/notes/brain.sqlite'], { env })).toHaveLength(1);
  expect(existsSync(join(dir, '~'))).toBe(false);

  await json(['memory', 'remember', 'stranded', '--path', './~/notes/brain.sqlite'], { env });
  const { stdout, stderr } = await run(['memory', 'list'], { env });
  expect(stdout).toContain('at home');
  expect(stderr).toContain(join('~', 'notes, in a folder named "~"'));
});
