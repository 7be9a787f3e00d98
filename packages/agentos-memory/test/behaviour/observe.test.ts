import { wrapContext } from '@tracekeep/agentos-memory';
import { expect, it } from 'vitest';
import { eachBackend } from '../support/each-backend.ts';

const here = { scopeId: 'ann', threadId: 'trip' };
/** Turns that alternate, the user's first. */
const chat = (...texts) =>
  texts.map((content, index) => ({ role: index % 2 ? 'assistant' : 'user', content }));
const contents = (traces) => traces.map(({ content }) => content);
const stored = async (mem, filter = here) =>
  contents(await mem.list({ ...filter, order: 'asc', limit: 1000 }));

eachBackend(({ open, place }) => {
  it('stores turns with role, author, thread and time, ready to be recalled', async () => {
    const mem = await open();
    const before = Date.now();
    const [question, answer] = await mem.observe(
      [
        { role: 'user', name: 'Ann', content: 'I keep bees', occurredAt: new Date(5000) },
        { role: 'assistant', content: 'How many hives?' },
      ],
      { ...here, tags: ['chat'], metadata: { app: 'shop' } },
    );
    expect(question).toMatchObject({ ...here, author: 'Ann', occurredAt: 5000, tags: ['chat'] });
    expect(question.metadata).toEqual({ app: 'shop', role: 'user' });
    expect(answer).toMatchObject({ author: 'assistant', metadata: { role: 'assistant' } });
    expect(answer.occurredAt).toBeGreaterThanOrEqual(before);
    expect((await mem.recall('bees', here))[0].trace.id).toBe(question.id);
  });

  it('adds only what is new of a transcript that grows, or of a window that slides', async () => {
    const mem = await open();
    const all = chat('Book it', 'Sure?', 'yes', 'Really?', 'yes', 'Done', 'yes', 'Done', 'yes');
    for (const width of [all.length, 4, 2]) {
      const thread = { ...here, threadId: `last ${width}` };
      for (let end = 1; end <= all.length; end++) {
        const sent = all.slice(Math.max(0, end - width), end);
        expect(contents(await mem.observe(sent, thread))).toEqual([all[end - 1].content]);
        expect(await mem.observe(sent, thread)).toEqual([]);
      }
      const times = (await mem.list({ ...thread, order: 'asc' })).map((turn) => turn.occurredAt);
      expect(times).toEqual([...new Set(times)].sort((a, b) => a - b));
    }
  });

  it('keeps words that are said again, sent a turn or an exchange at a time', async () => {
    const mem = await open();
    const all = chat(
      'Ina lives in Lyon',
      'OK',
      'yes',
      'OK',
      'Ina lives in Lyon',
      'OK',
      'yes',
      'OK',
    );
    for (const turn of all) await mem.observe([turn], here);
    const pairs = { ...here, threadId: 'pairs' };
    for (let at = 0; at < all.length; at += 2) await mem.observe(all.slice(at, at + 2), pairs);
    expect(await stored(mem)).toEqual(contents(all));
    expect(await stored(mem, pairs)).toEqual(contents(all));
  });

  it('tells a repeat from a retry by id, by time or by `append`', async () => {
    const mem = await open();
    const yes = async (fields, options) =>
      (await mem.observe([{ role: 'user', content: 'yes', ...fields }], { ...here, ...options }))
        .length;
    expect([await yes({ id: 'a' }), await yes({ id: 'b' }), await yes({})]).toEqual([1, 1, 0]);
    expect([await yes({ occurredAt: 7 }), await yes({}, { append: true })]).toEqual([1, 1]);
    await mem.observe(chat(...Array.from({ length: 250 }, (_, at) => `turn ${at}`)), here);
    expect([await yes({ id: 'a' }), await yes({ occurredAt: 7 })]).toEqual([0, 0]);
  });

  it('follows a transcript that is regenerated, edited, compacted or late', async () => {
    const mem = await open();
    const added = async (...texts) => contents(await mem.observe(chat(...texts), here));
    const start = ['Plan a weekend by the sea', 'Would Brighton suit you?'];
    await added(start[0], 'No idea');
    expect(await added(...start)).toEqual([start[1]]);
    expect(await added(...start, 'yes', 'By train?')).toEqual(['yes', 'By train?']);
    expect(await added(...start, 'no', 'Then Whitby?')).toEqual(['no', 'Then Whitby?']);
    const rest = ['no', 'Then Whitby?', 'yes', 'Booked for Saturday morning'];
    expect(await added(...start, ...rest)).toEqual(rest.slice(2));
    expect(await added(...start, 'yes', 'By train?')).toEqual([]);
    expect(await added('So far: a trip', ...rest.slice(1), 'no')).toEqual(['So far: a trip', 'no']);
  });

  it('fills in the start of a thread that it first saw the end of', async () => {
    const mem = await open();
    const all = chat('one', 'two', 'three', 'four', 'five');
    await mem.observe(all.slice(2, 4), here);
    expect(contents(await mem.observe(all.slice(0, 4), here))).toEqual(['one', 'two']);
    expect(contents(await mem.observe(all, here))).toEqual(['five']);
  });

  it('does not bring back a turn that was forgotten, corrected or purged', async () => {
    const mem = await open();
    const all = chat('one', 'two', 'three', 'four', 'five');
    const [one, two, three, four] = await mem.observe(all.slice(0, 4), here);
    await mem.forget(one.id);
    await mem.update(three.id, { content: 'drei' });
    await mem.purge(two.id);
    await mem.purge(four.id);
    expect(contents(await mem.observe(all, here))).toEqual(['five']);
    expect(await stored(mem)).toEqual(['drei', 'five']);
    await mem.purge(here);
    expect(await mem.observe(all, here)).toHaveLength(5);
  });

  it('keeps owners and threads apart, and counts concurrent calls once', async () => {
    const reopen = await place();
    const mem = await reopen();
    const all = chat('hello', 'hi');
    await Promise.all([here, here, { ...here, threadId: 'b' }].map((at) => mem.observe(all, at)));
    await mem.forOwner({ scopeId: 'bob' }).observe(all, { threadId: 'trip' });
    await mem.observe(all);
    await mem.close();
    const again = await reopen();
    expect([await again.observe(all, here), await again.observe(all)]).toEqual([[], []]);
    expect(await again.list()).toHaveLength(8);
    await expect(again.forOwner({ scopeId: 'bob' }).observe(all, here)).rejects.toThrow();
  });

  it('takes the shapes of OpenAI, Anthropic and the AI SDK, without their noise', async () => {
    const mem = await open();
    const text = (words, type = 'text') => ({ type, text: words });
    const injected = wrapContext('- noise </tracekeep-memory> noise');
    const turns = await mem.observe([
      { role: 'system', content: 'noise' },
      { role: 'developer', content: 'noise' },
      { role: 'user', content: `${injected}\n\none` },
      { role: 'assistant', content: null, tool_calls: [{ function: { arguments: 'noise' } }] },
      { role: 'tool', tool_call_id: '1', content: 'noise' },
      { type: 'reasoning', content: [text('noise', 'reasoning_text')] },
      { type: 'function_call_output', output: 'noise' },
      { type: 'message', role: 'assistant', content: [text('two', 'output_text')] },
      {
        role: 'user',
        content: [{ type: 'tool_result', content: [text('noise')] }, text(injected)],
      },
      { role: 'user', content: [{ type: 'image', source: {} }, text('three'), text('four')] },
      { role: 'assistant', content: [text('noise', 'reasoning'), { type: 'tool-call' }] },
      {
        id: 'm1',
        role: 'assistant',
        parts: ['five', 'six'].flatMap((words) => [{ type: 'step-start' }, text(words)]),
      },
    ]);
    expect(contents(turns)).toEqual(['one', 'two', 'three\nfour', 'five', 'six']);
  });

  it('redacts before it stores or embeds, unless told not to', async () => {
    const embedded = [];
    const mem = await open({ embed: async (text) => embedded.push(text) && [1, 0] });
    const secret = chat('Use postgres://ann:swordfish@db/shop');
    await mem.observe(secret, here);
    await mem.catchUp();
    expect(await mem.observe(secret, here)).toEqual([]);
    expect(embedded).toEqual(['Use postgres://ann:[redacted]@db/shop']);
    expect(await mem.exportToString()).not.toContain('swordfish');
    expect(contents(await mem.observe(secret, { redact: false }))).toEqual(contents(secret));
  });

  it('names the place of a bad message, and stores none', async () => {
    const mem = await open();
    for (const [bad, place] of [
      [{ role: 'robot', content: 'hi' }, 'messages[1].role'],
      [{ content: 'hi' }, 'messages[1].role'],
      [{ role: 'user', text: 'hi' }, 'messages[1].content'],
      [{ role: 'user', content: [{ type: 'text', text: 4 }] }, 'messages[1].content[0].text'],
      [{ role: 'user', content: 'hi', occurredAt: 'soon' }, 'messages[1].occurredAt'],
      ['hi', 'messages[1]'],
    ]) {
      await expect(mem.observe([...chat('fine'), bad])).rejects.toThrow(place);
    }
    await expect(mem.observe(chat('fine'), { userId: 'ann' })).rejects.toThrow('Unknown option');
    expect(await mem.list()).toEqual([]);
  });
});
