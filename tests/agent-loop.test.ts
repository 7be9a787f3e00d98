import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { MockLanguageModelV3 } from 'ai/test';
import { expect, it } from 'vitest';
import { open } from './support/memory.ts';
import { tempDir } from './support/temp.ts';

const root = join(import.meta.dirname, '..');

function documentedModule() {
  const dir = tempDir();
  const [, code] = /```ts\n(.*?)```/s.exec(readFileSync(join(root, 'docs/mcp.md'), 'utf8'));
  writeFileSync(join(dir, 'agent.mjs'), code);
  symlinkSync(join(root, 'node_modules'), join(dir, 'node_modules'), 'junction');
  return import(join(dir, 'agent.mjs'));
}

function reply(reason, part) {
  const usage = { inputTokens: { total: 1 }, outputTokens: { total: 1 } };
  return { content: [part], finishReason: { unified: reason }, usage, warnings: [] };
}

it("runs the documented loop: one user's context in, tool calls out, feedback back", async () => {
  const { answer } = await documentedModule();
  const mem = await open({ path: ':memory:' });
  const known = await mem.remember('Allergic to peanuts, so dinner must have none', {
    scopeId: 'al',
  });
  await mem.remember('Dinner is always lobster', { scopeId: 'bo' });

  const input = JSON.stringify({ content: 'Hosts a dinner on Friday' });
  const script = [
    reply('tool-calls', { type: 'tool-call', toolCallId: '1', toolName: 'memory_add', input }),
    reply('stop', { type: 'text', text: 'Risotto, as you are allergic to peanuts.' }),
  ];
  const model = new MockLanguageModelV3({ doGenerate: async () => script.shift() });
  const text = await answer({
    model,
    mem,
    userId: 'al',
    question: 'What shall I cook for dinner?',
  });

  expect(text).toContain('Risotto');
  const prompt = JSON.stringify(model.doGenerateCalls[0].prompt);
  expect(prompt).toContain('peanuts');
  expect(prompt).not.toContain('lobster');
  expect(await mem.list({ scopeId: 'al' })).toMatchObject([
    { content: 'Hosts a dinner on Friday' },
    { id: known.id, useCount: 1 },
  ]);
});
