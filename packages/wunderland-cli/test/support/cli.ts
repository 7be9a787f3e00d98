import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'vitest';
import { perform } from '../../../../tests/support/runner.ts';
import { tempDir } from '../../../../tests/support/temp.ts';

export const BIN = join(import.meta.dirname, '../../bin/wunderland.js');

// The developer's own stores, keys and coding agents must never be reached. Further
// certificates would only slow each start.
const PRIVATE =
  /^(DATABASE_URL|QDRANT_|PINECONE_|OPENAI_|WUNDERLAND_|CLAUDE|CODEX_|GEMINI_|CURSOR_|XDG_|NODE_EXTRA_CA_CERTS|NO_COLOR|FORCE_COLOR)/;
const INHERITED = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !PRIVATE.test(name)),
);

/** Every variable by which a program finds a user's settings. */
function settingsIn(user) {
  return {
    HOME: user,
    USERPROFILE: user,
    APPDATA: join(user, 'AppData/Roaming'),
    LOCALAPPDATA: join(user, 'AppData/Local'),
    XDG_CONFIG_HOME: join(user, '.config'),
    XDG_CACHE_HOME: join(user, '.cache'),
    XDG_DATA_HOME: join(user, '.local/share'),
    XDG_STATE_HOME: join(user, '.local/state'),
    CLAUDE_CONFIG_DIR: join(user, '.claude'),
    CODEX_HOME: join(user, '.codex'),
    GEMINI_CLI_HOME: user,
    CURSOR_CONFIG_DIR: join(user, '.cursor'),
  };
}

/**
 * The built command, with a working folder, a `home` for its brain and a `user`'s folder of its own.
 * Commands share a process that has loaded it, unless they are hooks, have input, or are set `apart`.
 */
export function sandbox({ apart = false } = {}) {
  const dir = tempDir();
  const home = join(dir, 'home');
  const user = tempDir();
  const environment = { ...INHERITED, ...settingsIn(user), WUNDERLAND_HOME: home };

  /** The process, and a promise of its `status`, `stdout` and `stderr`. */
  function start(args, { input = '', env, cwd = dir } = {}) {
    const child = spawn(process.execPath, [BIN, ...args], {
      cwd,
      env: { ...environment, ...env },
    });
    const output = { stdout: '', stderr: '' };
    for (const stream of ['stdout', 'stderr']) {
      child[stream].setEncoding('utf8').on('data', (text) => {
        output[stream] += text;
      });
    }
    child.stdin.on('error', () => {}).end(input);
    const ended = new Promise((resolve) =>
      child.on('close', (status) => resolve({ status, ...output })),
    );
    return { child, ended };
  }

  function run(args, { input, env, cwd = dir } = {}) {
    return apart || args[0] === 'hook' || input !== undefined
      ? start(args, { input, env, cwd }).ended
      : perform({ args, cwd, env: { ...environment, ...env } });
  }

  /** Runs a command that must succeed, with `--json`, and parses what it prints. */
  async function json(args, options) {
    const { status, stdout, stderr } = await run([...args, '--json'], options);
    expect(status, stderr).toBe(0);
    return JSON.parse(stdout);
  }

  return { dir, home, user, environment, brain: join(home, 'brain.sqlite'), start, run, json };
}
