import { expect, it } from 'vitest';
import { eachBackend } from '../support/each-backend.ts';

const labels = (items) => items.map((item) => (item.node ?? item).label);
const depths = (reached) => reached.map(({ node, depth }) => `${node.label}${depth}`).join(' ');

/** `'ab bc'` relates a to b and b to c. */
async function draw({ graph }, arrows, options = {}) {
  for (const id of new Set(arrows.replaceAll(' ', ''))) await graph.upsertEntity({ id, label: id });
  for (const [sourceId, targetId] of arrows.split(' ')) {
    await graph.upsertRelation({ sourceId, targetId, ...options });
  }
}

eachBackend(({ open, place }) => {
  it('adds, updates, finds and removes entities', async () => {
    const mem = await open();
    const { graph } = mem;
    const city = await mem.addEntity({ label: 'Zürich', type: 'city', properties: { zip: 8001 } });
    const again = await mem.addEntity({
      label: 'Zürich',
      type: 'city',
      properties: { lake: true },
    });
    expect(again).toMatchObject({ id: city.id, properties: { zip: 8001, lake: true } });
    const updated = await mem.addEntity({ id: city.id, confidence: 0.5 });
    expect(updated).toMatchObject({ label: 'Zürich', type: 'city', createdAt: city.createdAt });
    expect(await graph.getEntity(city.id)).toEqual(updated);

    await mem.addEntity({ label: 'Zurich', type: 'insurer' });
    expect(await graph.findEntities({ label: ' ZURICH ' })).toHaveLength(2);
    expect(labels(await graph.findEntities({ type: 'insurer' }))).toEqual(['Zurich']);
    expect(await graph.removeEntity(city.id)).toBe(true);
    expect(await graph.removeEntity(city.id)).toBe(false);
    expect(await graph.getEntity(city.id)).toBeNull();
  });

  it('updates the entity of the given type, and not an older concept of that name', async () => {
    const mem = await open();
    await mem.addEntity({ id: 'idea', label: 'Mercury', createdAt: 1 });
    await mem.addEntity({ id: 'planet', label: 'Mercury', type: 'planet' });
    expect(await mem.addEntity({ label: 'Mercury', type: 'planet' })).toMatchObject({
      id: 'planet',
    });
    expect(await mem.graph.getEntity('idea')).toMatchObject({ type: 'concept' });
  });

  it('walks cycles once, within its bounds and direction', async () => {
    const mem = await open();
    await draw(mem, 'ab bc ca cd de aa');
    const walk = async (options) => depths(await mem.graph.traverse('a', options));
    expect(await walk()).toBe('b1 c1 d2');
    expect(await walk({ maxDepth: 1_000_000 })).toBe('b1 c1 d2 e3');
    expect(await walk({ maxDepth: 9, direction: 'out' })).toBe('b1 c2 d3 e4');
    expect(await walk({ maxDepth: 9, direction: 'in' })).toBe('c1 b2');
    expect(await walk({ maxDepth: 9, limit: 3 })).toBe('b1 c1 d2');
    expect(await walk({ maxDepth: 0 })).toBe('');
    expect(await walk({ types: ['other'] })).toBe('');

    await mem.addRelation({ sourceId: 'e', targetId: 'a', bidirectional: true, weight: 2 });
    expect(await walk({ maxDepth: 1, direction: 'out' })).toBe('e1 b1');
    expect(await walk({ limit: 1 })).toBe('e1');
    expect(labels(await mem.graph.neighbors('a', { direction: 'in' }))).toEqual(['e', 'c', 'a']);
  });

  it('finds the path with the fewest hops', async () => {
    const mem = await open();
    await draw(mem, 'ab bc cd de ax xe yz');
    const path = async (...args) =>
      (await mem.graph.shortestPath(...args))?.nodes.map(({ id }) => id).join('');
    expect(await path('a', 'e')).toBe('axe');
    expect(await path('e', 'a')).toBe('exa');
    expect(await path('a', 'a')).toBe('a');
    expect(await path('e', 'a', { direction: 'out' })).toBeUndefined();
    expect(await path('a', 'e', { maxDepth: 1 })).toBeUndefined();
    expect(await path('a', 'z')).toBeUndefined();

    const { relations } = await mem.graph.shortestPath('a', 'e');
    expect(relations).toMatchObject([{ targetId: 'x' }, { targetId: 'e' }]);
    expect(await mem.graph.removeRelation(relations[0].id)).toBe(true);
    expect(await path('a', 'e')).toBe('abcde');
    await mem.graph.removeEntity('c');
    expect(await path('a', 'e')).toBeUndefined();
  });

  it('ends on a graph with more paths than could ever be listed', async () => {
    const mem = await open({ durability: 'deferred' });
    const entities = Array.from({ length: 40 }, (_, index) => `e${index}`);
    const [first] = await mem.rememberMany(entities.map((content) => ({ content, entities })));
    const island = await mem.addEntity({ label: 'island' });
    expect(await mem.graph.traverse(first.id, { maxDepth: 50 })).toHaveLength(79);
    expect(await mem.graph.shortestPath(first.id, island.id, { maxDepth: 50 })).toBeNull();
  });

  it('follows a relation only while it holds', async () => {
    const mem = await open();
    await draw(mem, 'ab', { type: 'works_at', validFrom: 100, validTo: 200 });
    await draw(mem, 'ac', { type: 'works_at', validFrom: new Date(200) });
    const employers = async (options) => labels(await mem.graph.neighbors('a', options));
    expect(await employers()).toEqual(['c']);
    expect(await employers({ asOf: 199 })).toEqual(['b']);
    expect(await employers({ asOf: 200 })).toEqual(['c']);
    expect(await mem.graph.traverse('a', { asOf: 99 })).toEqual([]);

    await draw(mem, 'ac', { type: 'works_at', validTo: 300 });
    await draw(mem, 'ab', { type: 'works_at' });
    expect(await employers()).toEqual(['b']);
    expect(await employers({ anyTime: true })).toEqual(['b', 'c', 'b']);
  });

  it('links traces to the entities that they name now', async () => {
    const mem = await open();
    const { graph } = mem;
    const job = await mem.remember('Mira joined Acme', { entities: ['Mira', 'Acme', 'MIRA'] });
    const mira = await mem.addEntity({ id: 'mira', label: 'Mira', type: 'person' });
    const [acme] = await graph.findEntities({ label: 'acme' });
    expect(labels((await graph.shortestPath(mira.id, acme.id)).nodes)).toEqual([
      'Mira',
      'Mira joined Acme',
      'Acme',
    ]);
    expect(await mem.health()).toMatchObject({ graphNodes: 3, graphEdges: 2 });

    await mem.update(job.id, { content: 'Mira joined Globex', entities: ['Mira', 'Globex'] });
    expect(labels(await graph.findEntities())).toEqual(['Globex', 'Mira']);
    await mem.forget(job.id);
    expect(labels(await graph.findEntities())).toEqual(['Mira']);
    expect(await graph.traverse('mira')).toEqual([]);
    await mem.restore(job.id);
    expect(labels(await graph.traverse('mira'))).toEqual(['Mira joined Globex', 'Globex']);
    await mem.remember('Mira retired', { entities: ['Mira'], supersedes: job.id });
    expect(labels(await graph.traverse('mira'))).toEqual(['Mira retired']);
  });

  it('passes through no forgotten trace, and keeps nothing of a purged one', async () => {
    const mem = await open();
    await draw(mem, 'ax by');
    const { id } = await mem.remember('A bridge', { entities: ['Secret', 'Shared'] });
    await mem.remember('Another', { entities: ['Shared'] });
    await mem.addRelation({ sourceId: 'a', targetId: id });
    await mem.addRelation({ sourceId: id, targetId: 'b' });
    await mem.forget(id);
    expect(await mem.graph.shortestPath('a', 'b')).toBeNull();
    expect(labels(await mem.graph.neighbors('a'))).toEqual(['x']);
    expect((await mem.health()).graphEdges).toBe(3);
    await mem.restore(id);
    expect((await mem.graph.shortestPath('a', 'b')).relations).toHaveLength(2);

    await mem.purge(id);
    expect(labels(await mem.graph.findEntities())).toEqual(['a', 'b', 'Shared', 'x', 'y']);
    expect((await mem.health()).graphEdges).toBe(3);
  });

  it('keeps owners apart', async () => {
    const mem = await open();
    const { graph } = mem;
    const ana = await mem.remember('Ana likes Oslo', { scopeId: 'ana', entities: ['Oslo'] });
    const bo = await mem.remember('Bo likes Oslo', { scopeId: 'bo', entities: ['Oslo'] });
    await mem.remember('A thread', { scope: 'thread', scopeId: 'ana', entities: ['Oslo'] });
    expect(labels(await graph.traverse(ana.id, { maxDepth: 5 }))).toEqual(['Oslo']);
    expect(await graph.shortestPath(ana.id, bo.id)).toBeNull();

    const [{ id }] = await graph.findEntities({ scopeId: 'bo' });
    const asAna = { scopeId: 'ana' };
    expect(await graph.getEntity(id, asAna)).toBeNull();
    expect(await graph.removeEntity(id, asAna)).toBe(false);
    for (const [call, code] of [
      [() => mem.addRelation({ sourceId: ana.id, targetId: id }), 'NOT_FOUND'],
      [() => mem.addRelation({ sourceId: bo.id, targetId: id, ...asAna }), 'NOT_FOUND'],
      [() => graph.neighbors(id, asAna), 'NOT_FOUND'],
      [() => mem.addEntity({ id, label: 'Mine', ...asAna }), 'ALREADY_EXISTS'],
    ]) {
      await expect(call()).rejects.toMatchObject({ code });
    }
  });

  it('refuses bad input with a code', async () => {
    const mem = await open();
    await draw(mem, 'ab');
    const relate = (fields) => mem.addRelation({ sourceId: 'a', targetId: 'b', ...fields });
    for (const call of [
      () => mem.addEntity({ type: 'person' }),
      () => mem.addEntity({ label: ' ' }),
      () => mem.addEntity({ label: 'x', confidence: 2 }),
      () => relate({ weight: Number.NaN }),
      () => relate({ validFrom: 2, validTo: 1 }),
      () => mem.graph.traverse('a', { depth: 2 }),
    ]) {
      await expect(call()).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' });
    }
  });

  it('still purges while it is off, and catches up when it is on again', async () => {
    const reopen = await place();
    const first = await reopen();
    const { id } = await first.remember('Old', { entities: ['Gone'] });
    await first.close();

    const off = await reopen({ graph: false });
    await off.remember('New', { entities: ['Late'] });
    await off.purge(id);
    await expect(off.addEntity({ label: 'x' })).rejects.toMatchObject({ code: 'DISABLED' });
    expect(await off.health()).toMatchObject({ graphNodes: 0, graphEdges: 0 });
    await off.close();

    expect(labels(await (await reopen()).graph.findEntities())).toEqual(['Late']);
  });
});
