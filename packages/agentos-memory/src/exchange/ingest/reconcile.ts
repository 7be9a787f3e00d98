import { groupBy } from '../../base/group-by.ts';
import type { Write } from '../../store/brain/brain.ts';
import { isCurrent, type StoredTrace } from '../../store/model/stored-trace.ts';
import type { MemoryType, Owner, TraceSource } from '../../store/model/trace.ts';
import { eraseTraces, hideTraces, newTrace, unhideTraces } from '../../store/traces/mutations.ts';
import { canonical, updateTrace } from '../../store/traces/versions.ts';
import { placeOf } from './loaders/types.ts';
import type { Prepared } from './prepare.ts';
import { changeSource } from './relocate.ts';

export interface ChunkedDocument extends Prepared, Owner {
  id: string;
  uri: string;
  type: MemoryType;
}

export interface Reconciled {
  /** For the caller to insert. */
  fresh: StoredTrace[];
  /** How many chunks that somebody had worked on were hidden, because their text left the file. */
  setAside: number;
}

/** One trace: its versions, the oldest first. */
interface Stored {
  versions: StoredTrace[];
  latest: StoredTrace;
  /** The file's text, whatever an `update` has made of it since. */
  text: string;
}

/**
 * Makes a document's stored `rows` match its chunks. A chunk with the same text stays the same
 * trace: it keeps its id and its strength, or stays forgotten. With `sameFile`, the bytes and the
 * options are those of last time, so tags and metadata that were edited since are left alone.
 */
export async function reconcile(
  write: Write,
  document: ChunkedDocument,
  rows: StoredTrace[],
  sameFile: boolean,
): Promise<Reconciled> {
  const { id: documentId, uri, title, scope, scopeId, type, tags, metadata, occurredAt } = document;
  const wanted = groupBy(document.chunks, ({ text }) => text);
  const byText = groupBy(tracesOf(rows), ({ text }) => text);
  const gone: Stored[] = [];
  const indexOf = ({ latest }: Stored) => latest.source?.chunkIndex ?? 0;
  for (const [text, alike] of byText) {
    alike.sort(
      (a, b) => Number(wasWorkedOn(b)) - Number(wasWorkedOn(a)) || indexOf(a) - indexOf(b),
    );
    for (const spare of alike.splice(wanted.get(text)?.length ?? 0)) gone.push(spare);
    // Backwards, so that `pop` takes the earliest.
    alike.sort((a, b) => indexOf(b) - indexOf(a));
  }

  const fresh: StoredTrace[] = [];
  const kept: { trace: StoredTrace; source: TraceSource }[] = [];
  const shared = { type, tags, metadata, ...(occurredAt !== undefined && { occurredAt }) };
  for (const [chunkIndex, chunk] of document.chunks.entries()) {
    const { text: content, heading } = chunk;
    const source: TraceSource = { documentId, chunkIndex, uri, title, heading, ...placeOf(chunk) };
    const latest = byText.get(content)?.pop()?.latest;
    if (latest) kept.push({ trace: await move(write, latest, source), source });
    else fresh.push(newTrace({ content, scope, scopeId, source, ...shared }, write.now));
  }

  // A file may be half written, and what people did to its chunks cannot be read from it again.
  const erased = gone.filter((trace) => !wasWorkedOn(trace)).flatMap(({ versions }) => versions);
  const hidden = gone
    .filter((trace) => wasWorkedOn(trace) && isCurrent(trace.latest, write.now))
    .map(({ latest }) => latest.id);
  const returned = new Set(
    kept.flatMap(({ trace }) => (trace.forgetReason === 'removed' ? trace.id : [])),
  );
  if (erased.length > 0) await eraseTraces(write, erased);
  if (hidden.length > 0) await hideTraces(write, hidden, 'removed');
  if (returned.size > 0) await unhideTraces(write, [...returned]);

  // Names, titles, headings and tags are indexed, so a change to one of them is a new version.
  for (const { trace: before, source } of kept) {
    const trace = returned.has(before.id)
      ? { ...before, forgetReason: undefined, forgottenAt: undefined }
      : before;
    const changes = { ...(!sameFile && shared), source };
    if (isCurrent(trace, write.now)) await updateTrace(write, trace, changes);
  }
  return { fresh, setAside: hidden.length };
}

function tracesOf(rows: StoredTrace[]): Stored[] {
  const byId = groupBy(
    rows.sort((a, b) => a.version - b.version),
    ({ id }) => id,
  );
  return Array.from(byId.values(), (versions) => ({
    versions,
    latest: versions.at(-1) as StoredTrace,
    text: versions[0]?.content ?? '',
  }));
}

function wasWorkedOn({ versions: [first], latest, text }: Stored): boolean {
  return (
    latest.pinned ||
    latest.expiresAt !== undefined ||
    latest.content !== text ||
    latest.importance !== first?.importance ||
    latest.forgetReason === 'forgotten' ||
    latest.supersededBy !== undefined
  );
}

/** A chunk's position is in no index, so it can change in place. */
async function move(write: Write, row: StoredTrace, to: TraceSource): Promise<StoredTrace> {
  if (!row.source) return row;
  const { chunkIndex, page, row: line, slide, cell, startMs, endMs } = to;
  const source = { ...row.source, chunkIndex, page, row: line, slide, cell, startMs, endMs };
  return canonical(source) === canonical(row.source) ? row : changeSource(write, row, source);
}
