import { appendFileSync, existsSync, mkdirSync, readFileSync, renameSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { redactSecrets } from '@tracekeep/agentos-memory';
import { messageOf } from '@tracekeep/sql-storage-core';
import { homeFolder } from '../settings/files.ts';
import { inFlagTerms } from '../terminal/flag-terms.ts';
import { printWarning } from '../terminal/output.ts';
import { oneLine, shorten } from '../terminal/text.ts';

const MOST_BYTES = 200_000;
const LONGEST_LINE = 600;

export const faultLogPath = (): string => join(homeFolder(), 'hooks', 'faults.log');

/** Leaves a line for `doctor`. It never throws. */
export function logFault(client: string, fault: unknown): void {
  const message = redactSecrets(inFlagTerms(messageOf(fault), fault));
  const line = shorten(oneLine(`${client}: ${message}`), LONGEST_LINE);
  printWarning(line);
  try {
    const path = faultLogPath();
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    if (existsSync(path) && statSync(path).size > MOST_BYTES) renameSync(path, `${path}.1`);
    appendFileSync(path, `${new Date().toISOString()} ${line}\n`, { mode: 0o600 });
  } catch {
    // Standard error has the line, and `doctor` reports a folder that cannot be written.
  }
}

/** The lines from this time on, the oldest first. */
export function faultsSince(time: number): string[] {
  const path = faultLogPath();
  const lines = existsSync(path) ? readFileSync(path, 'utf8').split('\n') : [];
  return lines.filter((line) => Date.parse(line.split(' ', 1).join()) >= time);
}
