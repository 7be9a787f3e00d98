import { paletteFor } from './colour.ts';
import { inFlagTerms } from './flag-terms.ts';
import { inert, oneLine } from './text.ts';

const stderrColour = paletteFor(process.stderr);

const ignore = () => {};

function ignoreClosedPipe(error: NodeJS.ErrnoException): void {
  if (error.code === 'EPIPE' || error.code === 'ERR_STREAM_DESTROYED') return;
  process.exitCode = 1;
  printError(`The output could not be written: ${error.message}`);
}

/** A reader such as `head` may leave early. The command still finishes and closes the brain. */
export function tolerateClosedPipes(): void {
  process.stdout.off('error', ignoreClosedPipe).on('error', ignoreClosedPipe);
  process.stderr.off('error', ignore).on('error', ignore);
}

/** Prints a command's result: as JSON with `--json`, and otherwise as the lines that `view` gives. */
export function printResult<T>(
  flags: { json?: boolean },
  result: T,
  view: (result: T) => string | string[],
): void {
  const lines = flags.json ? [inert(JSON.stringify(result, null, 2))] : [view(result)].flat();
  if (lines.length > 0) process.stdout.write(`${lines.join('\n')}\n`);
}

function printAside(label: string, message: string): void {
  // A progress bar may be on the line.
  const clear = process.stderr.isTTY && process.env.TERM !== 'dumb' ? '\r\x1b[K' : '';
  process.stderr.write(`${clear}${label} ${oneLine(message)}\n`);
}

export function printError(message: string): void {
  printAside(stderrColour.red('error:'), message);
}

export function printStep(message: string): void {
  printAside(stderrColour.dim('setup:'), message);
}

export function printWarning(message: string): void {
  printAside(stderrColour.yellow('warning:'), message);
}

/** The library's `onWarning`. */
export function printFault(warning: Error): void {
  printWarning(inFlagTerms(warning.message, warning));
}
