import { describe } from 'vitest';
import { backends } from './backends.node.ts';
import { openMemory } from './open-memory.ts';

/**
 * Declares the tests once for each backend. `open(config)` gives a memory in a fresh place;
 * `place()` gives a function that opens the same place each time. All close when the test ends.
 */
export function eachBackend(declare) {
  describe.each(backends)('on $name', (backend) => {
    async function place() {
      const locate = await backend.place();
      return async (config = {}) => openMemory({ ...(await locate()), ...config });
    }
    declare({ name: backend.name, place, open: async (config) => (await place())(config) });
  });
}
