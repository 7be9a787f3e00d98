import { groupBy } from '../../base/group-by.ts';
import type { Write } from '../../store/brain/brain.ts';
import { insertRows } from '../../store/model/rows.ts';
import { insertTraces } from '../../store/traces/mutations.ts';
import { selectTraces } from '../../store/traces/select.ts';
import { storedStates } from './documents.ts';
import { type ChunkedDocument, type Reconciled, reconcile } from './reconcile.ts';
import { moveDocuments } from './relocate.ts';

/** How a sync knows a file again without reading it. */
export interface Stamped {
  id: string;
  /** Of the bytes, and of every option that shapes the chunks. */
  hash: string;
  stamp?: string;
  folder?: string;
}

export interface NewDocument extends ChunkedDocument, Stamped {
  format: string;
  /** The id that it had under its earlier name. */
  predecessor?: string;
}

/** Stores documents in place of their earlier selves, and says what became of each one that changed. */
export async function storeDocuments(
  write: Write,
  documents: readonly NewDocument[],
): Promise<Map<string, Reconciled>> {
  const { brain, db, now } = write;
  const moves = documents.flatMap(({ predecessor, id, uri }) =>
    predecessor ? { from: { id: predecessor }, id, uri } : [],
  );
  if (moves.length > 0) await moveDocuments(write, moves);
  // Asked again under the lock: another call may have stored the same file meanwhile.
  const states = await storedStates(
    brain,
    db,
    documents.map(({ id }) => id),
  );
  const changed = documents.filter(({ id, hash }) => states.get(id)?.current !== hash);
  const ids = changed.map(({ id }) => id);
  const earlier = groupBy(
    await selectTraces(brain, db, brain.dialect.inList('document_id', ids)),
    (row) => row.source?.documentId,
  );

  const outcomes = new Map<string, Reconciled>();
  for (const document of changed) {
    const { id, hash } = document;
    outcomes.set(
      id,
      await reconcile(write, document, earlier.get(id) ?? [], states.get(id)?.hash === hash),
    );
  }
  await insertTraces(
    write,
    [...outcomes.values()].flatMap(({ fresh }) => fresh),
  );

  const { sql, parameters } = brain.dialect.inList('id', ids);
  await db.run(`DELETE FROM ${brain.tables.documents} WHERE ${sql}`, parameters);
  const rows = changed.map((document) => ({
    id: document.id,
    scope: document.scope,
    scope_id: document.scopeId,
    uri: document.uri,
    title: document.title ?? null,
    format: document.format,
    content_hash: document.hash,
    chunk_count: document.chunks.length,
    metadata: JSON.stringify(document.metadata),
    ingested_at: now,
    stamp: document.stamp ?? null,
    folder: document.folder ?? null,
  }));
  if (rows[0])
    await insertRows(db, brain.tables.documents, Object.keys(rows[0]), rows.map(Object.values));
  return outcomes;
}

/** For files that were touched and not changed. */
export async function restamp({ brain, db }: Write, files: readonly Stamped[]): Promise<void> {
  for (const { id, hash, stamp, folder } of files) {
    await db.run(
      `UPDATE ${brain.tables.documents} SET stamp = ?, folder = ? WHERE id = ? AND content_hash = ? AND removed_at IS NULL`,
      [stamp, folder, id, hash],
    );
  }
}
