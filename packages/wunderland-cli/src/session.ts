import { existsSync } from 'node:fs';
import { Memory, type MemoryConfig } from '@tracekeep/agentos-memory';
import { createStorageFeatures } from '@tracekeep/storage-features';
import type { CommonFlags } from './commands/flags.ts';
import { CommandError } from './exit.ts';
import { createEmbedder, embedderFile } from './settings/embedder.ts';
import { currentStore } from './settings/store.ts';
import { currentTimeZone } from './settings/time-zone.ts';
import { printFault, printWarning } from './terminal/output.ts';

/**
 * What a command does where the brain's file does not exist: `create` it, `require` it, or answer as
 * an `empty` brain would. A mistyped path thus never leaves a stray file behind a command that reads.
 */
export type IfMissing = 'create' | 'require' | 'empty';

export function configFor(flags: CommonFlags, ifMissing: IfMissing): MemoryConfig {
  const embedder = embedderFile.read();
  const config: MemoryConfig = {
    ...currentStore(flags),
    ...(embedder && createEmbedder(embedder)),
    features: createStorageFeatures,
    timeZone: currentTimeZone(),
    onWarning: printFault,
  };
  if (ifMissing === 'create' || !config.path || existsSync(config.path)) return config;
  const message = `There is no brain at ${config.path} yet. Check the path, or start one with "wunderland memory remember".`;
  if (ifMissing === 'require') throw new CommandError(message);
  printWarning(message);
  return { path: ':memory:', agentId: config.agentId, timeZone: config.timeZone };
}

/** Runs `fn` on the memory that the flags name, passes it the remaining flags, and closes the memory. */
export async function withMemory<Flags extends CommonFlags, T>(
  flags: Flags,
  ifMissing: IfMissing,
  fn: (memory: Memory, options: Omit<Flags, keyof CommonFlags>) => Promise<T>,
): Promise<T> {
  const { path: _path, agentId: _agentId, json: _json, ...options } = flags;
  const memory = new Memory(configFor(flags, ifMissing));
  try {
    return await fn(memory, options);
  } finally {
    await memory.close();
  }
}
