import { Memory } from '@tracekeep/agentos-memory';
import { onTestFinished } from 'vitest';

/** A `Memory` that closes when the test ends. */
export async function open(config) {
  const mem = await Memory.create(config);
  onTestFinished(() => mem.close());
  return mem;
}
