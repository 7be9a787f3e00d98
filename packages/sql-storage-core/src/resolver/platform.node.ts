import { messageOf, StorageError } from '../errors.ts';

export const isNode: boolean = true;

export function environmentVariable(name: string): string | undefined {
  return process.env[name] || undefined;
}

export function warn(message: string): void {
  process.emitWarning(message, 'TracekeepWarning');
}

function isNotFound(error: unknown, name: string): boolean {
  const { code } = error as NodeJS.ErrnoException;
  const notFound = code === 'ERR_MODULE_NOT_FOUND' || code === 'MODULE_NOT_FOUND';
  return notFound && messageOf(error).includes(`'${packageOf(name)}`);
}

/** Tracekeep's own packages are in no registry yet. */
function installCommand(name: string): string {
  const [scope, folder] = name.split('/');
  return scope === '@tracekeep'
    ? `npm run tarballs --prefix <your clone of Tracekeep> -- --install ${folder}`
    : `npm install ${name}`;
}

function packageOf(specifier: string): string {
  return specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
}

/** Under pnpm and in linked checkouts, this package cannot see what the application installed. */
async function resolveFromApplication(name: string): Promise<string | undefined> {
  const [{ realpathSync }, { createRequire }, { join }, { pathToFileURL }] = await Promise.all([
    import('node:fs'),
    import('node:module'),
    import('node:path'),
    import('node:url'),
  ]);
  const origins = [
    () => realpathSync(process.argv[1] ?? ''),
    () => join(process.cwd(), 'index.js'),
  ];
  for (const origin of origins) {
    try {
      return pathToFileURL(createRequire(origin()).resolve(name)).href;
    } catch {
      // Not installed there.
    }
  }
  return undefined;
}

const load = (specifier: string): Promise<unknown> =>
  import(/* @vite-ignore */ /* webpackIgnore: true */ specifier);

/**
 * Imports an installed package by name: from here, from the entry script or from the working
 * folder. Rejects with `MISSING_PACKAGE` if it is absent or cannot load, and always in a browser.
 */
export async function loadPackage<T>(name: string): Promise<T> {
  let installed = true;
  try {
    return (await load(name).catch(async (error: unknown) => {
      if (!isNotFound(error, name)) throw error;
      const url = await resolveFromApplication(name);
      if (url) return load(url);
      installed = false;
      throw error;
    })) as T;
  } catch (cause) {
    const command = installCommand(packageOf(name));
    const message = installed
      ? `${name} is installed but cannot load (${messageOf(cause).split('\n')[0]}). Reinstall it: ${command}`
      : `${name} is not installed. Add it with: ${command}`;
    throw new StorageError('MISSING_PACKAGE', message, { cause });
  }
}
