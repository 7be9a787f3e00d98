import { groupBy } from '../../../base/group-by.ts';
import type { Brain } from '../../../store/brain/brain.ts';
import { selectTraces } from '../../../store/traces/select.ts';
import type { Candidate } from '../candidate.ts';
import type { Chunk } from '../chunking/chunk.ts';
import type { KnownFile } from './state.ts';

export const digestOf = ({ content_hash }: KnownFile): string => content_hash.slice(0, 32);

const nameOf = (path: string) =>
  path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);

/**
 * Pairs files that have new bytes with the documents that had those bytes and have lost them. Of
 * several copies, those with the same name go together, as when their folder is renamed.
 */
export function pairByBytes(
  arrived: Map<Candidate, string>,
  departed: KnownFile[],
): Map<Candidate, KnownFile> {
  const pairs = new Map<Candidate, KnownFile>();
  const taken = new Set<KnownFile>();
  // Backwards, so that `pop` takes the file that went last, and of those the first by its path.
  const order = (a: KnownFile, b: KnownFile) =>
    (a.removed_at ?? Number.MAX_VALUE) - (b.removed_at ?? Number.MAX_VALUE) ||
    (a.uri < b.uri ? 1 : -1);
  for (const keyOf of [nameOf, () => '']) {
    const free = departed.filter((known) => !taken.has(known)).sort(order);
    const byKey = groupBy(free, (known) => digestOf(known) + keyOf(known.uri));
    for (const [file, digest] of arrived) {
      const known = pairs.has(file) ? undefined : byKey.get(digest + keyOf(file.uri))?.pop();
      if (!known) continue;
      pairs.set(file, known);
      taken.add(known);
    }
  }
  return pairs;
}

/** For a file that was renamed and edited: finds the vanished document that has half of its chunks. */
export function pairerByText(
  brain: Brain,
  vanished: Set<KnownFile>,
): (chunks: Chunk[]) => Promise<KnownFile | undefined> {
  const load = async () => {
    const byId = new Map([...vanished].map((known) => [known.id, known]));
    const { sql, parameters } = brain.dialect.inList('document_id', [...byId.keys()]);
    const rows = await selectTraces(brain, brain.db, { sql: `${sql} AND version = 1`, parameters });
    const chunks = rows.map(({ content, source }) => ({
      content,
      known: byId.get(source?.documentId ?? ''),
    }));
    return {
      byText: groupBy(chunks, ({ content }) => content),
      byFile: groupBy(chunks, ({ known }) => known),
    };
  };
  let loaded: ReturnType<typeof load> | undefined;
  return async (chunks) => {
    if (vanished.size === 0) return undefined;
    loaded ??= load();
    const { byText, byFile } = await loaded;
    const shared = new Map<KnownFile, number>();
    for (const text of new Set(chunks.map((chunk) => chunk.text))) {
      for (const known of new Set(byText.get(text)?.map((chunk) => chunk.known))) {
        if (known && vanished.has(known)) shared.set(known, (shared.get(known) ?? 0) + 1);
      }
    }
    const [best, count = 0] = [...shared].sort((a, b) => b[1] - a[1])[0] ?? [];
    if (!best || count * 2 < (byFile.get(best)?.length ?? 0)) return undefined;
    vanished.delete(best);
    return best;
  };
}
