import { messageOf, type StorageAdapter } from '@tracekeep/sql-storage-core';
import { fileBeside } from '#platform/recall/vectors/tiers/local/sealed-file';
import { MemoryError } from '../../../../base/errors.ts';
import type { Brain } from '../../../../store/brain/brain.ts';
import { readCounter, readMeta, writeMeta } from '../../../../store/brain/counters.ts';
import { GENERATION, type Space } from '../../space.ts';
import type { Commit, Seal, SealedFile } from './seal.ts';

const REPLACING_MS = 100;

/** A brain gets its files from this many vectors. */
export const FILES_FROM = 1000;
/** Fewer new vectors than this are not worth loading or rewriting a file for. */
export const WORTH_SAVING = 256;

/** How far an index has followed the rows. */
export interface Progress {
  /** It has the vectors up to this `sequence`. */
  sequence: number;
  /** It has none of the traces erased up to this change. */
  change: number;
}

export type Manifest<Facts> = Seal & Progress & Facts & { format: number; generation: number };

export interface FileKind {
  extension: string;
  /** The name of its manifest among the brain's facts. */
  manifest: string;
  format: number;
}

/** Keys of the traces erased after a change. */
export async function erasedSince(
  { tables }: Brain,
  db: StorageAdapter,
  change: number,
): Promise<number[]> {
  const rows = await db.all<{ trace_key: number }>(
    `SELECT c.trace_key FROM ${tables.changes} c WHERE c.change > ?
       AND NOT EXISTS (SELECT 1 FROM ${tables.traces} t WHERE t.key = c.trace_key)`,
    [change],
  );
  return rows.map((row) => row.trace_key);
}

/**
 * An index saved beside the brain. Its checksum is kept in the brain, so one test refuses a file
 * that is damaged, from another brain, or older or newer than a restored backup.
 */
export class DerivedFile<Facts> {
  readonly file: SealedFile;
  /** A brain that is open only for reading uses the file, and leaves it as it is. */
  readonly isWritable: boolean;
  readonly #brain: Brain;
  readonly #kind: FileKind;
  /** The time of the last file that was refused. A search and upkeep may both come upon it. */
  #refused: number | undefined;

  private constructor(brain: Brain, kind: FileKind, file: SealedFile) {
    this.#brain = brain;
    this.#kind = kind;
    this.file = file;
    this.isWritable = !brain.db.context.connectionInfo.readOnly;
  }

  /** Undefined for a brain that is not in a file. */
  static of<Facts>(brain: Brain, kind: FileKind): DerivedFile<Facts> | undefined {
    const file = fileBeside(brain, kind.extension);
    return file && new DerivedFile(brain, kind, file);
  }

  /** What the file should hold, if it is of this space and has the right length. */
  async peek(space: Space): Promise<Manifest<Facts> | undefined> {
    const manifest = await this.#manifest(this.#brain.db);
    if (manifest?.format !== this.#kind.format) return undefined;
    if (manifest.generation !== space.generation) return undefined;
    return manifest.bytes === (await this.file.stat())?.bytes ? manifest : undefined;
  }

  /** What `read` makes of the file. One that it cannot use is deleted: it may hold purged vectors. */
  async load<T>(
    space: Space,
    read: (manifest: Manifest<Facts>) => Promise<T | undefined>,
  ): Promise<T | undefined> {
    let modified: number | undefined;
    for (const isLastAttempt of [false, true]) {
      const manifest = await this.peek(space);
      const loaded = manifest && (await read(manifest).catch(() => undefined));
      if (loaded) return loaded;
      modified = (await this.file.stat())?.modified;
      if (modified === undefined) return undefined;
      // Another process may be between replacing the file and committing its checksum.
      if (!isLastAttempt) await new Promise((resolve) => setTimeout(resolve, REPLACING_MS));
    }
    const isNews = modified !== this.#refused;
    this.#refused = modified;
    const latest = await this.#manifest(this.#brain.db);
    // A file from before a `reembed` is no fault.
    if (isNews && (latest?.generation ?? space.generation) === space.generation) {
      const message = `${this.file.path} is damaged or does not belong to this brain as it is now. It will be rebuilt, and search goes on meanwhile.`;
      this.#brain.warn(new MemoryError('INDEX_UNAVAILABLE', message));
    }
    if (this.isWritable) await this.file.remove().catch(() => {});
    return undefined;
  }

  /** False if a purge or a `reembed` overtook the index, which must then not reach the disk. */
  async save(
    { generation }: Space,
    contents: Progress & Facts,
    write: (commit: Commit) => Promise<void>,
  ): Promise<boolean> {
    const brain = this.#brain;
    let saved = false;
    const commit: Commit = (seal, replace) =>
      brain.upkeep(async ({ db, lastChange: change }) => {
        if ((await readCounter(db, brain.tables, GENERATION)) !== generation) return;
        if ((await erasedSince(brain, db, contents.change)).length > 0) return;
        const { format } = this.#kind;
        await this.#record(db, { format, generation, ...contents, change, ...seal });
        await replace();
        saved = true;
      });
    await write(commit).catch((cause: unknown) => {
      const message = `${this.file.path} cannot be saved (${messageOf(cause)}). Search goes on from memory.`;
      throw new MemoryError('INDEX_UNAVAILABLE', message, { cause });
    });
    return saved;
  }

  /** As `peek`, but a file that something has touched since it was sealed is read through first. */
  async audit(space: Space): Promise<Manifest<Facts> | undefined> {
    const [saved, found] = [await this.peek(space), await this.file.stat()];
    if (!found || saved?.modified === found.modified) return saved;
    const sound = await this.load(space, async (manifest) =>
      (await this.file.matches(manifest)) ? manifest : undefined,
    );
    if (!sound || !this.isWritable) return sound;
    await this.#brain.upkeep(async ({ db }) => {
      const latest = await this.#manifest(db);
      if (latest?.checksum !== saved?.checksum) return;
      await this.#record(db, { ...sound, modified: found.modified });
    });
    return sound;
  }

  async #manifest(db: StorageAdapter): Promise<Manifest<Facts> | undefined> {
    const stored = await readMeta(db, this.#brain.tables, this.#kind.manifest);
    return stored === undefined ? undefined : JSON.parse(stored);
  }

  #record(db: StorageAdapter, manifest: Manifest<Facts>): Promise<void> {
    return writeMeta(db, this.#brain.tables, this.#kind.manifest, JSON.stringify(manifest));
  }
}
