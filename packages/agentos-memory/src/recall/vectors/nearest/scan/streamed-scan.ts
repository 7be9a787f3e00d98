import type { CollectionShape } from '@tracekeep/sql-storage-core';
import { Block } from './block.ts';
import { Codes, MOST_ROWS } from './kernel.ts';
import { Pass, type Scannable } from './pass.ts';
import { widthOf } from './quantise.ts';

/** Codes are read in slices that are still in the processor's cache when the kernel gets to them. */
const SLICE_BYTES = 2 ** 19;

/** Fills `piece` with the bytes from `position` on. */
export type ReadAt = (piece: Uint8Array, position: number) => void;

/**
 * Scans a `ScanIndex`'s snapshot of `size` rows through a little memory. For a single search that is
 * far quicker than loading it, which is mostly the cost of being given fresh memory.
 */
export function streamedScan(
  shape: CollectionShape,
  size: number,
  withSnapshot: (use: (read: ReadAt) => void) => void,
): Scannable {
  const width = widthOf(shape.dimension);
  const sliceRows = Math.min(Math.ceil(SLICE_BYTES / width), MOST_ROWS);
  const codes = new Codes(width);
  codes.reserve(Math.min(size, sliceRows));
  const products = new Int32Array(MOST_ROWS);

  /** `start` is where the block's codes begin. Slices without a wanted row are never read. */
  function dots(read: ReadAt, start: number, query: Int16Array, rows: Int32Array): Int32Array {
    for (let done = 0, end = 0; done < rows.length; done = end) {
      const first = rows[done] as number;
      while (end < rows.length && (rows[end] as number) < first + sliceRows) end++;
      read(codes.bytes(0, (rows[end - 1] as number) + 1 - first), start + first * width);
      const slice = rows.subarray(done, end).map((row) => row - first);
      products.set(codes.dots(query, 0, slice).subarray(0, slice.length), done);
    }
    return products;
  }

  return {
    count: () => size,
    candidates(query, count, selection = {}) {
      const pass = new Pass(shape, query, Math.min(count, size), selection);
      withSnapshot((read) => {
        let block: Block | undefined;
        for (let first = 0, position = 0; first < size; first += block.size) {
          block = new Block(first, width, block);
          block.size = Math.min(block.capacity, size - first);
          read(block.bytes, position);
          const start = position + block.bytes.length;
          pass.read(block, (encoded, rows) => dots(read, start, encoded, rows));
          position = start + block.size * width;
        }
      });
      return pass.candidates();
    },
  };
}
