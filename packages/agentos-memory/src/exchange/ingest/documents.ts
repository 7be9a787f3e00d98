import type { StorageAdapter } from '@tracekeep/sql-storage-core';
import { MemoryError } from '../../base/errors.ts';
import {
  type Checks,
  checkBoolean,
  checkId,
  checkOptions,
  integerFrom,
} from '../../base/input/checks.ts';
import type { Metadata } from '../../base/input/json.ts';
import type { Brain, Write } from '../../store/brain/brain.ts';
import { readJson } from '../../store/model/rows.ts';
import type { MemoryScope, Owner } from '../../store/model/trace.ts';
import { eraseTraces } from '../../store/traces/mutations.ts';
import { assertAllSet } from '../../store/traces/purge-guards.ts';
import { writeAndScrub } from '../../store/traces/scrub.ts';
import { selectTraces } from '../../store/traces/select.ts';
import { OWNER_CHECKS } from '../../store/traces/trace-input.ts';
import { MOVED } from './relocate.ts';

/** An ingested file. Its chunks are the traces whose `source.documentId` is its id. */
export interface MemoryDocument extends Owner {
  id: string;
  /** The file's absolute path or name, or the URL. */
  uri: string;
  title?: string;
  format: string;
  chunkCount: number;
  metadata: Metadata;
  /** When it last changed, in epoch milliseconds. */
  ingestedAt: number;
  /** When a sync found its file gone. Its chunks are hidden until the file returns. */
  removedAt?: number;
}

export interface ListDocumentsOptions extends Partial<Owner> {
  /** Default: all of them. */
  limit?: number;
  offset?: number;
  /** Also those whose files a sync found gone. */
  includeRemoved?: boolean;
}

interface DocumentRow {
  id: string;
  scope: MemoryScope;
  scope_id: string;
  uri: string;
  title: string | null;
  format: string;
  chunk_count: number;
  metadata: unknown;
  ingested_at: number;
  removed_at?: number | null;
}

const LIST_CHECKS: Checks<ListDocumentsOptions> = {
  ...OWNER_CHECKS,
  limit: integerFrom(0),
  offset: integerFrom(0),
  includeRemoved: checkBoolean,
};

const OWNED = 'scope = COALESCE(?, scope) AND scope_id = COALESCE(?, scope_id)';

export async function listDocuments(
  brain: Brain,
  options?: ListDocumentsOptions,
): Promise<MemoryDocument[]> {
  const { scope, scopeId, limit, offset, includeRemoved } = checkOptions(options, LIST_CHECKS);
  const present = includeRemoved || brain.format < 2 ? '' : 'AND removed_at IS NULL';
  const rows = await brain.db.all<DocumentRow>(
    `SELECT * FROM ${brain.tables.documents} WHERE ${OWNED} ${present} ORDER BY ingested_at DESC, id LIMIT ? OFFSET ?`,
    [scope ?? null, scopeId ?? null, limit ?? Number.MAX_SAFE_INTEGER, offset ?? 0],
  );
  return rows.map(toDocument);
}

export async function getDocument(
  brain: Brain,
  id: string,
  owner?: Partial<Owner>,
): Promise<MemoryDocument | null> {
  const row = await brain.db.get<DocumentRow>(
    `SELECT * FROM ${brain.tables.documents} WHERE id = ? AND ${OWNED}`,
    idAndOwner(id, owner),
  );
  return row ? toDocument(row) : null;
}

export async function removeDocument(
  brain: Brain,
  id: string,
  owner?: Partial<Owner>,
): Promise<number> {
  const parameters = idAndOwner(id, owner);
  assertAllSet(owner);
  return writeAndScrub(brain, async (write) => {
    const { changes } = await write.db.run(
      `DELETE FROM ${brain.tables.documents} WHERE id = ? AND ${OWNED}`,
      parameters,
    );
    if (changes === 0) {
      throw new MemoryError(
        'NOT_FOUND',
        `No document has the id ${JSON.stringify(id)}. List the documents to find the id.`,
      );
    }
    const rows = await selectTraces(brain, write.db, { sql: 'document_id = ?', parameters: [id] });
    write.scrub = true;
    await eraseTraces(write, rows);
    return new Set(rows.map((row) => row.id)).size;
  });
}

export interface DocumentState {
  /** What it was last made from. */
  hash: string;
  /** The same, unless its file has been removed or renamed since. */
  current: string | undefined;
}

export async function storedStates(
  brain: Brain,
  db: StorageAdapter,
  ids: readonly string[],
): Promise<Map<string, DocumentState>> {
  const { sql, parameters } = brain.dialect.inList('id', ids);
  const rows = await db.all<
    Pick<DocumentRow, 'id' | 'removed_at'> & { content_hash: string; stamp: string | null }
  >(
    `SELECT id, content_hash, stamp, removed_at FROM ${brain.tables.documents} WHERE ${sql}`,
    parameters,
  );
  return new Map(
    rows.map(({ id, content_hash: hash, stamp, removed_at }) => [
      id,
      { hash, current: removed_at === null && stamp !== MOVED ? hash : undefined },
    ]),
  );
}

/** Recounts documents whose chunks were purged. With its last chunk go a document's name and title. */
export async function followPurge({ brain, db, erased, scrub }: Write): Promise<void> {
  const ids = new Set(scrub ? erased.flatMap(({ source }) => source?.documentId ?? []) : []);
  if (ids.size === 0) return;
  const { documents, traces } = brain.tables;
  const { sql, parameters } = brain.dialect.inList('id', [...ids]);
  const count = `SELECT count(DISTINCT t.id) FROM ${traces} t WHERE t.document_id = d.id`;
  const inFile = `${count} AND (d.removed_at IS NOT NULL OR t.hidden IS NULL OR t.hidden <> 'removed')`;
  await db.run(`UPDATE ${documents} AS d SET chunk_count = (${inFile}) WHERE ${sql}`, parameters);
  await db.run(`DELETE FROM ${documents} AS d WHERE (${count}) = 0 AND ${sql}`, parameters);
}

function idAndOwner(id: string, owner: Partial<Owner> | undefined): unknown[] {
  const { scope, scopeId } = checkOptions(owner, OWNER_CHECKS);
  return [checkId(id, 'id'), scope ?? null, scopeId ?? null];
}

function toDocument(row: DocumentRow): MemoryDocument {
  return {
    id: row.id,
    uri: row.uri,
    ...(row.title !== null && { title: row.title }),
    format: row.format,
    scope: row.scope,
    scopeId: row.scope_id,
    chunkCount: row.chunk_count,
    metadata: readJson<Metadata>(row.metadata),
    ingestedAt: row.ingested_at,
    ...(typeof row.removed_at === 'number' && { removedAt: row.removed_at }),
  };
}
