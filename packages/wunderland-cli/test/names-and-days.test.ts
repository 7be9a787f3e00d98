import { expect, it } from 'vitest';
import { sandbox } from './support/cli.ts';

it("takes a hook's client from its argument, and not from a flag's value", async () => {
  const { run, dir } = sandbox();
  const event = { hook_event_name: 'beforeSubmitPrompt', workspace_roots: [dir], prompt: '' };
  const input = JSON.stringify(event);
  const { stdout } = await run(['hook', 'cursor', '--agent-id', 'claude-code'], { input });
  expect(JSON.parse(stdout)).toEqual({ continue: true });
});

it('shows the day of the configured time zone', async () => {
  const { run } = sandbox();
  await run(['config', 'time-zone', 'America/Los_Angeles']);
  await run(['add', 'Dinner with Mira', '--occurred-at', '2025-03-05T19:00']);
  expect((await run(['memory', 'list'])).stdout).toContain('2025-03-05');
});
