import { onTestFinished } from 'vitest';
import { Memory } from '../../src/index.ts';

/** A `Memory`, from the source rather than the build, that closes when the test ends. */
export async function openMemory(config = { path: ':memory:' }) {
  const memory = await Memory.create(config);
  onTestFinished(() => memory.close());
  return memory;
}
