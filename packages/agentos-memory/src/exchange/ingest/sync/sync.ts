import { folderAt } from '#platform/exchange/ingest/files';
import type { Brain } from '../../../store/brain/brain.ts';
import type { Candidate, Folder } from '../candidate.ts';
import { digest, documentId } from '../digest.ts';
import type { LoaderRegistry } from '../loaders/registry.ts';
import type { IngestSettings } from '../options.ts';
import { moveDocuments } from '../relocate.ts';
import type { IngestResult } from '../result.ts';
import { IngestRun } from '../run.ts';
import { digestOf, pairByBytes, pairerByText } from './renames.ts';
import { type KnownFile, knownElsewhere, knownIn, setAside } from './state.ts';

const DOCUMENTS_PER_WRITE = 256;

/** An editor that saves may leave no file for a moment. */
const SETTLE_MS = 50;

/** Makes one owner's documents from a folder match it. */
export async function syncFolder(
  brain: Brain,
  source: string,
  settings: IngestSettings,
  loaders: LoaderRegistry,
): Promise<IngestResult> {
  const folder = await folderAt(source, settings, loaders);
  const known = new Map(
    (await knownIn(brain, settings, folder.path, folder.prefix)).map((row) => [row.uri, row]),
  );
  const renamed: { from: string; to: string }[] = [];
  const vanished = new Set<KnownFile>();
  const emptied: string[] = [];
  const pairByText = pairerByText(brain, vanished);
  const run = new IngestRun(brain, settings, loaders, {
    folder: folder.path,
    async predecessorOf({ uri }, chunks) {
      const earlier = await pairByText(chunks);
      if (earlier) renamed.push({ from: earlier.uri, to: uri });
      return earlier?.id;
    },
    onWithdrawn: (id) => emptied.push(id),
  });

  const pending: Candidate[] = [];
  const unchanged: string[] = [];
  const seen = new Set<KnownFile | undefined>();
  const shapes = new Map<string, string>();
  for (const file of folder.files) {
    const row = file.skipped ? undefined : known.get(file.uri);
    seen.add(row);
    if (row && row.stamp === file.stamp && row.removed_at === null) {
      const format = settings.format ?? file.loader?.format ?? row.format;
      if (!shapes.has(format)) shapes.set(format, await run.shapeOf(format));
      if (row.content_hash.endsWith(`-${shapes.get(format)}`)) {
        unchanged.push(file.path);
        continue;
      }
    }
    pending.push(file);
  }

  const changed = pending.filter(({ skipped }) => !skipped);
  const missing = await goneFrom(
    folder,
    [...known.values()].filter((row) => !seen.has(row)),
  );
  const isEmpty = folder.isEmpty && missing.some(({ removed_at }) => removed_at === null);
  const { moves, goneElsewhere } = await findMoves(
    brain,
    settings,
    folder,
    known,
    changed,
    missing,
  );
  if (moves.length > 0)
    await brain.write((write) => moveDocuments(write, moves), { deferSave: true });
  for (const { from, uri } of moves) renamed.push({ from: from.uri, to: uri });
  const moved = new Set(moves.map(({ from }) => from));
  for (const row of isEmpty ? [] : [...missing, ...goneElsewhere])
    if (row.removed_at === null && !moved.has(row)) vanished.add(row);

  const result = await run.take(pending, unchanged);
  // Their drive may only be unmounted.
  for (const row of goneElsewhere) vanished.delete(row);
  const removed: string[] = [];
  const ids = [...vanished].map(({ id }) => id).concat(emptied);
  for (let start = 0; start < ids.length; start += DOCUMENTS_PER_WRITE) {
    const page = ids.slice(start, start + DOCUMENTS_PER_WRITE);
    removed.push(...(await brain.write((write) => setAside(write, page))));
  }
  if (isEmpty) {
    const message =
      'The folder is empty, as a drive that is not mounted would be, so nothing was removed. If its files are gone for good, remove their documents.';
    result.warnings.push({ path: folder.path, message });
  }
  return { ...result, renamed, removed: removed.sort() };
}

async function goneFrom(folder: Folder, unseen: KnownFile[]): Promise<KnownFile[]> {
  const gone = unseen.filter(({ uri }) => !folder.stillHas(uri));
  if (gone.every(({ removed_at }) => removed_at !== null)) return gone;
  await new Promise((resolve) => setTimeout(resolve, SETTLE_MS));
  return gone.filter(({ uri }) => !folder.stillHas(uri));
}

/**
 * Files that hold the very bytes of a document from another path, which has lost them, and the
 * documents gone from other folders that a new file may be.
 */
async function findMoves(
  brain: Brain,
  settings: IngestSettings,
  folder: Folder,
  known: Map<string, KnownFile>,
  changed: Candidate[],
  missing: KnownFile[],
): Promise<{ moves: { from: KnownFile; id: string; uri: string }[]; goneElsewhere: KnownFile[] }> {
  if (changed.length === 0) return { moves: [], goneElsewhere: [] };
  const arrived = new Map<Candidate, string>();
  const rewritten: KnownFile[] = [];
  for (const file of changed) {
    settings.signal?.throwIfAborted();
    // A file that cannot be read is reported when its turn comes.
    const bytes = await file.read().catch(() => undefined);
    const [now, row] = [bytes?.length ? await digest(bytes) : undefined, known.get(file.uri)];
    if (!now || (row && digestOf(row) === now)) continue;
    arrived.set(file, now);
    if (row) rewritten.push(row);
  }
  // The whole folder may be the one that was moved.
  const places = changed.flatMap(({ uri }) =>
    known.has(uri) ? [] : uri.slice(folder.path.length),
  );
  const elsewhere = await knownElsewhere(
    brain,
    settings,
    folder.path,
    [...arrived.values()],
    places,
  );
  const goneElsewhere = elsewhere.filter(({ uri }) => !known.has(uri) && folder.isGone(uri));
  // A file that was copied and then edited has not moved. One whose name another has taken has.
  const inodeOf = ({ stamp }: { stamp?: string | null }) => stamp?.split(' ')[0];
  const inodes = new Set([...arrived].map(([file, now]) => `${inodeOf(file)} ${now}`));
  const pairs = pairByBytes(arrived, [
    ...missing,
    ...goneElsewhere,
    ...rewritten.filter((row) => inodes.has(`${inodeOf(row)} ${digestOf(row)}`)),
  ]);
  const moves = await Promise.all(
    [...pairs].map(async ([{ uri }, from]) => ({ from, id: await documentId(settings, uri), uri })),
  );
  return { moves, goneElsewhere };
}
