import { MemoryError } from '../../base/errors.ts';
import type { Vectors } from '../../recall/vectors/vectors.ts';
import type { Brain, Write } from '../../store/brain/brain.ts';
import { writeCounter } from '../../store/brain/counters.ts';
import { markInheritedTags } from '../../store/brain/schema/inherited-tags.ts';
import { sameOwnerSql } from '../../store/graph/edge-rows.ts';
import { FIRST_UNLINKED } from '../../store/graph/mentions.ts';
import type { StoredTrace } from '../../store/model/stored-trace.ts';
import type { Owner } from '../../store/model/trace.ts';
import { insertTraces } from '../../store/traces/mutations.ts';
import type { Row } from '../records/row-record.ts';
import { insertSection, selectRows } from '../records/section-rows.ts';
import { type EmbeddingSpace, type RowSection, SECTIONS } from '../records/sections.ts';
import type { Snapshot } from '../records/snapshot.ts';
import { latestOf, type TraceRecord } from '../records/trace-record.ts';
import { mergeRows } from './merge-rows.ts';
import { TraceMerger } from './merge-traces.ts';
import type { Conflict, MergeState, Outcome } from './outcome.ts';
import { ownersOf } from './owners.ts';

/** A checked record. */
export type BrainRecord =
  { section: 'traces'; trace: TraceRecord } | { section: RowSection; row: Row };

export interface WriterOptions {
  /** Default true. */
  dedup?: boolean | undefined;
  link?: boolean | undefined;
  owner?: Partial<Owner>;
  vectors?: Vectors | undefined;
}

/** Puts records into a brain, a short transaction for each page. Call `finish` at the end. */
export class BrainWriter {
  /** The model of the embeddings that the records carry. */
  space: EmbeddingSpace | undefined;
  readonly #brain: Brain;
  readonly #state: MergeState;
  readonly #traces: TraceMerger;
  readonly #vectors: Vectors | undefined;
  readonly #link: boolean | undefined;
  /** The traces that others were merged into, by the links that came in. */
  readonly #mergeTargets = new Set<string>();
  #warned = false;

