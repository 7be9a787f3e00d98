import { groupBy } from '../../base/group-by.ts';
import type { Write } from '../../store/brain/brain.ts';
import { newId } from '../../store/brain/ids.ts';
import type { StoredTrace } from '../../store/model/stored-trace.ts';
import { isSummary } from '../../store/summaries.ts';
import { fingerprintOf, sameIdentity } from '../../store/traces/identity.ts';
import { changeTraces } from '../../store/traces/mutations.ts';
import { isOwnedBy, selectTraces } from '../../store/traces/select.ts';
import { derivedId } from '../records/derived-id.ts';
import { latestOf, type TraceRecord } from '../records/trace-record.ts';
import { conflictOf, hasNewText, looseText, setApart } from './conflicts.ts';
import { type MergeState, type Outcome, ownerKey } from './outcome.ts';
import { ownersOf } from './owners.ts';
import { confineThreads } from './threads.ts';

const REFERENCES = ['supersedes', 'supersededBy', 'mergedInto', 'lineage'] as const;

/** Decides which traces a brain lacks. It only ever adds: nothing is hidden, restored or overwritten. */
export class TraceMerger {
  readonly #state: MergeState;
  /** Traces of this source that have a past. An old or hidden text of theirs is nobody's duplicate. */
  readonly #withPast = new Set<string>();
  /** Owners who have since taken back some of the source's words, which its summaries may quote. */
  readonly #retractors = new Set<string>();

  readonly #copies = new Set<string>();

  constructor(state: MergeState) {
    this.#state = state;
  }

