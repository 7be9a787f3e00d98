import { existsSync } from 'node:fs';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { isBuiltin } from 'node:module';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type BrowserContext, chromium } from 'playwright-core';
import { build, type InlineConfig, type Plugin, type PreviewServer, preview } from 'vite';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];

const executablePath =
  process.env.CHROMIUM_PATH ||
  (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => NAMES.map((name) => join(folder, name)))
    .find((path) => existsSync(path));

/** For `describe.skipIf`. Never true in CI, where a missing Chromium fails instead. */
export const withoutChromium = !executablePath && !process.env.CI;

/** For a Chromium that can reach loopback and nothing else. */
export const launchOptions = {
  executablePath,
  args: [
    '--disable-background-networking',
    '--disable-gpu',
    '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
    '--no-proxy-server',
  ],
};

function launchChromium() {
  if (!executablePath) {
    throw new Error('Chromium was not found. Put it on PATH, or name it in CHROMIUM_PATH.');
  }
  return chromium.launch(launchOptions);
}

/**
 * Bundles a module for the browser and serves it on an empty page. A tab's `call(name, ...args)`
 * runs one of the module's exports there; what it throws keeps its `code`.
 *
 *     const site = await openModule(new URL('./page.ts', import.meta.url));
 *     const tab = await site.newTab();
 *     await tab.call('save', 'a note');
 *     await tab.reload();
 */
export function openModule(entry: URL) {
  return openSite(async (folder) => {
    const script = `import * as entry from ${JSON.stringify(fileURLToPath(entry))}; globalThis.entry = entry;`;
    await writeFile(join(folder, 'main.js'), script);
    await writeFile(
      join(folder, 'index.html'),
      '<!doctype html><link rel="icon" href="data:,"><body><script type="module" src="./main.js"></script>',
    );
    return { root: folder, configFile: false, worker: { format: 'es' } };
  });
}

/** Builds and serves a whole Vite app, with its own configuration. */
export function openApp(root: URL) {
  return openSite(async () => ({ root: fileURLToPath(root) }));
}

async function openSite(configure: (folder: string) => Promise<InlineConfig>) {
  const browser = await launchChromium();
  const folder = await mkdtemp(join(tmpdir(), 'tracekeep-site-'));
  let server: PreviewServer | undefined;
  const close = async () => {
    await browser.close();
    await server?.close();
    await rm(folder, { recursive: true, force: true });
  };
  try {
    const own = await configure(folder);
    const config: InlineConfig = {
      ...own,
      logLevel: 'error',
      plugins: [noNodeModules()],
      worker: { ...own.worker, plugins: () => [noNodeModules()] },
      build: { outDir: join(folder, 'dist'), minify: false, reportCompressedSize: false },
    };
    await build(config);
    server = await preview({ ...config, preview: { host: '127.0.0.1', port: 0 } });
    const url = server.resolvedUrls?.local[0] ?? '';
    const shared = await browser.newContext();
    return {
      url,
      browser,
      /** Tabs share their storage, unless given a context from `browser.newContext()`. */
      newTab: (context = shared) => openTab(context, url),
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}

// Vite would put an empty stub in place of a Node module, and the fault would show only when used.
function noNodeModules(): Plugin {
  return {
    name: 'no-node-modules',
    enforce: 'pre',
    resolveId(id, importer) {
      if (isBuiltin(id) && !importer?.includes('/node_modules/')) {
        throw new Error(`${importer} imports ${id}, which browsers lack.`);
      }
    },
  };
}

/** A tab on `url`: Playwright's `page`, and the uncaught `errors` that it has seen. */
export async function openTab(context: BrowserContext, url: string) {
  const page = await context.newPage();
  const errors: Error[] = [];
  page.on('pageerror', (error) => errors.push(error));
  page.setDefaultTimeout(60_000);
  await page.goto(url);
  return {
    page,
    errors,
    reload: () => page.reload(),
    close: () => page.close(),
    async call<T>(name: string, ...args: unknown[]) {
      await page
        .waitForFunction(() => 'entry' in globalThis)
        .catch((error) => {
          throw errors[0] ?? error;
        });
      const { value, failure } = await page.evaluate(callExport, { name, args });
      if (failure) throw Object.assign(new Error(failure.message), failure);
      return value as T;
    },
  };
}

async function callExport({ name, args }: { name: string; args: unknown[] }) {
  try {
    return { value: await Reflect.get(globalThis, 'entry')[name](...args) };
  } catch (error) {
    const { message = String(error), code, stack } = Object(error);
    return { failure: { message, code, stack } };
  }
}