  constructor(brain: Brain, { dedup = true, link, owner = {}, vectors }: WriterOptions = {}) {
    const renamed = { traces: new Map(), documents: new Map(), conversations: new Map() };
    this.#brain = brain;
    this.#state = {
      dedup,
      owner,
      renamed,
      changedDocuments: new Set(),
      newEntities: new Set(),
      entityIds: new Map(),
      strayThreads: new Set(),
      conflicts: new WeakMap(),
    };
    this.#traces = new TraceMerger(this.#state);
    this.#vectors = vectors;
    this.#link = link;
  }

  /** Merges records from elsewhere with what the brain holds, and says what became of each. */
  merge(records: readonly BrainRecord[]): Promise<Map<BrainRecord, Outcome>> {
    return this.#write(async (write) => {
      write.link = this.#link;
      this.#state.startChange ??= write.startChange;
      const all = new Map<BrainRecord, Outcome>();
      for (const section of SECTIONS) {
        const part = records.filter((record) => record.section === section);
        if (part.length === 0) continue;
        const outcomes = await (section === 'traces'
          ? this.#mergeTraces(
              write,
              part.flatMap((record) => ('trace' in record ? record.trace : [])),
            )
          : this.#mergeRows(
              write,
              section,
              part.flatMap((record) => ('row' in record ? [record.row] : [])),
            ));
        for (const [at, record] of part.entries()) all.set(record, outcomes[at] as Outcome);
      }
      return all;
    });
  }

  /** How a trace that has been merged disagreed with the one here, if it did. */
  conflictOf(record: TraceRecord): Conflict | undefined {
    return this.#state.conflicts.get(record);
  }

  /**
   * Copies a snapshot exactly, into a bare brain: an open memory would link each trace to its
   * entities a second time. Ids that are stored already are passed over, so it can be resumed.
   */
  async copy(snapshot: Snapshot): Promise<void> {
    this.space = snapshot.space;
    if (await snapshot.hasUnlinkedTraces()) {
      await this.#write(({ db, brain }) => writeCounter(db, brain.tables, FIRST_UNLINKED, 1));
    }
    for (const section of SECTIONS) {
      if (section === 'traces') {
        for await (const page of snapshot.traces())
          await this.#write((write) => this.#copyTraces(write, page));
        continue;
      }
      for await (const page of snapshot.rows(section)) {
        await this.#write(async (write) => {
          const stored = new Set(
            (await selectRows(write, section, 'id', page)).map(({ id }) => id),
          );
          await insertSection(
            write,
            section,
            page.filter(({ id }) => !stored.has(id)),
          );
        });
      }
    }
  }

  /**
   * Saves the brain. First it removes the new entities that exist only for traces which turned out
   * to be forgotten here, and says how many.
   */
  async finish(): Promise<number> {
    const { tables, dialect } = this.#brain;
    const { sql, parameters } = dialect.inList('n.id', [...this.#state.newEntities]);
    const unused = `DELETE FROM ${tables.nodes} AS n WHERE ${sql} AND n.implicit = 1
      AND NOT EXISTS (SELECT 1 FROM ${tables.edges} e WHERE e.target_id = n.id AND ${sameOwnerSql('e', 'n')})
      AND NOT EXISTS (SELECT 1 FROM ${tables.edges} e WHERE e.source_id = n.id AND ${sameOwnerSql('e', 'n')})`;
    const removed =
      this.#state.newEntities.size > 0
        ? await this.#write(({ db }) => db.run(unused, parameters))
        : undefined;
    // An export of format 1 does not say which tags came only from a merge.
    if (this.#mergeTargets.size > 0) {
      const targets = dialect.inList('t.id', [...this.#mergeTargets]);
      await this.#write(({ db }) => markInheritedTags(db, tables, targets));
    }
    await this.#brain.save();
    return removed?.changes ?? 0;
  }

  #write<T>(fn: (write: Write) => Promise<T>): Promise<T> {
    return this.#brain.write(fn, { deferSave: true });
  }

  async #copyTraces(write: Write, page: TraceRecord[]): Promise<void> {
    const stored = await ownersOf(
      write,
      'traces',
      page.map((record) => latestOf(record).id),
    );
    const fresh = page.filter((record) => !stored.has(latestOf(record).id));
    for (const { versions } of fresh) for (const version of versions) version.arrival = 0;
    await this.#insertTraces(write, fresh);
  }

  async #mergeTraces(write: Write, records: TraceRecord[]): Promise<Outcome[]> {
    const { outcomes, fresh } = await this.#traces.merge(write, records);
    await this.#insertTraces(write, fresh);
    return outcomes;
  }

  async #mergeRows(write: Write, section: RowSection, rows: Row[]): Promise<Outcome[]> {
    const { outcomes, fresh } = await mergeRows(write, section, rows, this.#state);
    await insertSection(write, section, fresh);
    for (const { origin, target_id } of fresh) {
      if (origin === 'duplicate') this.#mergeTargets.add(String(target_id));
    }
    if (section === 'messages') await touchConversations(write, fresh);
    return outcomes;
  }

  async #insertTraces(write: Write, records: TraceRecord[]): Promise<void> {
    const rows: StoredTrace[] = [];
    const entries: { key: number; embedding: Float32Array }[] = [];
    for (const { versions, embeddings } of records) {
      // The key that the first version is about to get.
      const arrival = write.lastChange + rows.length + 1;
      for (const trace of versions) {
        trace.arrival ||= arrival;
        rows.push(trace);
        const embedding = embeddings?.get(trace.version);
        if (embedding) entries.push({ key: write.lastChange + rows.length, embedding });
      }
    }
    await insertTraces(write, rows);
    this.#vectors?.embedLater(write);
    if (entries.length === 0 || !this.space || !this.#vectors) return;
    if ((await this.#vectors.put(write, this.space.model, entries)) > 0 || this.#warned) return;
    this.#warned = true;
    const message =
      "The source's embeddings are from another model than this brain's and were left out. Its memories are imported, and an embedder will embed them anew.";
    this.#brain.warn(new MemoryError('EMBEDDING_MISMATCH', message));
  }
}

/** A later export of a chat adds messages to a conversation that is stored already. */
async function touchConversations({ brain, db }: Write, messages: Row[]): Promise<void> {
  if (messages.length === 0) return;
  const ids = new Set(messages.map((row) => String(row.conversation_id)));
  const { sql, parameters } = brain.dialect.inList('id', [...ids]);
  const latest = `(SELECT max(sent_at) FROM ${brain.tables.messages} WHERE conversation_id = c.id)`;
  await db.run(
    `UPDATE ${brain.tables.conversations} AS c SET last_activity = ${latest} WHERE ${sql} AND last_activity < ${latest}`,
    parameters,
  );
}
