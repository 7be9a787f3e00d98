import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** Runners between tasks. They end with this process. */
const idle = [];

function startRunner() {
  // Each task brings its own settings, so the developer's stores and keys are never reached.
  const { PATH, SystemRoot } = process.env;
  const child = fork(join(import.meta.dirname, 'runner.mjs'), {
    execArgv: [],
    env: { PATH, SystemRoot },
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  const died = once(child, 'exit').then(([status]) => [
    { status: status || 1, stdout: '', stderr: 'The runner has ended.' },
  ]);
  return { child, died };
}

/**
 * Runs a module's `file`, or the command line's `args`, with a `cwd` and an `env`, in a process that
 * has loaded the packages already. Gives its `status`, `stdout` and `stderr`.
 */
export async function perform(task) {
  const runner = idle.pop() ?? startRunner();
  let isOver = false;
  onTestFinished(() => void (isOver || runner.child.kill('SIGKILL')));
  runner.child.send(task);
  const [outcome] = await Promise.race([once(runner.child, 'message'), runner.died]);
  isOver = true;
  if (runner.child.connected) idle.push(runner);
  return outcome;
}
