import type { CollectionShape } from '@tracekeep/sql-storage-core';
import type { Neighbour } from '../neighbours.ts';
import { Block } from './block.ts';
import { Codes } from './kernel.ts';
import { Pass, type Scannable } from './pass.ts';
import { encodeRow, FACTS, rotate, widthOf } from './quantise.ts';
import { type Selection, selectRows } from './selection.ts';

/**
 * Vectors at a byte a dimension, for finding the few that are worth comparing at full precision.
 * Keys are whole numbers below 2^32. Rows are only ever added.
 */
export class ScanIndex implements Scannable {
  readonly shape: CollectionShape;
  size = 0;
  readonly #width: number;
  readonly #codes: Codes;
  readonly #blocks: Block[] = [];
  readonly #point: Float64Array;

  constructor(shape: CollectionShape) {
    this.shape = shape;
    this.#width = widthOf(shape.dimension);
    this.#codes = new Codes(this.#width);
    this.#point = new Float64Array(this.#width);
  }

  /** `label` is any 32-bit integer by which scans will select rows. */
  add(key: number, vector: Float32Array, label = 0): void {
    const { metric } = this.shape;
    let block = this.#blocks.at(-1);
    if (!block || block.isFull) {
      const centre = block?.mean(this.#codesOf(block));
      block = this.#addBlock();
      if (centre) block.centre.set(centre);
    }
    rotate(vector, metric, this.#point);
    const facts = encodeRow(this.#point, block.centre, metric, this.#codes.rows(this.size++, 1));
    block.facts.set(facts, FACTS * block.size);
    block.keys[block.size] = key;
    block.labels[block.size++] = label;
    if (block.isFull) block.groupByLabel(this.#codesOf(block));
  }

  count(selection: Selection): number {
    return this.#blocks.reduce((sum, block) => sum + selectRows(block, selection).length, 0);
  }

  candidates(query: Float32Array, count: number, selection: Selection = {}): Neighbour[] {
    const pass = new Pass(this.shape, query, Math.min(count, this.size), selection);
    for (const block of this.#blocks) {
      pass.read(block, (encoded, rows) => this.#codes.dots(encoded, block.first, rows));
    }
    return pass.candidates();
  }

  /** The index as it is at this call, in pieces. Each piece is good until the next is asked for. */
  snapshot(): Iterable<Uint8Array> {
    const [width, codes] = [this.#width, this.#codes];
    const full = this.#blocks.filter(({ isFull }) => isFull);
    // A full block never changes. The last one will, so it is copied at once.
    const open = this.#blocks.slice(full.length).flatMap((block) => this.#piecesOf(block));
    const copies = open.map((piece) => piece.slice());
    return (function* () {
      // Codes are copied too, since growing takes away the buffer under them.
      const spare = new Uint8Array(width * (full.at(-1)?.size ?? 0));
      for (const { bytes, first, size } of full) {
        yield bytes;
        spare.set(codes.bytes(first, size));
        yield spare.subarray(0, size * width);
      }
      yield* copies;
    })();
  }

  /** An index of `size` rows, which is whole once `pieces` have been filled from a `snapshot`. */
  static blank(shape: CollectionShape, size: number): { index: ScanIndex; pieces: Uint8Array[] } {
    const index = new ScanIndex(shape);
    index.#codes.reserve(size);
    while (index.size < size) {
      const block = index.#addBlock();
      block.size = Math.min(block.capacity, size - index.size);
      index.size += block.size;
    }
    return { index, pieces: index.#blocks.flatMap((block) => index.#piecesOf(block)) };
  }

  #addBlock(): Block {
    const block = new Block(this.size, this.#width);
    this.#codes.reserve(this.size + block.capacity);
    this.#blocks.push(block);
    return block;
  }

  #codesOf({ first, size }: Block): Int8Array {
    return this.#codes.rows(first, size);
  }

  #piecesOf(block: Block): Uint8Array[] {
    return [block.bytes, this.#codes.bytes(block.first, block.size)];
  }
}
