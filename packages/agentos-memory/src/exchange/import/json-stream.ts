import { JSONParser, TokenType } from '@streamparser/json';
import { isTracekeepError, messageOf } from '@tracekeep/sql-storage-core';
import { MemoryError } from '../../base/errors.ts';
import { tooLarge } from '../files/size.ts';
import { extensionOf, type StreamedFile } from '../files/source-file.ts';
import { TRANSFER_LIMITS } from '../jobs/limits.ts';

/** A value of a JSON file, or why a line of one could not be read. */
export interface JsonItem {
  position: string;
  value?: unknown;
  error?: MemoryError;
  /** In an object, the member that the value is or, with `inList`, is an element of. */
  member?: string;
  inList?: boolean;
}

const { recordBytes, jsonDepth } = TRANSFER_LIMITS;

/** The elements of a list, or an object's members with each list among them taken apart. */
export async function* jsonItems(
  name: string,
  text: AsyncIterable<string>,
): AsyncGenerator<JsonItem> {
  const parser = new JSONParser();
  let items: JsonItem[] = [];
  let depth = 0;
  let last = 'its start';
  parser.onToken = ({ token }) => {
    if (token === TokenType.RIGHT_BRACE || token === TokenType.RIGHT_BRACKET) depth -= 1;
    if (
      (token === TokenType.LEFT_BRACE || token === TokenType.LEFT_BRACKET) &&
      ++depth > jsonDepth
    ) {
      throw new MemoryError(
        'LIMIT_EXCEEDED',
        `${name} nests deeper than ${jsonDepth} levels after ${last}. Flatten it.`,
      );
    }
  };
  parser.onValue = ({ value, key, parent, stack }) => {
    if (stack.length > 2) return;
    const outer = stack[1]?.key;
    if (Array.isArray(parent) && typeof outer !== 'number') {
      // Taken out of its list, so that the parser holds one record at a time.
      parent.pop();
      last = `${outer ?? ''}[${key}]`;
      items.push({ position: `${name}, ${last}`, value, member: outer, inList: true });
    } else if (stack.length === 1) {
      items.push({ position: name, value, member: String(key) });
    }
  };

  let unfinished = 0;
  for await (const piece of withEnd(text)) {
    let fault: unknown;
    try {
      if (piece !== undefined) parser.write(piece);
      else if (!parser.isEnded) parser.end();
    } catch (cause) {
      const reason =
        piece === undefined ? 'is cut short' : `is not valid JSON (${syntaxFault(cause)})`;
      fault = isTracekeepError(cause)
        ? cause
        : new MemoryError(
            'UNREADABLE_FILE',
            `${name} ${reason} after ${last}, so the rest of it was not read.`,
            { cause },
          );
    }
    unfinished = items.length > 0 ? 0 : unfinished + (piece?.length ?? 0);
    yield* items;
    items = [];
    if (fault) throw fault;
    if (unfinished > recordBytes)
      throw tooLarge(`In ${name}, the record after ${last}`, recordBytes, 'Remove it.');
  }
}

/** One value on each line. A broken line costs only itself. */
export async function* jsonLines(
  name: string,
  text: AsyncIterable<string>,
): AsyncGenerator<JsonItem> {
  let held = '';
  let number = 0;
  for await (const piece of withEnd(text)) {
    const lines = (piece ?? '\n').split('\n');
    lines[0] = held + lines[0];
    held = lines.pop() ?? '';
    for (const line of lines) {
      number += 1;
      if (line.trim()) yield parseItem(`${name}, line ${number}`, line.trim());
    }
    if (held.length > recordBytes)
      throw tooLarge(`Line ${number + 1} of ${name}`, recordBytes, 'Remove it.');
  }
}

/** A file that is one record. */
export async function* jsonWhole(
  name: string,
  text: AsyncIterable<string>,
): AsyncGenerator<JsonItem> {
  let whole = '';
  for await (const piece of text) {
    whole += piece;
    if (whole.length > recordBytes) throw tooLarge(name, recordBytes);
  }
  yield parseItem(name, whole);
}

function parseItem(position: string, text: string): JsonItem {
  try {
    return { position, value: JSON.parse(text) };
  } catch (cause) {
    return {
      position,
      error: new MemoryError('UNREADABLE_FILE', 'It is not valid JSON.', { cause }),
    };
  }
}

/** The parser's message without its states and its offset, which counts from the current piece. */
function syntaxFault(cause: unknown): string {
  return messageOf(cause)
    .replace(/ (at|in state) .*$/s, '')
    .slice(0, 60);
}

async function* withEnd(text: AsyncIterable<string>): AsyncGenerator<string | undefined> {
  yield* text;
  yield undefined;
}

/** By its name, or by a whole object on its first line with another after it. */
export function isJsonLines(file: StreamedFile, head: string): boolean {
  return /^(jsonl|ndjson)$/.test(extensionOf(file)) || /^\s*\{.*\}[ \t]*\n\s*\{/.test(head);
}
