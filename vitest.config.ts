import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { playwright } from '@vitest/browser-playwright';
import { defaultExclude, defineConfig } from 'vitest/config';
import { launchOptions, withoutChromium } from './tests/support/chromium.ts';

// These only catch hangs: no test asserts on speed.
const timeouts = { testTimeout: 120_000, hookTimeout: 120_000 };

const PACKAGES = join(import.meta.dirname, 'packages');

function testsOf(name) {
  const folder = join(PACKAGES, name, 'test');
  const files = existsSync(folder) ? readdirSync(folder, { recursive: true }) : [];
  return files
    .filter((file) => file.endsWith('.test.ts'))
    .map((file) => `packages/${name}/test/${file.replaceAll('\\', '/')}`);
}

const inNode = {
  ...timeouts,
  // Built packages run in Node itself, as they do for users.
  server: { deps: { external: [/\/packages\/[^/]+\/dist\//] } },
};

// Loading the source anew for each file would take a third of the run, so the files share their
// workers. Those that replace a module cannot.
const mocking = readdirSync(PACKAGES)
  .flatMap((name) => testsOf(name))
  .filter((file) =>
    /\bvi\.(?:mock|doMock|resetModules)\(/.test(
      readFileSync(join(import.meta.dirname, file), 'utf8'),
    ),
  );

const node = {
  test: {
    ...inNode,
    name: 'node',
    include: ['{packages,apps}/*/test/**/*.test.ts', 'tests/**/*.test.ts'],
    exclude: [...defaultExclude, ...mocking],
    isolate: false,
    setupFiles: ['tests/support/clean-slate.ts'],
  },
};

const mocked = { test: { ...inNode, name: 'node (mocking)', include: mocking } };

// The memory's behaviour suite once more, inside a page and on the browser's backends.
const chromium = {
  resolve: { alias: { './backends.node.ts': './backends.browser.ts' } },
  // Found late, a dependency would make Vite reload the page in the middle of a test.
  optimizeDeps: { entries: ['packages/agentos-memory/test/behaviour/*.test.ts'] },
  test: {
    ...timeouts,
    name: 'chromium',
    include: ['packages/agentos-memory/test/behaviour/*.test.ts'],
    isolate: false,
    setupFiles: ['tests/support/clean-slate.ts'],
    browser: {
      enabled: true,
      headless: true,
      screenshotFailures: false,
      connectTimeout: 120_000,
      api: { host: '127.0.0.1' },
      provider: playwright({ launchOptions }),
      instances: [{ browser: 'chromium' }],
    },
  },
};

if (withoutChromium) {
  console.warn(
    'Skipping the browser tests: Chromium is not on PATH, and CHROMIUM_PATH is not set.',
  );
}

export default defineConfig({
  test: {
    projects: withoutChromium ? [node, mocked] : [node, mocked, chromium],
    globalSetup: ['tests/support/postgres-setup.ts'],
    silent: 'passed-only',
    // Tests often wait for a server or a timer, and the default leaves a core idle besides.
    maxWorkers: availableParallelism() + 1,
  },
});
