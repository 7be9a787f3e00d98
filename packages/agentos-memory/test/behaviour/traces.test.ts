import { expect, it } from 'vitest';
import { eachBackend } from '../support/each-backend.ts';

const contents = (traces) => traces.map(({ content }) => content);

eachBackend(({ open, place }) => {
  it('keeps every field through reopening', async () => {
    const reopen = await place();
    const first = await reopen({ decay: false });
    const options = {
      type: 'semantic',
      scope: 'organization',
      scopeId: 'acme',
      tags: ['billing', "o'clock"],
      entities: ['Mira'],
      importance: 0.9,
      metadata: { nested: { list: [1, 'two', null] }, flag: false },
      author: 'Mira',
      threadId: 'call-7',
      pinned: true,
    };
    const content = "Invoices go out on the 3rd; -- not 'later'\nDELETE FROM ?";
    const trace = await first.remember(content, { ...options, occurredAt: new Date(86_400_000) });
    expect(trace).toMatchObject({ ...options, content, occurredAt: 86_400_000, version: 1 });
    await first.close();
    expect(await (await reopen({ decay: false })).get(trace.id)).toStrictEqual(trace);
  });

  it('answers rememberMany in order, and stores nothing if one item is bad', async () => {
    const mem = await open();
    const items = Array.from({ length: 300 }, (_, index) => ({ content: `note ${index % 299}` }));
    const traces = await mem.rememberMany(items);
    expect(contents(traces)).toEqual(contents(items));
    expect(traces[299].id).toBe(traces[0].id);

    await expect(mem.rememberMany([{ content: 'fine' }, { content: ' ' }])).rejects.toThrow(
      'items[1].content',
    );
    await expect(
      mem.rememberMany([{ content: 'fine' }, { content: 'next', supersedes: 'nothing' }]),
    ).rejects.toMatchObject({ code: 'NOT_FOUND' });
    expect(await mem.list({ limit: 1000 })).toHaveLength(299);
  });

  it('makes one trace of concurrent duplicates, but not across owners, threads, authors or times', async () => {
    const mem = await open();
    const same = await Promise.all(Array.from({ length: 20 }, () => mem.remember('Yes')));
    expect(new Set(same.map(({ id }) => id)).size).toBe(1);
    for (const options of [
      { scopeId: 'bo' },
      { scope: 'persona' },
      { threadId: 't' },
      { author: 'Bo' },
      { occurredAt: 5 },
    ]) {
      await mem.remember('Yes', options);
    }
    expect(await mem.list()).toHaveLength(6);
  });

  it('adds what a duplicate newly says, and restores a forgotten one', async () => {
    const mem = await open();
    const { id } = await mem.remember('Tea, no sugar', {
      tags: ['drinks'],
      metadata: { zz: 1, a: 2 },
    });
    expect((await mem.remember('Tea, no sugar', { metadata: { zz: 1 } })).version).toBe(1);
    await mem.forget(id);
    const again = await mem.remember('Tea, no sugar', { tags: ['habits'], pinned: true });
    expect(again).toMatchObject({
      id,
      tags: ['drinks', 'habits'],
      pinned: true,
      metadata: { zz: 1, a: 2 },
    });
    expect(contents(await mem.list())).toEqual(['Tea, no sugar']);
  });

  it('pages by offset and by cursor, and an update keeps its place', async () => {
    const mem = await open();
    const traces = await mem.rememberMany([...'abcde'].map((content) => ({ content })));
    await mem.update(traces[0].id, { content: 'A' });
    expect(contents(await mem.list())).toEqual([...'edcbA']);
    expect(contents(await mem.list({ limit: 2, offset: 1, order: 'asc' }))).toEqual([...'bc']);
    expect(contents(await mem.list({ limit: 2, cursor: traces[3].id }))).toEqual([...'cb']);
  });

  it('filters by each condition', async () => {
    const mem = await open();
    await mem.rememberMany([
      {
        content: 'a',
        scopeId: 'al',
        tags: ['x', 'y'],
        metadata: { n: 1 },
        occurredAt: 100,
        importance: 1,
      },
      {
        content: 'b',
        scopeId: 'bo',
        tags: ['x'],
        metadata: { n: 2 },
        occurredAt: 200,
        author: 'Bo',
      },
      { content: 'c', scope: 'thread', type: 'procedural', threadId: 't', importance: 0 },
    ]);
    const found = async (filter) => contents(await mem.list({ ...filter, order: 'asc' })).join('');
    expect(await found({ scopeId: 'al' })).toBe('a');
    expect(await found({ scopeId: '' })).toBe('c');
    expect(await found({ scope: 'user' })).toBe('ab');
    expect(await found({ type: 'procedural', threadId: 't' })).toBe('c');
    expect(await found({ author: 'Bo' })).toBe('b');
    expect(await found({ tags: ['x', 'y'] })).toBe('a');
    expect(await found({ filter: { n: { $ne: 1 } } })).toBe('bc');
    expect(await found({ after: 200 })).toBe('bc');
    expect(await found({ before: new Date(200) })).toBe('a');
    expect(await found({ minStrength: 0.5 })).toBe('ab');
  });

  it('keeps versions through update and supersedes', async () => {
    const mem = await open();
    const paris = await mem.remember('Lives in Paris', { scopeId: 'al' });
    const lyon = await mem.update(paris.id, { content: 'Lives in Lyon' });
    const oslo = await mem.remember('Lives in Oslo', { supersedes: paris.id });
    expect(lyon).toMatchObject({ id: paris.id, version: 2, createdAt: paris.createdAt });
    expect(oslo).toMatchObject({ scopeId: 'al', supersedes: paris.id });
    expect(contents(await mem.list())).toEqual(['Lives in Oslo']);
    for (const version of [paris, lyon, oslo]) {
      expect(contents(await mem.list({ asOf: version.validFrom }))).toEqual([version.content]);
      expect(contents(await mem.history(version.id))).toEqual(contents([paris, lyon, oslo]));
    }
    expect(await mem.list({ asOf: paris.validFrom - 1 })).toEqual([]);
    expect((await mem.remember('Lives in Oslo', { supersedes: paris.id })).id).toBe(oslo.id);
    await expect(mem.update(paris.id, { content: 'Rome' })).rejects.toMatchObject({
      code: 'CONFLICT',
    });
  });

  it('dates versions by when they occurred', async () => {
    const mem = await open();
    const first = await mem.remember('Works at the mill', { occurredAt: Date.UTC(2019, 0) });
    await mem.remember('Works at the port', {
      occurredAt: Date.UTC(2022, 0),
      supersedes: first.id,
    });
    expect(contents(await mem.list({ asOf: Date.UTC(2020, 0) }))).toEqual(['Works at the mill']);
    expect(contents(await mem.list({ asOf: Date.UTC(2023, 0) }))).toEqual(['Works at the port']);
  });

  it('refuses an update that would make a duplicate', async () => {
    const mem = await open();
    const [, two] = await mem.rememberMany([{ content: 'one' }, { content: 'two' }]);
    await expect(mem.update(two.id, { content: 'one' })).rejects.toMatchObject({
      code: 'ALREADY_EXISTS',
    });
    expect(await mem.history(two.id)).toHaveLength(1);
  });

  it('forgets every version, reversibly', async () => {
    const mem = await open();
    const trace = await mem.remember('draft');
    await mem.update(trace.id, { content: 'final' });
    await mem.forget(trace.id);
    expect(await mem.get(trace.id)).toBeNull();
    expect(await mem.list({ asOf: trace.validFrom })).toEqual([]);
    expect(await mem.list({ status: 'forgotten' })).toMatchObject([
      { content: 'final', forgetReason: 'forgotten' },
    ]);
    await mem.restore(trace.id);
    expect(contents(await mem.list())).toEqual(['final']);
  });

  it('purges a trace with its versions, or by a filter that is not empty', async () => {
    const mem = await open();
    const old = await mem.remember('old', { scopeId: 'al' });
    const next = await mem.remember('new', { supersedes: old.id });
    const [gone] = await mem.rememberMany([
      { content: 'hidden', scopeId: 'bo' },
      { content: 'shown', scopeId: 'bo' },
      { content: 'kept', scopeId: 'cy' },
    ]);
    await mem.forget(gone.id);
    for (const empty of [
      undefined,
      {},
      { tags: [] },
      { filter: {} },
      { filter: { $and: [] } },
      { status: 'all' },
      { scopeId: 'bo', tags: [] },
      { scopeId: 'bo', filter: {} },
      { scope: 'user', scopeId: undefined },
    ]) {
      await expect(mem.purge(empty)).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' });
    }
    expect(await mem.purge(next.id)).toBe(2);
    expect(await mem.purge({ scopeId: 'bo' })).toBe(2);
    await expect(mem.history(old.id)).rejects.toMatchObject({ code: 'NOT_FOUND' });
    expect(contents(await mem.list({ status: 'all' }))).toEqual(['kept']);
  });

  it("treats another owner's id as unknown", async () => {
    const mem = await open();
    const { id } = await mem.remember('private', { scopeId: 'al' });
    const bo = { scopeId: 'bo' };
    expect(await mem.get(id, bo)).toBeNull();
    for (const call of [
      () => mem.update(id, { content: 'mine' }, bo),
      () => mem.remember('mine', { ...bo, supersedes: id }),
      () => mem.history(id, bo),
      () => mem.forget(id, bo),
      () => mem.restore(id, bo),
      () => mem.purge(id, bo),
    ]) {
      await expect(call()).rejects.toMatchObject({ code: 'NOT_FOUND' });
    }
    expect(contents(await mem.list())).toEqual(['private']);
  });

  it('keeps tenants of one database apart, however odd their ids', async () => {
    const reopen = await place();
    const agentIds = [
      'default',
      'a_b',
      'a-b',
      'A_B',
      `${'x'.repeat(80)}1`,
      `${'x'.repeat(80)}2`,
      '"; --',
    ];
    for (const round of [1, 2]) {
      for (const agentId of agentIds) {
        const mem = await reopen({ agentId });
        if (round === 1) await mem.remember(`of ${agentId}`);
        expect(contents(await mem.list())).toEqual([`of ${agentId}`]);
        await mem.close();
      }
    }
  });

  it('replaces NUL and lone surrogates in text, and refuses them in identifiers', async () => {
    const mem = await open();
    const { id } = await mem.remember('a\0b\ud800c😀', {
      tags: ['t\0'],
      metadata: { 'k\0': 'v\udc00' },
    });
    expect(await mem.get(id)).toMatchObject({
      content: 'a\uFFFDb\uFFFDc😀',
      tags: ['t\uFFFD'],
      metadata: { 'k\uFFFD': 'v\uFFFD' },
    });
    expect(await mem.list({ filter: { 'k\0': 'v\udc00' } })).toHaveLength(1);
    await expect(mem.remember('x', { scopeId: 'al\0' })).rejects.toMatchObject({
      code: 'INVALID_ARGUMENT',
    });
  });

  it('gives each bad call a coded error and stores nothing', async () => {
    const mem = await open();
    const loop = {};
    loop.self = loop;
    for (const [code, call] of [
      ['EMPTY_CONTENT', () => mem.remember(' \n')],
      ['INVALID_ARGUMENT', () => mem.remember(42)],
      ['INVALID_ARGUMENT', () => mem.remember('x', { importance: Number.NaN })],
      ['INVALID_ARGUMENT', () => mem.remember('x', { metadata: { n: Number.NaN } })],
      ['INVALID_ARGUMENT', () => mem.remember('x', { occurredAt: new Date('never') })],
      ['INVALID_ARGUMENT', () => mem.remember('x', { type: 'dream' })],
      ['INVALID_ARGUMENT', () => mem.list({ userId: 'al' })],
      ['INVALID_ARGUMENT', () => mem.list({ scopeId: null })],
      ['INVALID_FILTER', () => mem.list({ filter: { n: { $regex: 'a' } } })],
      ['LIMIT_EXCEEDED', () => mem.remember('x'.repeat(1_000_001))],
      ['LIMIT_EXCEEDED', () => mem.remember('x', { metadata: loop })],
      ['NOT_FOUND', () => mem.forget('nothing')],
    ]) {
      await expect(call()).rejects.toMatchObject({ code });
    }
    expect(await mem.list({ status: 'all' })).toEqual([]);
  });

  it('finishes the calls under way when it closes, and refuses later ones', async () => {
    const reopen = await place();
    const mem = await reopen();
    const pending = mem.remember('last words');
    await mem.close();
    await expect(mem.remember('too late')).rejects.toMatchObject({ code: 'CLOSED' });
    expect(await (await reopen()).get((await pending).id)).toMatchObject({ content: 'last words' });
  });
});
