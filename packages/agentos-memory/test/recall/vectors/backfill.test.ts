import { createBetterSqliteAdapter } from '@tracekeep/adapter-better-sqlite3';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { byTopic, eventually, vectorHealth } from '../../support/embedders.ts';
import { openMemory } from '../../support/open-memory.ts';

/** Holds back the next answer of a method whose arguments match, as a slow network would. */
function holdAnswer(adapter, method, matches = () => true) {
  const original = adapter[method].bind(adapter);
  return new Promise((onHeld) => {
    const spy = vi.spyOn(adapter, method).mockImplementation(async (...args) => {
      if (!matches(...args)) return original(...args);
      spy.mockRestore();
      const answer = await original(...args);
      await new Promise((release) => onHeld(release));
      return answer;
    });
  });
}

const isGapSearch = (sql) => /^SELECT \*.*embedding_covered/s.test(sql);

/** A memory with one write that has committed, and whose writer hears so only at `release`. */
async function withHeldCommit() {
  const embed = vi.fn(byTopic);
  const adapter = createBetterSqliteAdapter();
  await adapter.open({ filePath: ':memory:' });
  onTestFinished(() => adapter.close());
  const mem = await openMemory({ adapter, embed, onWarning: () => {} });
  await mem.catchUp();
  const commit = holdAnswer(adapter, 'transaction');
  const written = mem.remember('A sedan');
  return { adapter, mem, embed, written, release: await commit };
}

describe('a search for missing vectors leaves a trace to its writer', () => {
  it('who has yet to hear of the commit', async () => {
    const { mem, embed, written, release } = await withHeldCommit();
    await mem.catchUp();
    release();
    await written;
    expect(embed.mock.calls).toEqual([['A sedan']]);
    expect(await vectorHealth(mem)).toMatchObject({ embedded: 1, missing: 0 });
  });

  it('who finishes while the answer to the search is on its way', async () => {
    const { adapter, mem, embed, written, release } = await withHeldCommit();
    const search = holdAnswer(adapter, 'all', isGapSearch);
    const caughtUp = mem.catchUp();
    const releaseSearch = await search;
    release();
    await written;
    releaseSearch();
    expect(await caughtUp).toMatchObject({ embedded: 1, missing: 0 });
    expect(embed.mock.calls).toEqual([['A sedan']]);
  });

  it('and comes back for it if the writer never hears of the commit', async () => {
    const { mem, written, release } = await withHeldCommit();
    await mem.catchUp();
    release(Promise.reject(new Error('connection lost')));
    await expect(written).rejects.toThrow('connection lost');
    await eventually(() => vectorHealth(mem)).toMatchObject({ embedded: 1, missing: 0 });
  });
});
