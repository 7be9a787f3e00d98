import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** A path within this package, wherever it is installed and whichever of its builds runs. */
export function installedPath(...steps: string[]): string {
  const manifest = createRequire(import.meta.url).resolve('@tracekeep/wunderland-cli/package.json');
  return join(dirname(manifest), ...steps);
}
