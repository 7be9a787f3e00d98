import { Annotation, InMemoryStore, START, StateGraph } from '@langchain/langgraph';
import { TracekeepStore } from '@tracekeep/agentos-memory/langgraph';
import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { open as openMemory } from '../../../../tests/support/memory.ts';
import { eachBackend } from '../support/each-backend.ts';

const keysOf = (items) => items.map(({ key }) => key);
const bare = (item) => item && { namespace: item.namespace, key: item.key, value: item.value };
const sorted = (items) =>
  items
    .map(bare)
    .sort((a, b) => `${a.namespace}/${a.key}`.localeCompare(`${b.namespace}/${b.key}`));

const label = fc.constantFrom('a', 'ab', "o'%_", '東');
const namespace = fc.array(label, { minLength: 1, maxLength: 3 });
const key = fc.constantFrom('k', 'K', '', 'a"b');
const scalar = fc.constantFrom(1, 2, '2', 'red', true, null);
const value = fc.record({ n: scalar, list: fc.array(scalar) }, { requiredKeys: [] });
const condition = fc.oneof(
  scalar,
  fc.dictionary(fc.constantFrom('$eq', '$ne'), scalar),
  fc.dictionary(fc.constantFrom('$gt', '$gte', '$lt', '$lte'), fc.constantFrom(1, '2')),
  fc.dictionary(fc.constantFrom('$in', '$nin'), fc.array(scalar)),
);
const path = fc.option(fc.array(fc.oneof(label, fc.constant('*')), { maxLength: 2 }), {
  nil: undefined,
});
const step = fc.record({
  namespace,
  key,
  value: fc.option(value),
  prefix: fc.array(label, { maxLength: 2 }),
  filter: fc.record({ n: condition }, { requiredKeys: [] }),
  listing: fc.record({ prefix: path, suffix: path, maxDepth: fc.constantFrom(undefined, 1, 2) }),
});

eachBackend(({ open, place }) => {
  it('answers as InMemoryStore does', async () => {
    const [ours, theirs] = [new TracekeepStore(await open()), new InMemoryStore()];
    for (const each of fc.sample(step, { seed: 17, numRuns: 80 })) {
      const { namespace, key, value, prefix, filter } = each;
      const outcome = async (store) => {
        const before = structuredClone(bare(await store.get(namespace, key)));
        await (value ? store.put(namespace, key, value) : store.delete(namespace, key));
        return [before, sorted(await store.search(prefix, { filter, limit: 500 }))];
      };
      expect(await outcome(ours)).toEqual(await outcome(theirs));

      // InMemoryStore goes on listing a namespace whose last item has gone.
      const live = new InMemoryStore();
      for (const item of await theirs.search([], { limit: 500 })) {
        await live.put(item.namespace, item.key, item.value);
      }
      expect(await ours.listNamespaces(each.listing)).toEqual(
        await live.listNamespaces(each.listing),
      );
    }
  });

  it('ranks a query, within the namespace, the filter and the indexed fields', async () => {
    const store = new TracekeepStore(await open());
    const ann = ['notes', 'ann'];
    await store.put(ann, 'rent', { text: 'Rent is due on Monday', year: 2024 });
    await store.put(ann, 'bike', { text: 'Bought a bicycle', year: 2024 });
    await store.put(ann, 'red', { text: 'Buying a red bicycle', year: 2025 });
    await store.put(ann, 'hidden', { text: 'red bicycle' }, false);
    await store.put(ann, 'field', { text: 'red bicycle', parts: [{ t: 'otter' }] }, ['parts[*].t']);
    await store.put(['notes', 'anna'], 'other', { text: 'red bicycle' });

    const found = await store.search(ann, { query: 'red bicycles' });
    expect(keysOf(found)).toEqual(['red', 'bike', 'rent', 'hidden', 'field']);
    expect(found.map(({ score }) => score > 0)).toEqual([true, true, false, false, false]);
    const page = (options) => store.search(ann, { limit: 1, ...options }).then(keysOf);
    expect(await page({ query: 'red bicycle', offset: 1 })).toEqual(['bike']);
    expect(await page({ query: 'red bicycle', filter: { year: 2024 } })).toEqual(['bike']);
    expect(await page({ query: 'otter' })).toEqual(['field']);
  });

  it('keeps one item for a key under concurrent puts, and a batch whole', async () => {
    const reopen = await place();
    const mem = await reopen();
    const store = new TracekeepStore(mem);
    await Promise.all([1, 2, 3].map((n) => new TracekeepStore(mem).put(['a'], 'k', { n })));
    const batch = [{ n: 4 }, { n: Number.NaN }].map((value, at) => ({
      namespace: ['a'],
      key: `new ${at}`,
      value,
    }));
    await expect(store.batch(batch)).rejects.toThrow('plain JSON');
    await mem.close();
    expect(keysOf(await new TracekeepStore(await reopen()).search([]))).toEqual(['k']);
  });
});

it('neither merges nor prunes items, and dates them', async ({ onTestFinished }) => {
  vi.useFakeTimers({ toFake: ['Date'], now: new Date('2020-01-01') });
  onTestFinished(() => vi.useRealTimers());
  const mem = await openMemory({ path: ':memory:' });
  const store = new TracekeepStore(mem);
  for (const key of 'abc') await store.put(['n'], key, { text: 'Likes tea' });
  vi.setSystemTime('2030-01-01');
  await store.put(['n'], 'a', { text: 'Likes coffee' });
  await mem.consolidate();
  expect(keysOf(await store.search([]))).toEqual(['a', 'b', 'c']);
  expect(await store.get(['n'], 'a')).toMatchObject({
    createdAt: new Date('2020-01-01'),
    updatedAt: new Date('2030-01-01'),
  });
});

it("serves a graph, with each user's items as that user's memories", async () => {
  const mem = await openMemory({ path: ':memory:', requireOwner: true });
  const store = new TracekeepStore(mem, { ownerOf: ([, scopeId]) => ({ scopeId }) });
  const graph = new StateGraph(Annotation.Root({ said: Annotation(), known: Annotation() }))
    .addNode('chat', async ({ said }, { store, configurable }) => {
      const namespace = ['memories', configurable.user];
      const [best] = await store.search(namespace, { query: said, limit: 1 });
      await store.put(namespace, crypto.randomUUID(), { text: said });
      return { known: best?.value.text };
    })
    .addEdge(START, 'chat')
    .compile({ store });
  const say = async (user, said) =>
    (await graph.invoke({ said }, { configurable: { user } })).known;

  await say('ann', 'I row on Sundays');
  await say('ann', 'I keep bees');
  expect(await say('bo', 'Who has a bee?')).toBeUndefined();
  expect(await say('ann', 'Who has a bee?')).toBe('I keep bees');

  const ann = mem.forOwner({ scopeId: 'ann' });
  expect((await ann.recall('rowing'))[0].trace.content).toBe('I row on Sundays');
  const confined = new TracekeepStore(ann, { ownerOf: ([, scopeId]) => ({ scopeId }) });
  await expect(confined.search(['memories', 'bo'])).rejects.toThrow('confined');
  await ann.erase();
  expect(await store.search(['memories', 'ann'])).toEqual([]);
  expect(await store.search(['memories', 'bo'])).toHaveLength(1);
});
