import type { Brain } from '../../../../store/brain/brain.ts';
import { readCounter } from '../../../../store/brain/counters.ts';
import type { Job } from '../../background/job.ts';
import type { Waits } from '../../background/waits.ts';
import type { Scannable } from '../../nearest/scan/pass.ts';
import { ScanIndex } from '../../nearest/scan/scan-index.ts';
import { streamedScan } from '../../nearest/scan/streamed-scan.ts';
import { readSpace, type Space, shapeOf } from '../../space.ts';
import { holdsAtLeast, SEQUENCE, vectorsAfter } from '../../vector-rows.ts';
import {
  DerivedFile,
  erasedSince,
  FILES_FROM,
  type Manifest,
  type Progress,
  WORTH_SAVING,
} from './derived-file.ts';
import { labelOf } from './owner-labels.ts';
import { CLOSING_MS, OPENING_MS, SETTLE_MS, upkeepJob } from './upkeep.ts';

/** The format counts up with any change to the layout or the arithmetic of `ScanIndex`. */
const KIND = { extension: 'scan', manifest: 'embedding_scan', format: 1 };
const PAGE = 256;
/** The event loop gets a turn this often. */
const SLICE_MS = 25;
/** The share of an index that may be erased traces, or be missing from its file, while it serves. */
const TOLERATED = 1 / 8;
/** Closing may take this much longer for each vector that this process stored. */
const CLOSING_MS_EACH = 0.1;

export interface Scan extends Progress {
  readonly space: Space;
  readonly index: ScanIndex;
  /** Set while many rows are being read into it. */
  filling?: Promise<void>;
}

/** Keeps a `ScanIndex` of the brain's vectors in step with the rows, and its file not far behind. */
export class ScanKeeper {
  readonly #brain: Brain;
  readonly #waits: Waits;
  readonly #saved: DerivedFile<{ size: number }> | undefined;
  readonly #job: Job;
  #scan: Scan | undefined;
  #loading: Promise<void> | undefined;
  #isExpected = false;
  #stopAt = Number.POSITIVE_INFINITY;

