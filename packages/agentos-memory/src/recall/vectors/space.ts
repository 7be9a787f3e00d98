import type { CollectionShape, StorageAdapter } from '@tracekeep/sql-storage-core';
import type { Brain, Write } from '../../store/brain/brain.ts';
import { readMeta, writeCounter, writeMeta } from '../../store/brain/counters.ts';

export interface EmbeddingModel {
  model?: string;
  dimensions: number;
}

/** The one model that all of a brain's vectors come from. */
export interface Space extends EmbeddingModel {
  /** Counts up with each `reembed`. Indexes and stored documents carry it, so none is mixed in. */
  generation: number;
  /** Set from the start of a `reembed` to its end, so that the next one resumes. */
  isPartial?: boolean;
}

/** A counter too, so that a statement that reads vectors can check it in the same snapshot. */
export const GENERATION = 'embedding_generation';

const SPACE = 'embedding_space';

export async function readSpace(
  brain: Brain,
  db: StorageAdapter = brain.db,
): Promise<Space | undefined> {
  return parseSpace(await readMeta(db, brain.tables, SPACE));
}

export function spaceAtOpening({ atOpening }: Brain): Space | undefined {
  return parseSpace(atOpening.meta.get(SPACE));
}

function parseSpace(stored: string | undefined): Space | undefined {
  return stored === undefined ? undefined : JSON.parse(stored);
}

export async function writeSpace({ brain, db }: Write, space: Space): Promise<void> {
  await writeMeta(db, brain.tables, SPACE, JSON.stringify(space));
  await writeCounter(db, brain.tables, GENERATION, space.generation);
}

export function shapeOf({ dimensions }: Space): CollectionShape {
  return { dimension: dimensions, metric: 'cosine' };
}

/** One for each generation, so that a process with an earlier model can reach no later vector. */
export function vectorTableName({ generation }: Space): string {
  return `memory_vectors_${generation}`;
}

export function describeModel({ model, dimensions }: Partial<EmbeddingModel>): string {
  const name = model === undefined ? 'an unnamed model' : JSON.stringify(model);
  return dimensions === undefined ? name : `${name} (${dimensions} dimensions)`;
}

/** A copy as 32-bit floats, or what is wrong with the value. */
export function toVector(value: unknown): Float32Array | string {
  const isList = Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
  if (!isList) return 'something other than an array of numbers';
  const elements = value as ArrayLike<unknown>;
  const vector = new Float32Array(elements.length);
  let isZero = true;
  for (let i = 0; i < vector.length; i++) {
    const element = elements[i];
    vector[i] = typeof element === 'number' ? element : Number.NaN;
    if (!Number.isFinite(vector[i])) return `a vector without a finite number at index ${i}`;
    if (vector[i] !== 0) isZero = false;
  }
  return isZero ? NO_DIRECTION : vector;
}

export const NO_DIRECTION = 'an empty or all-zero vector';
