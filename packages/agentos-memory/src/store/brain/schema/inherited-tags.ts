import type { SqlFragment, StorageAdapter } from '@tracekeep/sql-storage-core';
import { readJson } from '../../model/rows.ts';
import type { Tables } from './tables.ts';

/**
 * Format 1 did not record which tags a trace had from a merge, and a purge by tag must know. Such a
 * tag first shows in the version that the merge's own write made. `among` narrows the traces `t`.
 */
export async function markInheritedTags(
  db: StorageAdapter,
  { traces, edges }: Tables,
  among: SqlFragment = { sql: '1 = 1', parameters: [] },
): Promise<void> {
  const rows = await db.all<{ id: string; gained: unknown; held: unknown }>(
    `SELECT t.id, t.tags AS gained, earlier.tags AS held FROM ${edges} e
     JOIN ${traces} t ON t.id = e.target_id AND t.updated_at = e.created_at
     JOIN ${traces} earlier ON earlier.id = t.id AND earlier.version = t.version - 1
     WHERE e.origin = 'duplicate' AND ${among.sql} AND NOT EXISTS
       (SELECT 1 FROM ${traces} marked WHERE marked.id = t.id AND marked.inherited_tags IS NOT NULL)`,
    among.parameters,
  );
  const inherited = new Map<string, Set<string>>();
  for (const { id, gained, held } of rows) {
    const own = readJson<string[]>(held);
    for (const tag of readJson<string[]>(gained)) {
      if (!own.includes(tag)) inherited.set(id, (inherited.get(id) ?? new Set()).add(tag));
    }
  }
  for (const [id, tags] of inherited) {
    await db.run(
      `UPDATE ${traces} SET inherited_tags = ? WHERE id = ? AND (valid_to IS NULL OR superseded_by IS NOT NULL)`,
      [JSON.stringify([...tags]), id],
    );
  }
}