  /** `fresh` is what the caller must insert. */
  async merge(
    write: Write,
    records: readonly TraceRecord[],
  ): Promise<{ outcomes: Outcome[]; fresh: TraceRecord[] }> {
    const { dedup, renamed, changedDocuments } = this.#state;
    const outdated = new Set(
      records.filter((record) => changedDocuments.has(latestOf(record).source?.documentId ?? '')),
    );
    await this.#confineDocuments(write, records);
    await confineThreads(write, records, this.#state);
    const ids = records.flatMap((record) => (record.anonymous ? [] : latestOf(record).id));
    const byId = await load(write, 'id', ids);
    const entities = await ownersOf(write, 'nodes', ids);
    const prints = (dedup ? records.map(latestOf) : []).flatMap((trace) =>
      trace.dedup === false ? [] : trace.fingerprint,
    );
    const byPrint = await load(write, 'fingerprint', prints);

    const outcomes: Outcome[] = [];
    const fresh: TraceRecord[] = [];
    const continued: [stored: StoredTrace, ended: StoredTrace][] = [];
    for (const record of records) {
      const latest = latestOf(record);
      const given = latest.id;
      const entity = entities.get(given);
      const isEntity = entity !== undefined && isOwnedBy(entity, latest);
      const id =
        byId.has(given) || isEntity ? await freeOrOwnId(write, record, byId, isEntity) : given;
      const stored = byId.get(id)?.reduce((a, b) => (b.version > a.version ? b : a));
      const twin = this.#twinOf(record, byPrint.get(latest.fingerprint));
      const ended = stored && !twin ? endOf(stored, record) : undefined;
      for (const version of record.versions) version.id = id;
      if (record.versions.length > 1 || !isLive(latest)) this.#withPast.add(id);
      const finalId = stored?.id ?? twin?.id ?? id;
      if (finalId !== given && !record.anonymous) renamed.traces.set(given, finalId);

      const here = stored ?? twin;
      if (here && !ended && isLive(latest) && !(isLive(here) && sameIdentity(here, latest))) {
        this.#retractors.add(ownerKey(latest));
      }
      const withdrawn = isSummary(latest) && this.#retractors.has(ownerKey(latest));
      // A chunk can be read from its file again, but a correction cannot.
      if ((outdated.has(record) && !isCorrected(record)) || withdrawn) {
        outcomes.push('present');
        continue;
      }
      if (outdated.has(record) || (here && !ended)) {
        const copy = here
          ? await this.#reconcile(write, record, stored ? (byId.get(id) ?? []) : [here], twin)
          : await this.#unlessStored(write, setApart(record));
        if (copy) fresh.push(copy);
        outcomes.push(copy ? 'stored' : 'present');
        continue;
      }
      if (stored && ended) {
        continued.push([stored, ended]);
        const others = byPrint.get(stored.fingerprint)?.filter(({ key }) => key !== stored.key);
        byPrint.set(stored.fingerprint, others ?? []);
        const versions = record.versions.filter(({ version }) => version > ended.version);
        for (const version of versions) version.arrival = stored.arrival;
        fresh.push({ ...record, versions });
      } else {
        fresh.push(record);
      }
      outcomes.push('stored');
      byId.set(id, record.versions);
      if (dedup && latest.dedup !== false && !byPrint.get(latest.fingerprint)?.push(latest)) {
        byPrint.set(latest.fingerprint, [latest]);
      }
    }

    const written = fresh.flatMap(({ versions }) => versions);
    await this.#confineReferences(write, [...written, ...continued.map(([, ended]) => ended)]);
    for (const [{ key, id, lineage }, ended] of continued) {
      const values = { valid_to: ended.validTo, superseded_by: ended.supersededBy ?? null };
      await changeTraces(write, { sql: 'key = ?', parameters: [key] }, values);
      const shared = {
        lineage: lineage ?? ended.lineage ?? null,
        expires_at: ended.expiresAt ?? null,
      };
      await changeTraces(write, { sql: 'id = ?', parameters: [id] }, shared);
    }
    return { outcomes, fresh: fresh.filter(({ versions }) => versions.length > 0) };
  }

  /** Notes a conflict with what is here, and gives the trace that keeps the source's text, if one is due. */
  async #reconcile(
    write: Write,
    record: TraceRecord,
    versions: readonly StoredTrace[],
    twin: StoredTrace | undefined,
  ): Promise<TraceRecord | undefined> {
    const here = [...versions].sort((a, b) => a.version - b.version);
    const { id, forgetReason } = here.at(-1) as StoredTrace;
    // Another trace with the same text has no edits in common with this one.
    const isTwin = id === twin?.id;
    const kind = isTwin
      ? forgetReason === 'forgotten' && isLive(latestOf(record)) && 'forgotten-here'
      : conflictOf(here, record);
    if (!kind) return undefined;
    const copy = !twin && hasNewText(here, record) ? setApart(record) : undefined;
    const copyId = copy ? latestOf(copy).id : !isTwin && twin?.id;
    this.#state.conflicts.set(record, { kind, id, ...(copyId && { copyId }) });
    return copy && this.#unlessStored(write, copy);
  }

  async #unlessStored(write: Write, copy: TraceRecord): Promise<TraceRecord | undefined> {
    const { id } = latestOf(copy);
    if (this.#copies.has(id) || (await ownersOf(write, 'traces', [id])).size > 0) return undefined;
    this.#copies.add(id);
    return copy;
  }

  /** A trace that was forgotten or changed here counts too, or importing would bring its text back. */
  #twinOf(record: TraceRecord, candidates: StoredTrace[] = []): StoredTrace | undefined {
    const latest = latestOf(record);
    if ((!isLive(latest) && !record.anonymous) || latest.dedup === false) return undefined;
    const same = candidates.filter((other) => other.dedup !== false && sameIdentity(other, latest));
    const rivals = same.filter((other) => other.id !== latest.id);
    return rivals.find(isLive) ?? rivals.find(({ id }) => !this.#withPast.has(id));
  }

