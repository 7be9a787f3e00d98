import { Agent, MemorySession, Runner } from '@openai/agents-core';
import { assistantMessage, functionCall, ScriptedModel } from '@openai/agents-core/testing';
import {
  createMemoryFilter,
  createMemoryTools,
  TracekeepSession,
} from '@tracekeep/agentos-memory/openai-agents';
import { expect, it, vi } from 'vitest';
import { open as openMemory } from '../../../../tests/support/memory.ts';
import { eachBackend } from '../support/each-backend.ts';

const runner = new Runner({ tracingDisabled: true });
const user = (content) => ({ type: 'message', role: 'user', content });
const contents = async (mem, filter) =>
  (await mem.list({ ...filter, order: 'asc' })).map(({ content }) => content);

it.each([false, true])('runs an agent with tools and recall (stream: %s)', async (stream) => {
  const mem = await openMemory({ path: ':memory:' });
  const ann = mem.forOwner({ scopeId: 'ann' });
  await ann.remember('Ann is allergic to peanuts');
  await mem.remember('Bo loves peanuts and lobster', { scopeId: 'bo' });
  const recalls = vi.spyOn(ann, 'beforeTurn');
  const absent = { type: null, entities: null, importance: null, expiresAt: '', occurredAt: null };
  const args = { content: 'Hosts a party', tags: [], ...absent };

  async function converse(session) {
    const model = new ScriptedModel([
      [assistantMessage('One moment.'), functionCall('memory_add', args, { callId: '1' })],
      [assistantMessage('No, serve olives.')],
      [assistantMessage('Welcome.')],
    ]);
    const agent = new Agent({
      name: 'Cook',
      instructions: 'Be brief.',
      model,
      tools: createMemoryTools(ann),
    });
    const options = { session, stream, callModelInputFilter: createMemoryFilter(ann) };
    for (const prompt of ['Can I serve peanuts?', 'Thanks']) {
      await (await runner.run(agent, prompt, options)).completed;
    }
    return model.calls.map(({ request }) => request);
  }

  const session = new TracekeepSession(ann, { sessionId: 'monday' });
  const requests = await converse(session);
  expect(requests.map(({ systemInstructions }) => /allergic/.test(systemInstructions))).toEqual([
    true,
    true,
    false,
  ]);
  expect(recalls).toHaveBeenCalledTimes(2);
  expect(JSON.stringify(requests)).not.toContain('lobster');
  expect(requests[0].tools.map(({ strict }) => strict)).toEqual(Array(8).fill(true));
  expect(await contents(ann)).toContain('Hosts a party');
  expect(await contents(ann, { threadId: 'monday' })).toEqual([
    'Can I serve peanuts?',
    'No, serve olives.',
    'Thanks',
    'Welcome.',
  ]);

  const theirs = new MemorySession();
  await converse(theirs);
  expect(await session.getItems()).toEqual(await theirs.getItems());
});

eachBackend(({ open, place }) => {
  it('keeps items whole, as MemorySession does, across a restart and an export', async () => {
    const reopen = await place();
    const mem = await reopen();
    const items = [
      user('NUL \0, a lone \ud800 and 😀'),
      { type: 'reasoning', content: [], providerData: { encrypted: '"😀'.repeat(70_000) } },
      functionCall('draw', {}, { callId: '1' }),
      { type: 'function_call_result', callId: '1', output: { data: new Uint8Array([0, 255]) } },
      assistantMessage('Here it is.'),
    ];
    await new TracekeepSession(mem, { sessionId: 's' }).addItems(items);
    const exported = await mem.exportToString();
    await mem.close();

    const copy = await open();
    expect((await copy.importFromString(exported)).errors).toEqual([]);
    expect(await new TracekeepSession(copy, { sessionId: 's' }).getItems()).toEqual(items);
    const ours = new TracekeepSession(await reopen(), { sessionId: 's' });
    const outcome = async (session) => [
      await session.getSessionId(),
      await Promise.all([undefined, 0, 2, 4, 9].map((limit) => session.getItems(limit))),
      [await session.popItem(), await session.getItems()],
      [await session.clearSession(), await session.getItems(), await session.popItem()],
    ];
    expect(await outcome(ours)).toEqual(
      await outcome(new MemorySession({ sessionId: 's', initialItems: items })),
    );
  });

  it('keeps owners apart, and history and memories in step', async () => {
    const mem = await open();
    const [ann, bo] = ['ann', 'bo'].map(
      (scopeId) => new TracekeepSession(mem, { scopeId, sessionId: 'main' }),
    );
    await ann.addItems(['I keep bees', 'My illness', 'A typo'].map(user));
    await bo.addItems([user('I row')]);
    await expect(ann.addItems([user('Half'), { size: 1n }])).rejects.toThrow();

    await ann.popItem();
    await mem.purge((await mem.recall('illness'))[0].trace.id);
    expect(await ann.getItems()).toEqual([user('I keep bees')]);
    await ann.clearSession();
    expect(await contents(mem, { scopeId: 'ann' })).toEqual(['I keep bees']);
    expect(await bo.getItems()).toEqual([user('I row')]);
    await mem.forOwner({ scopeId: 'bo' }).erase();
    expect(await bo.getItems()).toEqual([]);
    expect(() => new TracekeepSession(mem, { scopeId: undefined })).toThrow('scopeId');
  });
});
