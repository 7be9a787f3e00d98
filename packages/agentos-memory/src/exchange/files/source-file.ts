import { concatBytes, SNIFF_BYTES } from './encoding.ts';

/** A file that is read piece by piece, any number of times. */
export interface StreamedFile {
  /** In a folder or an archive, the path from its top, with `/`. */
  name: string;
  size: number;
  bytes(): AsyncIterable<Uint8Array>;
  /** Where it is on disk, if it is. */
  path?: string;
  /** A SQLite database that is in use or was not closed. Only SQLite may open it. */
  hasLog?: boolean;
}

export interface SourceFolder {
  name: string;
  files: StreamedFile[];
  /** It has an `.obsidian` folder. */
  isVault: boolean;
}

/** A source that is one file can be read at any offset, as a zip archive must be. */
export interface SeekableFile extends StreamedFile {
  slice(start: number, end: number): Promise<Uint8Array>;
}

export async function headOf(file: StreamedFile): Promise<Uint8Array> {
  return readBytes(file, SNIFF_BYTES);
}

/** The whole file, or its first `enough` bytes at least. */
export async function readBytes(
  file: StreamedFile,
  enough: number = Infinity,
): Promise<Uint8Array> {
  const pieces: Uint8Array[] = [];
  let size = 0;
  for await (const piece of file.bytes()) {
    pieces.push(piece);
    size += piece.length;
    if (size >= enough) break;
  }
  return concatBytes(pieces);
}

export function extensionOf({ name }: StreamedFile): string {
  return /\.([^./\\]+)$/.exec(name)?.[1]?.toLowerCase() ?? '';
}