  async #confineDocuments(write: Write, records: readonly TraceRecord[]): Promise<void> {
    const chunks = records.flatMap(({ versions }) => versions.filter(({ source }) => source));
    const idOf = ({ source }: StoredTrace) => {
      const id = source?.documentId ?? '';
      return this.#state.renamed.documents.get(id) ?? id;
    };
    const owners = await ownersOf(write, 'documents', chunks.map(idOf));
    for (const chunk of chunks) {
      const id = idOf(chunk);
      const foreign = !isOwnedBy(chunk, owners.get(id) ?? {});
      if (chunk.source) chunk.source.documentId = foreign ? derivedId(ownerKey(chunk), id) : id;
      chunk.fingerprint = fingerprintOf(chunk);
    }
  }

  /** History and purge follow these references, so none may lead to another owner's trace. */
  async #confineReferences(write: Write, traces: readonly StoredTrace[]): Promise<void> {
    const rename = (id: string) => this.#state.renamed.traces.get(id) ?? id;
    const linked = traces.filter((trace) => REFERENCES.some((field) => trace[field]));
    if (linked.length === 0) return;
    const named = linked.flatMap((trace) => REFERENCES.flatMap((field) => trace[field] ?? []));
    const all = [...named, ...named.map(rename)];
    const owners = await ownersOf(write, 'traces', all);
    const lineages = await ownersOf(write, 'traces', all, 'lineage');
    for (const trace of traces) owners.set(trace.id, trace);
    for (const trace of linked) {
      for (const field of REFERENCES) {
        const given = trace[field];
        if (given === undefined) continue;
        // A lineage is only a name that its members share, so it does not follow a renamed trace.
        const id = field === 'lineage' ? given : rename(given);
        const foreign = [owners, lineages].some((map) => !isOwnedBy(trace, map.get(id) ?? {}));
        trace[field] = foreign ? derivedId(ownerKey(trace), given) : id;
      }
      if (trace.lineage) lineages.set(trace.lineage, trace);
    }
  }
}

function isLive(trace: StoredTrace): boolean {
  return !trace.forgetReason && trace.validTo === undefined;
}

function isCorrected(record: TraceRecord): boolean {
  const latest = latestOf(record);
  return isLive(latest) && latest.content !== record.versions[0]?.content;
}

/** Where the source has gone on from the version that is current here: its copy of that version. */
function endOf(stored: StoredTrace, record: TraceRecord): StoredTrace | undefined {
  if (!isLive(stored) || latestOf(record).forgetReason) return undefined;
  const copy = record.versions.find(({ version }) => version === stored.version);
  return copy?.validTo !== undefined && sameIdentity(copy, stored) ? copy : undefined;
}

/** The first of the record's possible ids that is free or is this very trace's. Two CSV files both have a 1. */
async function freeOrOwnId(
  write: Write,
  record: TraceRecord,
  byId: Map<string | number, StoredTrace[]>,
  isEntity: boolean,
): Promise<string> {
  const first = record.versions[0] as StoredTrace;
  const owner = ownerKey(first);
  const texts = new Set(record.versions.map(looseText));
  const isFreeOrOwn = async (id: string) => {
    const stored = byId.get(id) ?? (await load(write, 'id', [id])).get(id);
    if (stored) byId.set(id, stored);
    return stored?.some((other) => isOwnedBy(other, first) && texts.has(looseText(other))) ?? true;
  };
  // A relation could not tell a new trace from the owner's entity of that id.
  if ((byId.has(first.id) || !isEntity) && (await isFreeOrOwn(first.id))) return first.id;
  for (const parts of [[first.id], [first.id, first.content]]) {
    const id = derivedId(owner, ...parts);
    if (await isFreeOrOwn(id)) return id;
  }
  return newId();
}

async function load(
  { brain, db }: Write,
  column: 'id' | 'fingerprint',
  values: string[] | number[],
): Promise<Map<string | number, StoredTrace[]>> {
  if (values.length === 0) return new Map();
  const traces = await selectTraces(brain, db, brain.dialect.inList(column, values));
  return groupBy(traces, (trace) => trace[column]);
}
