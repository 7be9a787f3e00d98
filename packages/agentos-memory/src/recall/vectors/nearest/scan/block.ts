import { MOST_ROWS } from './kernel.ts';
import { FACTS } from './quantise.ts';

/** Blocks start small and double, since each takes its centre from the one before. */
const FIRST_CAPACITY = 32;
/** A mean of this many rows is as good a centre as that of all. */
const SAMPLED = 256;

/** Consecutive rows around one centre, and all that is known of them but their codes. */
export class Block {
  /** The number of its first row in the index. */
  readonly first: number;
  readonly capacity: number;
  size = 0;
  /** The lists below, in one piece. */
  readonly bytes: Uint8Array;
  readonly centre: Float64Array;
  readonly facts: Float64Array;
  readonly keys: Uint32Array;
  readonly labels: Int32Array;

  /** It takes over the memory of `spent`, if that is of the right size. */
  constructor(first: number, width: number, spent?: Block) {
    const capacity = Math.min(Math.max(FIRST_CAPACITY, first), MOST_ROWS);
    const keysAt = 8 * (width + FACTS * capacity);
    const buffer =
      spent?.capacity === capacity ? spent.bytes.buffer : new ArrayBuffer(keysAt + 8 * capacity);
    this.first = first;
    this.capacity = capacity;
    this.bytes = new Uint8Array(buffer);
    this.centre = new Float64Array(buffer, 0, width);
    this.facts = new Float64Array(buffer, 8 * width, FACTS * capacity);
    this.keys = new Uint32Array(buffer, keysAt, capacity);
    this.labels = new Int32Array(buffer, keysAt + 4 * capacity, capacity);
  }

  get isFull(): boolean {
    return this.size === this.capacity;
  }

  /** The mean of its vectors, as their codes give them. */
  mean(codes: Int8Array): Float64Array {
    const mean = this.centre.slice();
    const width = mean.length;
    const count = Math.min(this.size, SAMPLED);
    for (let n = 0; n < count; n++) {
      const row = Math.floor((n * this.size) / count);
      const share = (this.facts[FACTS * row] as number) / count;
      for (let i = 0; i < width; i++) {
        mean[i] = (mean[i] as number) + share * (codes[row * width + i] as number);
      }
    }
    return mean;
  }

  /** Puts each label's rows together. Reading a scattered half takes longer than reading all. */
  groupByLabel(codes: Int8Array): void {
    const { labels } = this;
    const order = Array.from(labels.keys()).sort(
      (a, b) => (labels[a] as number) - (labels[b] as number),
    );
    for (const list of [codes, this.facts, this.keys, labels]) reorder(list, order);
  }

  /** Lists in order the rows that have one of the labels, and says how many. Only for a full block. */
  listGrouped(wanted: ReadonlySet<number>, into: Int32Array): number {
    const { labels, size } = this;
    let count = 0;
    for (const label of Int32Array.from(wanted).sort()) {
      let row = 0;
      for (let end = size; row < end; ) {
        const middle = (row + end) >>> 1;
        if ((labels[middle] as number) < label) row = middle + 1;
        else end = middle;
      }
      while (row < size && labels[row] === label) into[count++] = row++;
    }
    return count;
  }
}

/** Moves rows round their cycles, so that only one is ever held aside. */
function reorder(list: Int8Array | Int32Array | Uint32Array | Float64Array, order: number[]): void {
  const width = list.length / order.length;
  const isPlaced = new Uint8Array(order.length);
  for (let start = 0; start < order.length; start++) {
    if (isPlaced[start] || order[start] === start) continue;
    const aside = list.slice(start * width, (start + 1) * width);
    let to = start;
    for (let from = order[to] as number; from !== start; to = from, from = order[to] as number) {
      list.copyWithin(to * width, from * width, (from + 1) * width);
      isPlaced[from] = 1;
    }
    list.set(aside, to * width);
  }
}
