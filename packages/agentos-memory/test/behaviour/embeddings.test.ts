import { expect, it, vi } from 'vitest';
import { eachBackend } from '../support/each-backend.ts';
import {
  byMeaning,
  byTopic,
  eventually,
  listening,
  scattered,
  trueNearest,
  vectorHealth,
} from '../support/embedders.ts';
import { vectorCases } from '../support/vector-cases.ts';

const never = () => new Promise(() => {});
const items = (...contents) => contents.map((content) => ({ content }));

eachBackend((backend) => {
  // On a Postgres without pgvector, every opening with an embedder also says how to install it.
  async function place() {
    const reopen = await backend.place();
    return ({ onWarning, ...config } = {}) =>
      reopen({
        ...config,
        onWarning: (warning) => /pgvector/.test(warning.message) || onWarning?.(warning),
      });
  }
  const open = async (config) => (await place())(config);

  vectorCases(place);

  it('finds the true nearest among enough long vectors for the WebAssembly scan', async () => {
    const mem = await open({ embed: (text) => scattered(text, 385) });
    const contents = Array.from({ length: 200 }, (_, n) => `note ${n}`);
    await mem.rememberMany(items(...contents));
    expect(await byMeaning(mem, 'query')).toEqual(trueNearest('query', contents, 385));
  });

  it('fuses both lists, and explains the score', async () => {
    const mem = await open({ embed: byTopic });
    await mem.rememberMany(
      items('The red door', 'A blue automobile', 'The red sedan', 'Green tea'),
    );
    const hits = await mem.recall('red car', { explain: true });
    const [best, ...rest] = hits.map(({ trace }) => trace.content);
    expect([best, ...rest.sort()]).toEqual(['The red sedan', 'A blue automobile', 'The red door']);
    for (const { score, explanation } of hits) {
      expect(Object.values(explanation).reduce((sum, part) => sum + part)).toBeCloseTo(score, 9);
    }
    expect(await mem.recall('red car', { vectorWeight: 0 })).toHaveLength(2);
  });

  it('lets an embedder that disagrees with the keywords take only a few places', async () => {
    const mem = await open({ embed: byTopic });
    const numbered = (text) => Array.from({ length: 15 }, (_, n) => ({ content: `${text} ${n}` }));
    await mem.rememberMany([...numbered('red door'), ...numbered('sedan')]);
    const hits = await mem.recall('red car');
    const byMeaningAlone = hits.map(({ trace }) => trace.content.startsWith('sedan'));
    expect(byMeaningAlone.slice(0, 5)).not.toContain(true);
    expect(byMeaningAlone).toContain(true);
  });

  it('fills in, by itself, traces that were written with no embedder', async () => {
    const reopen = await place();
    const plain = await reopen();
    await plain.remember('Mira bought a sedan');
    expect(await vectorHealth(plain)).toMatchObject({ tier: 'none', lag: 0 });
    await expect(plain.reembed()).rejects.toMatchObject({ code: 'DISABLED' });
    await plain.close();
    const mem = await reopen({ embed: byTopic });
    await eventually(() => byMeaning(mem, 'automobile')).toEqual(['Mira bought a sedan']);
  });

  it('stores and finds by keyword while the embedder is down, warns once, and recovers', async () => {
    const { codes, onWarning } = listening();
    let isDown = true;
    const embed = async (text) => (isDown ? Promise.reject(new Error('503')) : byTopic(text));
    const mem = await open({ embed, onWarning });
    for (const content of ['A sedan', 'A hound', 'A piano', 'A storm', 'An invoice'])
      await mem.remember(content);
    expect(await mem.recall('hound')).toHaveLength(1);
    expect(codes).toEqual(['EMBEDDING_FAILED']);
    expect(await vectorHealth(mem)).toMatchObject({
      missing: 5,
      problem: expect.stringContaining('503'),
    });
    await expect(mem.catchUp()).rejects.toMatchObject({ code: 'EMBEDDING_FAILED' });
    isDown = false;
    await eventually(async () => (await vectorHealth(mem)).lag).toBe(0);
    expect(await byMeaning(mem, 'puppy')).toEqual(['A hound']);
  });

  it('does not wait again for an embedder that hangs, and closes', async () => {
    const { warnings, onWarning } = listening();
    const embed = vi.fn(never);
    const mem = await open({ embed, embeddings: { timeoutMs: 300 }, onWarning });
    await mem.remember('first');
    expect(warnings[0].message).toContain('no answer within 300 ms');
    await Promise.all(Array.from({ length: 30 }, (_, n) => mem.remember(`later ${n}`)));
    expect(await mem.recall('first')).toHaveLength(1);
    expect(embed.mock.calls.length).toBeLessThan(30);
    await mem.close();
  });

  it('ends a reembed that is under way when it closes', async () => {
    let hangs = false;
    const embed = vi.fn((text) => (hangs ? never() : byTopic(text)));
    const mem = await open({ embed, embeddings: { timeoutMs: 3_600_000 } });
    await mem.remember('A sedan');
    hangs = true;
    const outcome = mem.reembed().catch((error) => error.code);
    await mem.close();
    expect(await outcome).toBe('CLOSED');
  });

  it.each([
    ['throws', () => Promise.reject(new Error('too long'))],
    ['returns NaN', () => [Number.NaN, ...byTopic('').slice(1)]],
    ['returns zeros', () => byTopic('').fill(0)],
    ['returns another length', () => [1, 2]],
    ['returns nothing', () => undefined],
  ])('embeds the rest of a batch if the embedder %s for one text', async (_, spoil) => {
    const { codes, onWarning } = listening();
    const one = (text) => (text === 'bad' ? spoil() : byTopic(text));
    const mem = await open({ embedMany: (texts) => Promise.all(texts.map(one)), onWarning });
    await mem.rememberMany(items('bad', 'A sedan', 'A hound', 'A piano'));
    expect(codes).toEqual(['EMBEDDING_FAILED']);
    expect(await byMeaning(mem, 'puppy')).toEqual(['A hound']);
    expect(await mem.catchUp()).toMatchObject({ embedded: 3, missing: 1 });
  });

  it('gets past a text on which the embedder hangs', async () => {
    const embedMany = (texts) => (texts.includes('bad') ? never() : texts.map(byTopic));
    const mem = await open({ embedMany, embeddings: { timeoutMs: 20 } });
    await mem.rememberMany(items('A sedan', 'bad', 'A hound'));
    await eventually(() => vectorHealth(mem)).toMatchObject({ embedded: 2, missing: 1 });
  });

  it('tells an unnamed model from the stored one by its vectors', async () => {
    const reopen = await place();
    const first = await reopen({ embed: byTopic, embeddings: { model: 'topics' } });
    await first.remember('A sedan');
    await first.close();
    for (const [embed, found, expected] of [
      [byTopic, ['A sedan'], []],
      [(text) => scattered(text), [], ['EMBEDDING_MISMATCH']],
      [(text) => scattered(text, 5), [], ['EMBEDDING_MISMATCH']],
    ]) {
      const { codes, onWarning } = listening();
      const mem = await reopen({ embed, onWarning });
      const ask = () => byMeaning(mem, 'automobile');
      expect(await Promise.all([ask(), ask()])).toEqual([found, found]);
      expect(codes).toEqual(expected);
      await mem.close();
    }
  });

  it('keeps the vectors when reembed finds the new embedder broken', async () => {
    const reopen = await place();
    const first = await reopen({ embed: byTopic });
    await first.remember('A sedan');
    await first.close();
    const mem = await reopen({ embed: () => Promise.reject(new Error('401')) });
    await expect(mem.reembed()).rejects.toMatchObject({ code: 'EMBEDDING_FAILED' });
    expect(await vectorHealth(mem)).toMatchObject({ embedded: 1 });
  });

  it('embeds in batches, each text once, with the prefixes', async () => {
    const embedMany = vi.fn((texts) => texts.map(byTopic));
    const embeddings = { batchSize: 2, queryPrefix: 'q: ', documentPrefix: 'd: ' };
    const mem = await open({ embedMany, embeddings });
    await mem.rememberMany([
      { content: 'a' },
      { content: 'a', scopeId: 'other' },
      ...items('b', 'c'),
    ]);
    await mem.recall('d');
    expect(embedMany.mock.calls.map(([texts]) => texts)).toEqual([
      ['d: a'],
      ['d: b', 'd: c'],
      ['q: d'],
    ]);
  });
});