  constructor(brain: Brain, waits: Waits) {
    this.#brain = brain;
    this.#waits = waits;
    this.#saved = DerivedFile.of(brain, KIND);
    this.#job = upkeepJob(brain, async () => {
      const space = this.#isExpected && (await readSpace(brain));
      this.#isExpected = false;
      if (space) await this.current(space);
      return this.#maintain(TOLERATED);
    });
  }

  isLoaded(space: Space): boolean {
    return this.#scan?.space.generation === space.generation;
  }

  /** The index, with every vector that any process has stored. */
  async current(space: Space): Promise<Scan> {
    while (!this.isLoaded(space)) await this.load(space);
    const scan = this.#scan as Scan;
    const reached = scan.sequence;
    await this.#fill(scan);
    if (scan.sequence > reached) this.wake(SETTLE_MS);
    return scan;
  }

  /**
   * The file, for a process's first search, with the `sequence` up to which it has the vectors.
   * Undefined if it lacks many, or was touched after its checksum last held. A process that stays
   * goes on to load the index.
   */
  async streamed(space: Space): Promise<{ index: Scannable; sequence: number } | undefined> {
    const { db, tables } = this.#brain;
    const saved = this.#saved;
    const manifest = await saved?.peek(space);
    if (!saved || !manifest || (await this.#erasedSince(manifest)) > 0) return undefined;
    const { size, sequence, modified } = manifest;
    if (modified !== (await saved.file.stat())?.modified) return undefined;
    if ((await readCounter(db, tables, SEQUENCE)) - sequence >= WORTH_SAVING) return undefined;
    this.#isExpected = true;
    this.wake(OPENING_MS);
    const index = streamedScan(shapeOf(space), size, (use) =>
      saved.file.readUntouched(manifest, use),
    );
    return { index, sequence };
  }

  /** Reads the file, if it is sound, and then the rows. The index before serves until the end. */
  load(space: Space): Promise<void> {
    this.#loading ??= this.#open(space)
      .then(async (scan) => {
        await this.#fill(scan);
        this.#scan = scan;
        this.wake(SETTLE_MS);
      })
      .finally(() => {
        this.#loading = undefined;
      });
    return this.#loading;
  }

  wake(ms: number): void {
    this.#job.soon(ms);
  }

  flush(): Promise<void> {
    return this.#job.exclusive(async () => {
      await this.#maintain(0);
      // With no file to start from, the first search would have to read every row.
      const space = !this.#saved && (await readSpace(this.#brain));
      if (space) await this.current(space);
    });
  }

  /** Deletes the file, whose centres too were made from the erased vectors. It is built again. */
  purge(): Promise<void> {
    return this.#job.exclusive(async () => {
      await this.#saved?.file.remove();
      await this.#saved?.file.removeDrafts();
    });
  }

  /** Saves for the next process what this one has read, or the vectors that it has `stored`. */
  async close(stored: number): Promise<void> {
    this.#stopAt = performance.now() + (stored && CLOSING_MS + stored * CLOSING_MS_EACH);
    try {
      await this.#job.stop();
      await this.#loading;
      if (this.#saved && (stored > 0 || this.#scan)) await this.#maintain(0);
    } finally {
      this.#scan = undefined;
    }
  }

  async #open(space: Space): Promise<Scan> {
    const { db, tables } = this.#brain;
    const saved = this.#saved;
    const shape = shapeOf(space);
    const manifest = await saved?.peek(space);
    const isClean = !manifest || (await this.#erasedSince(manifest)) === 0;
    const loaded =
      isClean &&
      (await saved?.load(space, async ({ size, sequence, change, ...seal }) => {
        const { index, pieces } = ScanIndex.blank(shape, size);
        const isSound = await saved.file.readPieces(seal, pieces);
        return isSound ? { space, index, sequence, change } : undefined;
      }));
    if (loaded) return loaded;
    const change = await readCounter(db, tables, 'change');
    return { space, index: new ScanIndex(shape), sequence: 0, change };
  }

  /** That of the file, unless it holds an erased trace, as after a crash: then it is deleted. */
  async #cleanManifest(space: Space): Promise<Manifest<{ size: number }> | undefined> {
    const manifest = await this.#saved?.audit(space);
    if (!manifest || (await this.#erasedSince(manifest)) === 0) return manifest;
    if (this.#saved?.isWritable) await this.#saved.file.remove();
    return undefined;
  }

  async #erasedSince({ change }: Progress): Promise<number> {
    return (await erasedSince(this.#brain, this.#brain.db, change)).length;
  }

  /** Searches that come at once share the work of a long backlog. */
  async #fill(scan: Scan): Promise<void> {
    await scan.filling;
    while (await this.#addPage(scan)) {
      scan.filling ??= this.#addPages(scan).finally(() => {
        scan.filling = undefined;
      });
      await scan.filling;
    }
  }

  async #addPages(scan: Scan): Promise<void> {
    let sliceEnd = performance.now() + SLICE_MS;
    while (await this.#addPage(scan)) {
      if (performance.now() < sliceEnd) continue;
      await this.#waits.breathe();
      sliceEnd = performance.now() + SLICE_MS;
    }
  }

  /** Whether there may be more. */
  async #addPage(scan: Scan): Promise<boolean> {
    const brain = this.#brain;
    if (performance.now() >= this.#stopAt) return false;
    const page = await vectorsAfter<{ owner: string | null }>(
      brain,
      brain.db,
      scan.space,
      scan.sequence,
      PAGE,
      [`(SELECT t.scope_id FROM ${brain.tables.traces} t WHERE t.key = e.trace_key) AS owner`],
    );
    for (const { key, vector, sequence, owner } of page) {
      if (sequence <= scan.sequence) continue;
      scan.index.add(key, vector, labelOf(owner ?? ''));
      scan.sequence = sequence;
    }
    return page.length === PAGE;
  }

  /** `tolerated` is the share of the vectors that the file may lack. */
  async #maintain(tolerated: number): Promise<'again' | undefined> {
    const brain = this.#brain;
    const saved = this.#saved;
    const space = (saved || this.#scan) && (await readSpace(brain));
    if (!space) return undefined;
    const manifest = await this.#cleanManifest(space);
    const isWorthSaving = (sequence: number) =>
      sequence - (manifest?.sequence ?? 0) >=
      Math.max(WORTH_SAVING, (manifest?.size ?? 0) * tolerated);
    const isDue =
      saved?.isWritable &&
      isWorthSaving(await readCounter(brain.db, brain.tables, SEQUENCE)) &&
      (await holdsAtLeast(brain, FILES_FROM));

    // Erased traces cannot be taken out of an index. Searches pass over them; no file may get them.
    const held = this.isLoaded(space) ? this.#scan : undefined;
    if (held) {
      const change = await readCounter(brain.db, brain.tables, 'change');
      const erased = await this.#erasedSince(held);
      if (erased === 0) held.change = change;
      if (erased > (isDue ? 0 : held.index.size * TOLERATED)) await this.load(space);
    }
    if (!isDue) return undefined;

    const { index, sequence, change } = await this.current(space);
    if (!isWorthSaving(sequence)) return undefined;
    const pieces = index.snapshot();
    const isSaved = await saved.save(space, { size: index.size, sequence, change }, (commit) =>
      saved.file.writePieces(pieces, commit),
    );
    return isSaved ? undefined : 'again';
  }
}
