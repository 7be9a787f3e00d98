import type { CollectionShape, SimilarityMetric } from '@tracekeep/sql-storage-core';
import type { Neighbour } from '../neighbours.ts';
import type { Block } from './block.ts';
import { Highest } from './highest.ts';
import { encodeQuery, FACTS, rotate, toSimilarity, type Weights, widthOf } from './quantise.ts';
import { type Selection, selectRows } from './selection.ts';

/** Quantised vectors, in memory or in a file. */
export interface Scannable {
  /** How many rows a scan would read, at most. */
  count(selection: Selection): number;
  /** The rows that may be closest, best first, each with a similarity that its true one cannot exceed. */
  candidates(query: Float32Array, count: number, selection?: Selection): Neighbour[];
}

/** One query's way through the blocks. */
export class Pass {
  readonly #metric: SimilarityMetric;
  readonly #selection: Selection;
  readonly #highest: Highest;
  readonly #point: Float64Array;
  readonly #query: Int16Array;

  constructor(shape: CollectionShape, query: Float32Array, count: number, selection: Selection) {
    this.#metric = shape.metric;
    this.#selection = selection;
    this.#highest = new Highest(Math.max(1, count));
    this.#point = new Float64Array(widthOf(shape.dimension));
    this.#query = new Int16Array(this.#point.length);
    rotate(query, shape.metric, this.#point);
  }

  /** `dots` gives the query's product with each of these rows of the block, which ascend. */
  read(block: Block, dots: (query: Int16Array, rows: Int32Array) => Int32Array): void {
    const rows = selectRows(block, this.#selection);
    if (rows.length === 0) return;
    const weights = encodeQuery(this.#point, block.centre, this.#metric, this.#query);
    offerRows(block, rows, dots(this.#query, rows), weights, this.#highest);
  }

  candidates(): Neighbour[] {
    return this.#highest.list((score) => toSimilarity(score, this.#metric));
  }
}

function offerRows(
  { facts, keys }: Block,
  rows: Int32Array,
  products: Int32Array,
  { perProduct, perStep, perTerm, perLost, base }: Weights,
  highest: Highest,
): void {
  for (let n = 0; n < rows.length; n++) {
    const row = rows[n] as number;
    const at = FACTS * row;
    const most =
      (facts[at] as number) * ((products[n] as number) * perProduct + perStep) +
      (facts[at + 1] as number) * perTerm +
      (facts[at + 2] as number) * perLost +
      base;
    if (most > highest.floor) highest.offer(keys[row] as number, most);
  }
}
