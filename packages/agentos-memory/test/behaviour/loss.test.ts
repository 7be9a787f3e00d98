import { expect, it } from 'vitest';
import { eachBackend } from '../support/each-backend.ts';
import { contents } from '../support/filled-brain.ts';

eachBackend(({ open }) => {
  it('purges by filter what was superseded, and not what superseded it', async () => {
    const mem = await open();
    await mem.ingest(new File(['Old chunk'], 'old.txt'));
    const [chunk] = await mem.list();
    for (const [old, filter] of [
      [chunk, { documentId: chunk.source.documentId }],
      [await mem.remember('Old turn', { threadId: 't' }), { threadId: 't' }],
      [await mem.remember('Old claim', { author: 'Bo' }), { author: 'Bo' }],
      [await mem.remember('Old habit'), { status: 'forgotten' }],
    ]) {
      const next = await mem.remember(old.content.replace('Old', 'New'), { supersedes: old.id });
      if (filter.status) await mem.forget(old.id);
      expect(await mem.purge({ ...filter, dryRun: true })).toBe(1);
      expect(await mem.purge(filter)).toBe(1);
      expect(await mem.history(next.id)).toMatchObject([{ id: next.id }]);
    }
    expect(await mem.exportToString()).not.toContain('Old');
  });

  it.each([
    ['before', ['restore', 'empty']],
    ['after', ['empty', 'restore']],
  ])('undoes a wrong supersedes %s the bin is emptied', async (_, steps) => {
    const mem = await open();
    const old = await mem.remember('Ina lives in Lyon', { entities: ['Lyon'] });
    const wrong = await mem.remember('Ina likes Oslo', { supersedes: old.id });
    const backup = await mem.exportToString();
    expect(await mem.restore(old.id)).toMatchObject({ supersededBy: wrong.id });
    await mem.forget(wrong.id);
    for (const step of steps) {
      await (step === 'restore' ? mem.restore(old.id) : mem.purge({ status: 'forgotten' }));
    }
    expect(await mem.recall('Ina')).toMatchObject([{ trace: { id: old.id } }]);
    expect(await mem.graph.findEntities()).toMatchObject([{ label: 'Lyon' }]);
    await mem.importFromString(backup);
    expect(await contents(mem)).toContain(old.content);
  });

  it.each([false, true])(
    'spares a trace that only inherited a tag (bin emptied: %s)',
    async (empty) => {
      const mem = await open();
      const kept = await mem.remember('Allergic to penicillin', { pinned: true });
      await mem.remember('Allergic to penicillin.', { tags: ['trial'] });
      expect((await mem.consolidate()).merged).toBe(1);
      if (empty) await mem.purge({ status: 'forgotten' });
      const copies = [await open()];
      const text = await mem.exportToString();
      await copies[0].importFromString(text);
      // Format 1 has no marks, and shows a merge only while the merged trace is there.
      if (!empty) {
        const unmarked = JSON.parse(text, (key, value) =>
          key === 'inheritedTags' ? undefined : value,
        );
        copies.push(await open());
        await copies[1].importFromString(JSON.stringify({ ...unmarked, version: 1 }));
      }
      for (const each of [mem, mem, ...copies]) {
        await each.purge({ tags: ['trial'] });
        expect(await each.list({ status: 'all' })).toMatchObject([{ id: kept.id, tags: [] }]);
      }
    },
  );

  it("takes a purged trace's words out of a merge, and gives the other trace back", async () => {
    const mem = await open();
    const traces = await mem.rememberMany([
      { content: 'Allergic to penicillin', pinned: true },
      { content: 'Takes part in the trial', threadId: 'clinic' },
    ]);
    const merge = mem.createTools().find(({ name }) => name === 'memory_merge');
    await merge.execute({ traceIds: traces.map(({ id }) => id) });
    await mem.purge({ threadId: 'clinic' });
    expect(await mem.list()).toMatchObject([{ id: traces[0].id, pinned: true }]);
    expect(await mem.exportToString()).not.toContain('trial');
  });

  it('keeps equal texts apart with dedup: false, whatever happens to them next', async () => {
    const mem = await open();
    const failed = (order) => ({ content: 'Payment failed', metadata: { order }, dedup: false });
    const [first] = await mem.rememberMany([failed(1), failed(2), failed(2)]);
    await mem.remember('Payment failed', { metadata: { order: 3 } });
    await mem.forget(first.id);
    await mem.restore(first.id);
    expect((await mem.consolidate()).merged).toBe(0);
    for (const format of ['json', 'csv']) {
      const copy = await open();
      const text = await mem.exportToString({ format });
      for (const _ of [1, 2]) await copy.importFromString(text, format);
      const orders = (await copy.list({ type: 'episodic' })).map(({ metadata }) => metadata.order);
      expect(orders).toEqual([3, 2, 2, 1]);
    }
  });

  it("lists an import's conflicts, and keeps both texts", async () => {
    const [here, there] = [await open(), await open()];
    const [edited, dropped, revived, behind, tagged] = await here.rememberMany(
      ['Meet at 3', 'Owns a cat', 'Drives a Fiat', 'Likes tea', 'Plays chess'].map((content) => ({
        content,
      })),
    );
    await there.importFromString(await here.exportToString());
    await here.update(edited.id, { content: 'Meet at 4' });
    await there.update(edited.id, { content: 'Meet at 5' });
    await there.forget(dropped.id);
    await here.forget(revived.id);
    await there.update(revived.id, { content: 'Drives a Saab' });
    await here.update(behind.id, { content: 'Likes coffee' });
    await here.update(tagged.id, { tags: ['hobby'] });
    await there.update(tagged.id, { tags: ['sport'] });

    const source = await there.exportToString();
    const { conflicts, ...counts } = await here.importFromString(source);
    expect(counts).toMatchObject({ imported: 2, skipped: 3, conflicted: 4, failed: 0 });
    expect(conflicts).toMatchObject([
      { id: edited.id, kind: 'edited', position: expect.stringContaining('traces[0]') },
      { id: dropped.id, kind: 'forgotten-there' },
      { id: revived.id, kind: 'forgotten-here' },
      { id: tagged.id, kind: 'edited' },
    ]);
    expect((await here.get(conflicts[0].copyId)).content).toBe('Meet at 5');
    expect(await here.importFromString(source)).toMatchObject({ imported: 0, conflicts });
    expect(await contents(here)).toEqual([
      'Meet at 4',
      'Owns a cat',
      'Likes coffee',
      'Plays chess',
      'Meet at 5',
      'Drives a Saab',
    ]);
  });
});
