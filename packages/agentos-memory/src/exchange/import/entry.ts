import { isTracekeepError } from '@tracekeep/sql-storage-core';
import { MemoryError } from '../../base/errors.ts';
import { decodeStream } from '../files/decode.ts';
import type { StreamedFile } from '../files/source-file.ts';
import { IMPORT_FORMATS, type ImportFormat, type ImportOptions } from '../jobs/options.ts';
import type { JobParts } from '../jobs/parts.ts';
import type { EmbeddingSpace, Fields, Section } from '../records/sections.ts';

export type RawRecord = [section: Section, fields: Fields];

/** One place in a source. Its records arrive together, or it is reported and none does. */
export interface Entry {
  position: string;
  read(): RawRecord[];
}

/** What a reader has found a source to be. */
export interface Reading {
  format: ImportFormat;
  entries: AsyncIterable<Entry>;
  space?: EmbeddingSpace | undefined;
}

export interface ReadContext {
  /** Of the memory that is imported into. */
  parts: JobParts;
  options: ImportOptions;
  /** Readers count both in bytes, or else in records. */
  progress: { done: number; total: number };

  /** How many inputs of each kind held no memory. */
  ignored: Record<string, number>;
}

/** Counts an input that holds no memory. `kind` is a plural, such as `empty notes`. */
export function ignore({ ignored }: ReadContext, kind: string): void {
  ignored[kind] = (ignored[kind] ?? 0) + 1;
}

export function failedEntry(position: string, error: unknown): Entry {
  return {
    position,
    read() {
      throw error;
    },
  };
}

export function badRecord(message: string): MemoryError {
  return new MemoryError('INVALID_ARGUMENT', message);
}

export function unknownFormat(name: string, reason: string): MemoryError {
  return new MemoryError(
    'UNKNOWN_FORMAT',
    `${name} ${reason}. The formats that can be imported are ${IMPORT_FORMATS.join(', ')}; use ingest for a document.`,
  );
}

/** Reports a file that breaks off as one more entry, so that what came before it and after it arrives. */
export async function* untilFault(
  name: string,
  entries: AsyncIterable<Entry>,
): AsyncGenerator<Entry> {
  try {
    yield* entries;
  } catch (error) {
    if (!isTracekeepError(error)) throw error;
    yield failedEntry(name, error);
  }
}

/** The file's text. A first look ahead passes `counted` as false, and so shows no progress. */
export function textOf(
  file: StreamedFile,
  context: ReadContext,
  counted = true,
): AsyncGenerator<string> {
  const { signal, encoding } = context.options;
  async function* bytes(): AsyncGenerator<Uint8Array> {
    for await (const piece of file.bytes()) {
      signal?.throwIfAborted();
      if (counted) context.progress.done += piece.length;
      yield piece;
    }
  }
  return decodeStream(bytes(), {
    name: file.name,
    encoding,
    onGuess: counted ? (warning) => context.parts.brain.warn(warning) : undefined,
  });
}

export async function wholeText(
  file: StreamedFile,
  context: ReadContext,
  counted = true,
): Promise<string> {
  let text = '';
  for await (const piece of textOf(file, context, counted)) text += piece;
  return text;
}
