#!/usr/bin/env node
import module from 'node:module';
import { fileURLToPath } from 'node:url';

const require = module.createRequire(import.meta.url);
const args = process.argv.slice(2);

// Beside the code, so only those who can change that can change its cache. Node 20 has no such
// cache, and later ones go without it where the folder cannot be written.
module.enableCompileCache?.(fileURLToPath(new URL('../node_modules/.cache', import.meta.url)));

if (args[0] === 'hook' && !args.includes('--help') && !args.includes('-h')) {
  // A hook runs before every prompt, so it loads no other command. Nothing that it leaves pending,
  // and not even a broken install, may hold up or fail the agent.
  try {
    await require('../dist/hook.cjs').runHook(args.slice(1));
  } catch (error) {
    console.error(error);
  }
  process.exit(0);
}

// CommonJS loads sooner, but some of its dependencies need a Node that can require an ES module.
const { run } = process.features.require_module
  ? require('../dist/index.cjs')
  : await import('../dist/index.mjs');
process.exitCode = await run(args);
