// Runs examples and command lines for its parent, all in one process to spare their start-up.
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';

let output;
for (const stream of ['stdout', 'stderr']) {
  process[stream].setMaxListeners(0).write = (text, ...rest) => {
    output[stream] += text;
    rest.find((last) => typeof last === 'function')?.();
    return true;
  };
}

async function perform({ file, args }) {
  // The CommonJS build, as the command itself loads it.
  if (args) return createRequire(import.meta.url)('@tracekeep/wunderland-cli').run(args);
  await import(pathToFileURL(file));
  return 0;
}

const inherited = { ...process.env };

process.on('message', async ({ cwd, env, ...task }) => {
  output = { stdout: '', stderr: '' };
  process.chdir(cwd);
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, inherited, env);
  const status = await perform(task).catch((error) => {
    console.error(error);
    return 1;
  });
  // A task is over when a process of its own would end, so one that leaves something running hangs.
  process.channel.unref();
  await once(process, 'beforeExit');
  process.channel.ref();
  process.chdir(import.meta.dirname);
  process.send({ status, ...output });
});
