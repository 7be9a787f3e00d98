import { listPath } from '#platform/exchange/import/paths';
import { invalidArgument } from '../../base/input/checks.ts';
import type { SeekableFile, SourceFolder, StreamedFile } from '../files/source-file.ts';
import type { ImportSource } from '../jobs/options.ts';

const PIECE_BYTES = 65_536;

export async function openSource(
  source: ImportSource,
  livePath: string | undefined,
): Promise<SeekableFile | SourceFolder> {
  if (typeof source === 'string' && source !== '' && !source.includes('\0'))
    return listPath(source, livePath);
  if (source instanceof Blob) return blobFile(source);
  if (source instanceof ArrayBuffer || ArrayBuffer.isView(source)) {
    const bytes = ArrayBuffer.isView(source)
      ? new Uint8Array(source.buffer, source.byteOffset, source.byteLength)
      : new Uint8Array(source);
    return bytesFile('The input', bytes);
  }
  if (Array.isArray(source) && source.length > 0 && source.every((file) => file instanceof Blob)) {
    return source.length === 1
      ? blobFile(source[0] as Blob)
      : folderOf('The folder', source.map(blobFile));
  }
  throw invalidArgument('source', 'a path, a File, bytes or a list of Files', source);
}

/** Leaves out hidden files, and the folder that all the files are in. */
export function folderOf(name: string, all: StreamedFile[]): SourceFolder {
  const top = /^[^/]+\//.exec(all[0]?.name ?? '')?.[0] ?? '';
  const strip = all.every((file) => file.name.startsWith(top)) ? top.length : 0;
  const files = all
    .filter((file) => !/(^|\/)(\.[^./]|__MACOSX\/|node_modules\/)/.test(file.name))
    .map((file) => ({ ...file, name: file.name.slice(strip) }))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
  return { name, files, isVault: all.some((file) => /(^|\/)\.obsidian\//.test(file.name)) };
}

export function bytesFile(name: string, bytes: Uint8Array): SeekableFile {
  return seekable(name, bytes.length, async (start, end) => bytes.subarray(start, end));
}

function blobFile(blob: Blob): SeekableFile {
  const { webkitRelativePath, name } = blob as Partial<File>;
  return seekable(
    webkitRelativePath || name || 'The input',
    blob.size,
    async (start, end) => new Uint8Array(await blob.slice(start, end).arrayBuffer()),
  );
}

function seekable(name: string, size: number, slice: SeekableFile['slice']): SeekableFile {
  async function* bytes(): AsyncGenerator<Uint8Array> {
    for (let at = 0; at < size; at += PIECE_BYTES) yield await slice(at, at + PIECE_BYTES);
  }
  return { name, size, slice, bytes };
}
