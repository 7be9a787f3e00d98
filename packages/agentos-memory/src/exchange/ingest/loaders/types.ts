import type { TraceSource } from '../../../store/model/trace.ts';

/** A file as a loader sees it, wherever it came from. */
export interface SourceFile {
  /** Its path, URL or name. */
  name: string;
  bytes: Uint8Array;
  /**
   * The bytes as text with `\n` line ends, whatever they were saved as. Pass the encoding that
   * the content declares for itself, if it does.
   */
  text(declaredEncoding?: string): string;
}

/** Where in its file a block or a chunk is. No chunk spans two pages, sheets, slides or chapters. */
export type Place = Pick<TraceSource, (typeof PLACE_FIELDS)[number]>;

const PLACE_FIELDS = [
  'page',
  'sheet',
  'row',
  'slide',
  'chapter',
  'cell',
  'startMs',
  'endMs',
] as const;

export function placeOf(holder: Place | undefined): Place {
  const place: Record<string, unknown> = {};
  for (const field of PLACE_FIELDS) if (holder?.[field] !== undefined) place[field] = holder[field];
  return place;
}

/** A paragraph, or another unit that chunking should know about. */
export interface DocumentBlock extends Place {
  text: string;
  /** Default `text`. The `layout` strategy keeps code and tables whole, and records apart. */
  kind?: 'text' | 'heading' | 'code' | 'table' | 'record';
  /** The depth of a heading, from 1. */
  level?: number;
}

export interface LoadedDocument {
  content: string | DocumentBlock[];
  title?: string;
  /** Added to the tags of every chunk. */
  tags?: string[];
  /** Added to the metadata of every chunk. */
  metadata?: Record<string, unknown>;
  /** When it was written, in epoch milliseconds. It dates every chunk. */
  occurredAt?: number;
  /** What could not be read, in a file that otherwise could. */
  warnings?: string[];
}

/** Turns one kind of file into text. Throw to have the file reported in `failed`. */
export interface DocumentLoader {
  /** Recorded with each document, such as `pdf`. */
  format: string;
  /** Such as `.epub`, in any case. */
  extensions: readonly string[];
  /** The `Content-Type` values that choose this loader for a URL or a `Blob`. */
  mediaTypes?: readonly string[];
  load(file: SourceFile): LoadedDocument | Promise<LoadedDocument>;
}
