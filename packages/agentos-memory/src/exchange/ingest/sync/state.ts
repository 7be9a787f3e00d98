import type { Brain, Write } from '../../../store/brain/brain.ts';
import type { Owner } from '../../../store/model/trace.ts';
import { hideTraces } from '../../../store/traces/mutations.ts';
import { selectTraces } from '../../../store/traces/select.ts';

/** What a document's row knows of its file. */
export interface KnownFile {
  id: string;
  uri: string;
  format: string;
  content_hash: string;
  stamp: string | null;
  folder: string | null;
  removed_at: number | null;
}

const SELECT = 'SELECT id, uri, format, content_hash, stamp, folder, removed_at';

/** One owner's documents from under a folder, and those that its links led to. `prefix` ends in a separator. */
export function knownIn(
  brain: Brain,
  { scope, scopeId }: Owner,
  folder: string,
  prefix: string,
): Promise<KnownFile[]> {
  return brain.db.all<KnownFile>(
    `${SELECT} FROM ${brain.tables.documents} WHERE scope_id = ? AND scope = ? AND (folder = ? OR substr(uri, 1, ${[...prefix].length}) = ?)`,
    [scopeId, scope, folder, prefix],
  );
}

/**
 * One owner's documents that the sync of another folder keeps, and whose bytes have one of these
 * digests, or whose path from that folder is one of these places.
 */
export function knownElsewhere(
  brain: Brain,
  { scope, scopeId }: Owner,
  folder: string,
  digests: string[],
  places: string[],
): Promise<KnownFile[]> {
  const byBytes = brain.dialect.inList('substr(content_hash, 1, 32)', digests);
  const byPlace = brain.dialect.inList('substr(uri, length(folder) + 1)', places);
  return brain.db.all<KnownFile>(
    `${SELECT} FROM ${brain.tables.documents} WHERE scope_id = ? AND scope = ? AND folder <> ? AND (${byBytes.sql} OR ${byPlace.sql})`,
    [scopeId, scope, folder, ...byBytes.parameters, ...byPlace.parameters],
  );
}

/**
 * Hides the chunks of documents whose files are gone, and gives the files' paths. What was
 * forgotten stays so, and is thus not brought back with the file.
 */
export async function setAside(write: Write, ids: readonly string[]): Promise<string[]> {
  const { brain, db, now } = write;
  const { sql, parameters } = brain.dialect.inList('id', ids);
  const where = `${sql} AND removed_at IS NULL`;
  const gone = await db.all<{ id: string; uri: string }>(
    `SELECT id, uri FROM ${brain.tables.documents} WHERE ${where}`,
    parameters,
  );
  await db.run(`UPDATE ${brain.tables.documents} SET removed_at = ?, stamp = NULL WHERE ${where}`, [
    now,
    ...parameters,
  ]);
  const chunks = await selectTraces(
    brain,
    db,
    brain.dialect.inList(
      'document_id',
      gone.map(({ id }) => id),
    ),
  );
  const visible = chunks.filter(
    ({ forgetReason, validTo }) => !forgetReason && validTo === undefined,
  );
  await hideTraces(
    write,
    visible.map(({ id }) => id),
    'removed',
  );
  return gone.map(({ uri }) => uri);
}
