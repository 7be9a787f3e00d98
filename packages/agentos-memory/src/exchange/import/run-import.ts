import { isTracekeepError, type TracekeepError } from '@tracekeep/sql-storage-core';
import { namingAs } from '../../base/api-terms.ts';

import { TRANSFER_LIMITS } from '../jobs/limits.ts';
import type { ImportOptions, ImportResult, ImportSource } from '../jobs/options.ts';
import { breathe } from '../jobs/pace.ts';
import type { JobParts } from '../jobs/parts.ts';
import { type BrainRecord, BrainWriter } from '../merge/brain-writer.ts';
import { redactRecord } from '../records/redact-record.ts';
import { checkRowRecord, isDerivedRow } from '../records/row-record.ts';
import { SECTIONS } from '../records/sections.ts';
import { checkTraceRecord } from '../records/trace-record.ts';
import { withReading } from './detect.ts';
import {
  badRecord,
  type Entry,
  type RawRecord,
  type ReadContext,
  type Reading,
  untilFault,
} from './entry.ts';
import { openSource } from './source.ts';

// A page is one transaction: large enough to be quick, small enough that no other writer waits long.
const PAGE_RECORDS = 1_000;
const PAGE_CHARACTERS = 2_000_000;

export async function runImport(
  parts: JobParts,
  source: ImportSource,
  options: ImportOptions,
): Promise<ImportResult> {
  options.signal?.throwIfAborted();
  const context: ReadContext = { parts, options, progress: { done: 0, total: 0 }, ignored: {} };
  const opened = await openSource(source, parts.brain.path);
  return withReading(opened, context, (reading) => new Import(reading, context).run(opened.name));
}

/** Checks each entry, stores the good ones a page at a time, and keeps the tally. */
class Import {
  readonly #reading: Reading;
  readonly #context: ReadContext;
  readonly #redact: boolean;
  readonly #writer: BrainWriter;
  readonly #result: Omit<ImportResult, 'format' | 'ignored'>;
  /** Each record with its position. */
  readonly #page = new Map<BrainRecord, string>();
  #pageSize = 0;
  #pageEntries = 0;

  constructor(reading: Reading, context: ReadContext) {
    const { brain, vectors } = context.parts;
    const { dedup, link, redact = brain.redact, scope, scopeId } = context.options;
    const others = SECTIONS.filter((section) => section !== 'traces').map((section) => [
      section,
      0,
    ]);

    this.#reading = reading;
    this.#context = context;
    this.#redact = redact ?? false;
    this.#writer = new BrainWriter(brain, { dedup, link, owner: { scope, scopeId }, vectors });
    this.#writer.space = reading.space;
    this.#result = {
      imported: 0,
      skipped: 0,
      failed: 0,
      errors: [],
      conflicted: 0,
      conflicts: [],
      added: Object.fromEntries(others),
    };
  }

  async run(name: string): Promise<ImportResult> {
    try {
      for await (const entry of untilFault(name, this.#reading.entries)) {
        this.#take(entry);
        const full =
          Math.max(this.#page.size, ++this.#pageEntries) >= PAGE_RECORDS ||
          this.#pageSize >= PAGE_CHARACTERS;
        if (full) await this.#flush(false);
      }
      await this.#flush(true);
    } finally {
      this.#result.added.entities -= await this.#writer.finish();
    }
    return { format: this.#reading.format, ...this.#result, ignored: this.#context.ignored };
  }

  #take({ position, read }: Entry): void {
    try {
      const raw = read();
      const now = Date.now();
      for (const record of raw.map((item) => this.#check(item, now))) {
        // The log of another brain's upkeep is nobody's own, so an import for one owner leaves it out.
        if (record.section === 'consolidations' && this.#hasOwner()) continue;
        if (!('row' in record && isDerivedRow(record.row))) this.#page.set(record, position);
      }
      for (const [, { content }] of raw)
        this.#pageSize += typeof content === 'string' ? content.length : 0;
    } catch (error) {
      if (!isTracekeepError(error)) throw error;
      this.#report(position, error);
    }
  }

  #hasOwner(): boolean {
    const { scope, scopeId } = this.#context.options;
    return scope !== undefined || scopeId !== undefined;
  }

  #check([section, given]: RawRecord, now: number): BrainRecord {
    const fields = this.#redact ? redactRecord(given) : given;
    const { options } = this.#context;
    if (section !== 'traces')
      return { section, row: checkRowRecord(section, fields, options, now) };
    const trace = checkTraceRecord(fields, options, now);
    const dimensions = this.#reading.space?.dimensions;
    for (const { length } of trace.embeddings?.values() ?? []) {
      if (length === dimensions) continue;
      throw badRecord(
        `Its embedding has ${length} dimensions, and the source declares ${dimensions ?? 'none'}.`,
      );
    }
    return { section, trace };
  }

  async #flush(last: boolean): Promise<void> {
    const { options, progress } = this.#context;
    const result = this.#result;
    await breathe(options.signal);
    const outcomes =
      this.#page.size > 0 ? await this.#writer.merge([...this.#page.keys()]) : undefined;
    for (const [record, position] of this.#page) {
      const outcome = outcomes?.get(record);
      const conflict = 'trace' in record && this.#writer.conflictOf(record.trace);
      if (conflict && ++result.conflicted <= TRANSFER_LIMITS.reportedErrors) {
        result.conflicts.push({ position, ...conflict });
      }
      if (typeof outcome === 'object') this.#report(position, outcome);
      else if (record.section === 'traces')
        result[outcome === 'stored' ? 'imported' : 'skipped'] += 1;
      else if (outcome === 'stored') result.added[record.section] += 1;
    }
    this.#page.clear();
    this.#pageSize = 0;
    this.#pageEntries = 0;
    const { imported, skipped, failed } = result;
    const fraction = last ? 1 : Math.min(1, progress.done / Math.max(1, progress.total));
    options.onProgress?.({ imported, skipped, failed, fraction });
  }

  #report(position: string, error: TracekeepError): void {
    const { code, message } = error;
    if (++this.#result.failed <= TRANSFER_LIMITS.reportedErrors)
      this.#result.errors.push(namingAs({ position, code, message }, error));
  }
}
