import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { open } from '../support/memory.ts';
import { tempDir } from '../support/temp.ts';

/** A closed brain that holds the one memory "kept". */
export async function seededFile() {
  const path = join(tempDir(), 'brain.sqlite');
  const mem = await open({ path });
  await mem.remember('kept');
  await mem.close();
  return path;
}

/** A `Memory` in a process of its own. */
export function inChild(config, forkOptions) {
  const child = fork(join(import.meta.dirname, 'puppet.mjs'), [JSON.stringify(config)], {
    execArgv: [],
    ...forkOptions,
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const exit = once(child, 'exit');
  const puppet = {
    warnings: [],
    async call(...message) {
      child.send(message);
      const died = exit.then(([status]) => Promise.reject(new Error(`It exited with ${status}.`)));
      const [{ value, error, warnings }] = await Promise.race([once(child, 'message'), died]);
      puppet.warnings = warnings;
      if (error) throw Object.assign(new Error(error.message), error);
      return value;
    },
    /** Closes the memory, and gives the status with which the process then ends by itself. */
    async end() {
      await puppet.call('close');
      child.disconnect();
      return (await exit)[0];
    },
  };
  return puppet;
}
