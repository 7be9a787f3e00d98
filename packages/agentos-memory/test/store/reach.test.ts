import { expect, it } from 'vitest';
import { openMemory } from '../support/open-memory.ts';

class Visitor {
  get scopeId() {
    return 'ann';
  }
}

class Team {
  get owners() {
    return [{ scopeId: 'ann' }];
  }
}

it.each([false, true])(
  "heeds an owner that a class's getter names (requireOwner: %s)",
  async (requireOwner) => {
    const mem = await openMemory({ path: ':memory:', requireOwner });
    await mem.remember('Of Bob', { scopeId: 'bob', tags: ['old'] });
    await mem.remember('Of Ann', new Visitor());
    for (const owner of [new Visitor(), new Team()]) {
      expect(await mem.list(owner)).toMatchObject([{ content: 'Of Ann' }]);
      expect(await mem.purge(Object.assign(owner, { tags: ['old'] }))).toBe(0);
    }
    expect(await mem.purge({ tags: ['old'] }, new Visitor())).toBe(0);
  },
);
