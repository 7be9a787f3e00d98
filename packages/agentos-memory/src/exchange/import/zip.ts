import { isTracekeepError, messageOf } from '@tracekeep/sql-storage-core';
import type { FileEntry } from '@zip.js/zip.js';
import { MemoryError } from '../../base/errors.ts';
import { tooLarge } from '../files/size.ts';
import type { SeekableFile, SourceFolder, StreamedFile } from '../files/source-file.ts';
import { TRANSFER_LIMITS } from '../jobs/limits.ts';
import { folderOf } from './source.ts';

/** Only these count towards the limit: a chat export is mostly pictures and sound, which stay packed. */
const READABLE = /\.(jsonl?|ndjson|md|markdown|[ct]sv|sqlite3?|db)$/i;

/** An archive as a folder. Nothing is unpacked to disk, so a member's name is never used as a path. */
export async function openZip(file: SeekableFile): Promise<SourceFolder> {
  const { Reader, ZipReader } = await import('@zip.js/zip.js/lib/zip-core-native.js');
  const slices = Object.assign(new Reader(file), {
    size: file.size,
    readUint8Array: (index: number, length: number) =>
      file.slice(Math.max(0, index), index + length),
  });
  const { zipEntries, zipRatio, unzippedBytes, recordBytes } = TRANSFER_LIMITS;
  const options = {
    useWebWorkers: false,
    // The library's own inflater behaves alike on every platform.
    useCompressionStream: false,
    // Tools that zip as a stream write headers that disagree in small ways. The checksum decides.
    strictness: 'tolerant',
    checkSignature: true,
  } as const;
  const files: StreamedFile[] = [];
  let total = 0;
  try {
    for await (const entry of new ZipReader(slices, options).getEntriesGenerator()) {
      if (entry.directory) continue;
      const name = entry.filename.replaceAll('\\', '/');
      const size = entry.uncompressedSize;
      if (files.push({ name, size, bytes: () => unpack(entry) }) > zipEntries) {
        throw new MemoryError(
          'LIMIT_EXCEEDED',
          `${file.name} has more than ${zipEntries} members. Split it.`,
        );
      }
      if (!READABLE.test(name)) continue;
      total += size;
      const remedy = 'If you trust the archive, unzip it and import the folder.';
      if (total > unzippedBytes) throw tooLarge(`Unzipped, ${file.name}`, unzippedBytes, remedy);
      if (size > recordBytes && size > entry.compressedSize * zipRatio) {
        throw new MemoryError(
          'LIMIT_EXCEEDED',
          `${name} unzips to over ${zipRatio} times its size. ${remedy}`,
        );
      }
    }
  } catch (cause) {
    throw damaged(file.name, cause);
  }
  return folderOf(file.name, files);
}

async function* unpack(entry: FileEntry): AsyncGenerator<Uint8Array> {
  if (entry.encrypted) {
    throw new MemoryError(
      'UNREADABLE_FILE',
      `${entry.filename} is encrypted. Unzip the archive and import the folder.`,
    );
  }
  let fail: (reason: unknown) => void = () => {};
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>({
    start(controller) {
      fail = (reason) => controller.error(reason);
    },
  });
  entry.getData(writable).catch((cause: unknown) => fail(cause));
  const reader = readable.getReader();
  try {
    let size = 0;
    for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
      size += piece.value.length;
      if (size > entry.uncompressedSize) throw new Error('it is larger than the archive says');
      yield piece.value;
    }
  } catch (cause) {
    throw damaged(entry.filename, cause);
  } finally {
    await reader.cancel().catch(() => {});
  }
}

function damaged(name: string, cause: unknown): Error {
  if (isTracekeepError(cause)) return cause;
  const message = `${name} cannot be unzipped (${messageOf(cause)}). The archive may be cut short: download it again.`;
  return new MemoryError('UNREADABLE_FILE', message, { cause });
}
