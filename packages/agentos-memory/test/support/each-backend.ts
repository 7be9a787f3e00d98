import { describe } from 'vitest';
import { open } from '../../../../tests/support/memory.ts';
import { backends } from './backends.node.ts';

/**
 * Declares the tests once for each backend, on the built package, which runs twice as fast as
 * its source does under the test runner. `open(config)` gives a memory in a fresh place;
 * `place()` gives a function that opens the same place each time. All close when the test ends.
 */
export function eachBackend(declare) {
  describe.each(backends)('on $name', (backend) => {
    async function place() {
      const locate = await backend.place();
      return async (config = {}) => open({ ...(await locate()), ...config });
    }
    declare({ name: backend.name, place, open: async (config) => (await place())(config) });
  });
}
