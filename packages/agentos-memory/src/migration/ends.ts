import type { StorageAdapter } from '@tracekeep/sql-storage-core';
import type { MemoryConfig } from '../config.ts';
import { SECTIONS, type Section, TABLE_OF } from '../exchange/records/sections.ts';
import { Vectors } from '../recall/vectors/vectors.ts';
import type { Brain } from '../store/brain/brain.ts';
import { openBrain } from '../store/brain/open.ts';
import { TABLES } from '../store/brain/schema/tables.ts';
import { countOf } from '../store/model/rows.ts';
import type { MigrationOptions } from './options.ts';

/** What the steps of one migration share. */
export interface Run extends Pick<MigrationOptions, 'onProgress' | 'signal'> {
  batchSize: number;
  /** A path in a private folder that goes when the migration ends. */
  scratchFile(name: string): string;
}

/** A brain's rows and vectors, without the parts of a memory that would add to them. */
export interface Side {
  /** The same for the same source in a later run. */
  id: string;
  brain: Brain;
  vectors: Vectors;
  close(): Promise<void>;
}

export function hasRows({ path, connectionString }: MemoryConfig): boolean {
  return Boolean(path ?? connectionString);
}

/** Takes over the brain: it is closed with the side, or at once if the side cannot be opened. */
export async function sideOf(brain: Brain, openVectors: () => Promise<Vectors>): Promise<Side> {
  try {
    const vectors = await openVectors();
    return {
      id: brain.id,
      brain,
      vectors,
      close: () => vectors.close().finally(() => brain.close()),
    };
  } catch (error) {
    await brain.close();
    throw error;
  }
}

export async function openSource(config: MemoryConfig): Promise<Side> {
  const brain = await openBrain(config, { readOnly: true });
  return sideOf(brain, () => Vectors.open(brain, config, { readOnly: true }));
}

export function tableName(section: Section): string {
  return TABLES[TABLE_OF[section]].name;
}

export function countSection(
  { tables }: Brain,
  db: StorageAdapter,
  section: Section,
): Promise<number> {
  return countOf(db, tables[TABLE_OF[section]]);
}

export async function countRows(
  brain: Brain,
  db: StorageAdapter = brain.db,
): Promise<Record<string, number>> {
  const counts: Record<string, number> = {};
  for (const section of SECTIONS)
    counts[tableName(section)] = await countSection(brain, db, section);
  return counts;
}
