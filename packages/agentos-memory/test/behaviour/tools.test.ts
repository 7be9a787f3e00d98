import { DEFAULT_OWNER } from '@tracekeep/agentos-memory';
import { expect, it, vi } from 'vitest';
import { eachBackend } from '../support/each-backend.ts';

/** The tools' `execute` functions, as `add`, `search` and so on. */
const toolsOf = (mem, options) =>
  Object.fromEntries(
    mem.createTools(options).map(({ name, execute }) => [name.replace('memory_', ''), execute]),
  );
const found = async (tools, query) =>
  (await tools.search({ query })).output.results.map(({ content }) => content);

const FILLERS = { string: '', array: [], integer: 0, number: 0, boolean: false };
/** What a model sends that must give every argument, and does not think of null. */
const padded = ({ inputSchema }, meant) => ({
  ...Object.fromEntries(
    Object.entries(inputSchema.properties).map(([name, { type, enum: values }]) => [
      name,
      values?.[0] ?? FILLERS[[type].flat()[0]],
    ]),
  ),
  ...meant,
});

eachBackend(({ open }) => {
  it('describes eight tools in plain JSON', async () => {
    const mem = await open();
    const tools = mem.createTools({ scopeId: 'ana' });
    expect(
      tools.map((tool) => [tool.name, tool.hasSideEffects, tool.inputSchema.required]),
    ).toEqual([
      ['memory_add', true, ['content']],
      ['memory_search', false, ['query']],
      ['memory_update', true, ['traceId']],
      ['memory_delete', true, ['traceId']],
      ['memory_merge', true, ['traceIds']],
      ['memory_reflect', true, []],
      ['memory_list', false, []],
      ['memory_get', false, ['traceId']],
    ]);
    for (const { inputSchema } of tools) {
      expect(JSON.parse(JSON.stringify(inputSchema))).toStrictEqual(inputSchema);
      expect(inputSchema.properties).not.toHaveProperty('scopeId');
    }
    expect(mem.createTools({ includeReflect: false })).toHaveLength(7);
  });

  it('adds, finds, updates and forgets', async () => {
    const mem = await open();
    const tools = toolsOf(mem);
    const added = await tools.add({
      content: 'Lives in Oslo',
      tags: null,
      occurredAt: '2024-05-01',
    });
    const { traceId } = added.output;
    expect((await tools.get({ traceId })).output.date).toBe('2024-05-01T00:00:00.000Z');
    await tools.update({ traceId, content: 'Lives in Bergen' });
    expect(
      (await tools.search({ query: 'lives', before: '2024-06-01' })).output.results,
    ).toMatchObject([
      { id: traceId, content: 'Lives in Bergen', date: expect.not.stringContaining('2024-05') },
    ]);
    expect((await tools.delete({ traceId })).success).toBe(true);
    expect(await found(tools, 'lives')).toEqual([]);
    expect((await mem.restore(traceId)).version).toBe(2);
  });

  it('merges without losing a word, reversibly', async () => {
    const mem = await open();
    const tools = toolsOf(mem);
    const [cat, dog, both] = await mem.rememberMany([
      { content: 'Has a cat', tags: ['cat'] },
      { content: 'Has 2 dogs', tags: ['dog'] },
      { content: 'Has a cat and 2 dogs' },
    ]);
    const { traceId } = (await tools.merge({ traceIds: [cat.id, dog.id] })).output;
    expect(await mem.get(traceId)).toMatchObject({
      content: 'Has a cat\nHas 2 dogs',
      tags: ['cat', 'dog'],
    });
    const again = await tools.merge({ traceIds: [traceId, both.id], content: both.content });
    expect(again.output).toEqual({ traceId: both.id, mergedIds: [traceId] });
    expect(await mem.list()).toHaveLength(1);
    expect((await mem.restore(dog.id)).content).toBe('Has 2 dogs');
  });

  it('answers bad arguments with an error that names them', async () => {
    const mem = await open();
    const tools = toolsOf(mem);
    for (const [tool, args, named] of [
      ['add', undefined, 'content'],
      ['add', 'text', 'arguments'],
      ['add', { content: ' ' }, 'content'],
      ['add', { content: 'x', importance: 7 }, 'importance'],
      ['add', { content: 'x', occurredAt: 'May 5' }, 'occurredAt'],
      ['add', { content: 'x', occurredAt: '2025-02-30' }, 'occurredAt'],
      ['search', { query: 'x', after: '2025-13-01' }, 'after'],
      ['search', { query: 'x', limit: 1e6 }, 'limit'],
      ['update', { traceId: 'x' }, 'content'],
      ['delete', { key: 'x' }, 'traceId'],
      ['merge', { traceIds: ['x', 'x'] }, 'traceIds'],
    ]) {
      const result = await tools[tool](args);
      expect(result).toMatchObject({ success: false, error: expect.stringContaining(named) });
    }
    expect(await mem.list()).toEqual([]);
    expect(() => mem.createTools({ scopeId: undefined })).toThrow('scopeId is undefined');
    await mem.close();
    expect(await tools.search({ query: 'x' })).toMatchObject({ success: false, code: 'CLOSED' });
  });

  it("neither reads nor touches another owner's traces", async () => {
    const mem = await open({ decay: false });
    const theirs = await mem.rememberMany([
      { content: 'The code is blue', scopeId: 'bo' },
      { content: 'The code is blue.', scopeId: 'bo' },
      { content: 'The code is red', scope: 'thread', scopeId: 'ana' },
      { content: 'The code is grey' },
    ]);
    const tools = toolsOf(mem, { scopeId: 'ana' });
    const mine = (await tools.add({ content: 'The code is green' }, { scopeId: 'bo' })).output;
    expect(await found(tools, 'code')).toEqual(['The code is green']);

    for (const { id: traceId } of theirs) {
      for (const result of [
        await tools.update({ traceId, content: 'Changed' }),
        await tools.delete({ traceId }),
        await tools.merge({ traceIds: [mine.traceId, traceId] }),
        await tools.merge({ traceIds: [traceId, mine.traceId] }),
      ]) {
        expect(result).toMatchObject({ success: false, code: 'NOT_FOUND' });
      }
    }
    expect((await tools.add({ content: 'x', scopeId: 'bo' })).code).toBe('INVALID_ARGUMENT');
    expect((await tools.search({ query: 'code', scopeId: 'bo' })).code).toBe('INVALID_ARGUMENT');
    expect((await tools.reflect({ scopeId: 'bo' })).code).toBe('INVALID_ARGUMENT');
    expect((await tools.reflect()).output.merged).toBe(0);
    expect((await mem.list({ order: 'asc' })).slice(0, 4)).toEqual(theirs);

    const unconfined = toolsOf(mem);
    const across = await unconfined.merge({ traceIds: [mine.traceId, theirs[0].id] });
    expect(across.success).toBe(false);
    expect((await unconfined.reflect({ scopeId: 'bo' })).output.merged).toBe(1);
  });

  it('reads arguments as models and clients send them', async () => {
    const mem = await open({ timeZone: 'America/Los_Angeles' });
    const tools = toolsOf(mem, { scopeId: 'ana' });
    const sent = { type: 'Semantic', tags: '["a", "b"]', entities: "['Ana', 'Oslo']" };
    const { output } = await tools.add({
      ...sent,
      content: 'Dinner in Oslo',
      importance: '0.9',
      occurred_at: '2026-03-03T19:00',
      expiresAt: '',
      toolCallId: 'call_1',
    });
    expect(output.ignored).toContain('toolCallId');
    expect((await tools.get(JSON.stringify({ id: output.traceId }))).output).toMatchObject({
      type: 'semantic',
      tags: ['a', 'b'],
      entities: ['Ana', 'Oslo'],
      importance: 0.9,
      date: '2026-03-03T19:00:00.000-08:00',
    });
    const day = { after: '2026-03-03', before: '2026-03-04', limit: '5', tags: 'a, b', type: '' };
    expect((await tools.search({ query: 'dinner', ...day })).output.results).toHaveLength(1);
    expect((await tools.reflect({ dry_run: 'True' })).output.dryRun).toBe(true);
    for (const name of ['userId', 'user_id', 'scope_id', 'owner', 'agentId', 'personal']) {
      expect((await tools.add({ content: 'x', [name]: 'bo' })).error).toContain('names an owner');
    }
    expect(await mem.list()).toHaveLength(1);
  });

  it.each(['standard', 'strict', 'gemini'])('lets no filler clear or hide (%s)', async (schema) => {
    const mem = await open();
    const kept = { type: 'procedural', tags: ['t'], entities: ['E'], importance: 0.9 };
    const expiresAt = Date.now() + 1e9;
    const { id: traceId } = await mem.remember('Brew tea', { ...kept, expiresAt, scopeId: 'ana' });
    const [, search, update, , , , list] = mem.createTools({ schema });
    await update.execute(padded(update, { traceId, content: 'Brew green tea' }));
    expect(await mem.get(traceId)).toMatchObject({ ...kept, expiresAt, version: 2 });
    const epoch = { before: '1970-01-01T00:00:00Z' };
    for (const result of [
      await search.execute(padded(search, { query: 'tea' })),
      await list.execute(padded(list, epoch)),
    ]) {
      expect(result.output.results).toMatchObject([{ id: traceId }]);
    }

    await update.execute({ traceId, importance: 0.8, tags: [] });
    expect((await mem.get(traceId)).tags).toEqual(schema === 'standard' ? [] : ['t']);
    await update.execute(padded(update, { traceId, clear: ['tags', 'expiresAt'] }));
    const cleared = await mem.get(traceId);
    expect([cleared.tags, cleared.entities, cleared.expiresAt]).toEqual([[], ['E'], undefined]);
  });

  it("words its schemas for OpenAI's strict mode and for Gemini", async () => {
    const mem = await open();
    const plain = mem.createTools();
    for (const [at, { inputSchema }] of mem.createTools({ schema: 'strict' }).entries()) {
      expect(inputSchema.required).toEqual(Object.keys(inputSchema.properties));
      expect(inputSchema.additionalProperties).toBe(false);
      for (const [name, { type, enum: values = [null] }] of Object.entries(
        inputSchema.properties,
      )) {
        const isOptional = !plain[at].inputSchema.required.includes(name);
        expect(type.includes('null') && values.includes(null)).toBe(isOptional);
      }
    }
    const known = /^(?:type|description|enum|items|m(?:in|ax)(?:imum|Items))$/;
    for (const { inputSchema } of mem.createTools({ schema: 'gemini' })) {
      expect(Object.keys(inputSchema)).toEqual(['type', 'properties', 'required']);
      const keywords = Object.values(inputSchema.properties).flatMap(Object.keys);
      expect(keywords.filter((keyword) => !known.test(keyword))).toEqual([]);
      // Gemini refuses a list of types, an array without items, and a choice that is no text.
      for (const { type, items, enum: choices } of Object.values(inputSchema.properties)) {
        expect(type).toBeTypeOf('string');
        expect(items !== undefined).toBe(type === 'array');
        for (const choice of choices ?? items?.enum ?? []) expect(choice).toMatch(/^[a-z]+$/i);
      }
    }
  });

  it('keeps to its budget, with the matching passage and a way to the rest', async () => {
    const mem = await open();
    const tools = toolsOf(mem);
    const filler = 'A "quoted" line 😀 about the weather.\n'.repeat(300);
    const notes = await mem.rememberMany([
      ...Array.from({ length: 10 }, (_, n) => ({
        content: `${filler}The otter lives in pond ${n}. ${filler}`,
      })),
      { content: 'A short otter' },
    ]);
    const { output } = await tools.search({ query: 'otter', limit: 11 });
    expect(JSON.stringify(output).length).toBeLessThanOrEqual(16_000);
    expect(output.note).toContain('memory_get');
    expect(output.results.filter((r) => r.truncated && /otter lives/.test(r.content))).toHaveLength(
      10,
    );
    expect(output.results.find(({ truncated }) => !truncated).content).toBe('A short otter');

    const small = toolsOf(mem, { maxCharacters: 2000 });
    const pages = async (tool, args, from, to) => {
      const all = [];
      do {
        all.push((await tool({ ...args, [to]: all.at(-1)?.[from] })).output);
        expect(JSON.stringify(all.at(-1)).length).toBeLessThanOrEqual(2000);
      } while (all.at(-1)[from]);
      return all;
    };
    const read = await pages(small.get, { traceId: notes[0].id }, 'nextOffset', 'offset');
    expect(read.map(({ content }) => content.toWellFormed()).join('')).toBe(notes[0].content);
    const listed = await pages(small.list, {}, 'nextCursor', 'cursor');
    expect(listed.flatMap(({ results }) => results.map(({ id }) => id))).toEqual(
      notes.map(({ id }) => id).reverse(),
    );
  });

  it('answers "What do you remember about me?"', async () => {
    const mem = await open();
    await mem.remember('Plays the oboe', { scopeId: 'bo' });
    await mem.remember('Allergic to peanuts', { type: 'semantic', scopeId: 'ana' });
    await mem.rememberMany(
      Array.from({ length: 30 }, (_, n) => ({ content: `Walked ${n} km`, scopeId: 'ana' })),
    );
    const tools = toolsOf(mem, { scopeId: 'ana' });
    for (const query of ['What do you remember about me?', 'user preferences', 'who am I', '*']) {
      const contents = await found(tools, query);
      expect(contents).toContain('Allergic to peanuts');
      expect(contents).not.toContain('Plays the oboe');
    }
    const { output } = await tools.search({ query: 'What do you remember about my car?' });
    expect(output).toEqual({ results: [], note: expect.stringContaining('memory_list') });
  });

  it('reads several owners, and writes to its own or to the person', async () => {
    const mem = await open();
    const acme = { scope: 'organization', scopeId: 'acme' };
    const [shop, blog] = ['shop', 'blog'].map((scopeId) =>
      toolsOf(mem, { scope: 'thread', scopeId, personal: DEFAULT_OWNER, owners: [acme] }),
    );
    const shared = await mem.remember('Rule: review everything', acme);
    const local = (await shop.add({ content: 'Rule: never use npm' })).output;
    const own = (await shop.add({ content: 'Rule: use tabs', personal: 'true' })).output;

    expect((await blog.list()).output.results).toMatchObject([
      { id: own.traceId, personal: true },
      { id: shared.id, readOnly: true },
    ]);
    expect([await found(shop, 'rule'), await found(blog, 'rule')]).toMatchObject([
      { length: 3 },
      { length: 2 },
    ]);
    for (const name of ['get', 'delete']) expect((await blog[name](local)).code).toBe('NOT_FOUND');
    expect((await shop.delete({ traceId: shared.id })).code).toBe('CONFLICT');
    expect((await shop.merge({ traceIds: [own.traceId, local.traceId] })).code).toBe('CONFLICT');
    expect((await blog.update({ ...own, content: 'Rule: use spaces' })).success).toBe(true);

    const ann = mem.forOwner({ scopeId: 'ann' });
    expect(() => ann.createTools({ owners: [acme] })).toThrow('confined');
    expect(() => ann.createTools({ personal: { scopeId: 'bo' } })).toThrow('confined');
    expect(() => mem.createTools({ owners: [acme] })).toThrow('scopeId');
  });

  it('keeps what it finds every month, and lets what expires go', async ({ onTestFinished }) => {
    vi.useFakeTimers({ toFake: ['Date'], now: new Date('2025-01-01') });
    onTestFinished(() => vi.useRealTimers());
    const tools = toolsOf(await open());
    await tools.add({ content: 'Ina is allergic to peanuts' });
    await tools.add({ content: 'Ina parked on level two' });
    await tools.add({ content: 'Ina has a cold', expiresAt: '2025-01-10' });
    expect((await tools.add({ content: 'x', expiresAt: '2024-01-01' })).error).toContain('later');
    for (let month = 1; month <= 12; month++) {
      vi.setSystemTime(Date.UTC(2025, month));
      await tools.search({ query: 'peanuts' });
      await tools.reflect();
    }
    expect(await found(tools, 'Ina')).toEqual(['Ina is allergic to peanuts']);
  });
});
