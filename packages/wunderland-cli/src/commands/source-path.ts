import { existsSync } from 'node:fs';
import { CommandError } from '../exit.ts';
import { userPath } from '../settings/files.ts';

/** Before anything is stored, so that one mistyped name changes nothing. */
export function assertExists(source: string): void {
  if (existsSync(userPath(source))) return;
  throw new CommandError(`There is no file or folder "${source}". Check the path.`);
}
