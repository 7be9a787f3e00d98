import { isTracekeepError } from '@tracekeep/sql-storage-core';
import { MemoryError } from '../../../base/errors.ts';
import { newId } from '../../../store/brain/ids.ts';
import { type Note, noteName, propertyLines, readNote } from '../../files/note.ts';
import { tooLarge } from '../../files/size.ts';
import type { StreamedFile } from '../../files/source-file.ts';
import { TRANSFER_LIMITS } from '../../jobs/limits.ts';
import type { DateOrder } from '../../jobs/options.ts';
import { derivedId } from '../../records/derived-id.ts';
import { LINK_PREFIX, MENTIONS, NOTE_MARK, NOTE_VERSION } from '../../records/note-format.ts';
import type { Fields } from '../../records/sections.ts';
import {
  badRecord,
  type Entry,
  failedEntry,
  ignore,
  type RawRecord,
  type ReadContext,
  type Reading,
  wholeText,
} from '../entry.ts';
import { dateOrderFinder, fieldNamed, looseTrace } from '../loose-fields.ts';
import { inlineTags, LinkGraph, wikilinks } from './wikilinks.ts';

/** Each note is one trace. In a vault, `#tags` count too, and wikilinks become relations. */
export async function readNotes(
  files: StreamedFile[],
  isVault: boolean,
  context: ReadContext,
): Promise<Reading> {
  const { format, dateOrder, dedup } = context.options;
  async function* everyNote(): AsyncGenerator<Note> {
    for (const file of files) {
      const note = await noteIn(file, context, false);
      if (!(note instanceof Error)) yield note;
    }
  }
  const vault =
    format === 'obsidian' || (format !== 'markdown' && (isVault || (await hasLinks(everyNote()))));
  const orderFor = dateOrderFinder(dateOrder, async function* () {
    for await (const { data } of everyNote()) yield data;
  });

  async function* entries(): AsyncGenerator<Entry> {
    const graph = new LinkGraph();
    const namesByBody = new Map<string, string>();
    for (const file of files) {
      const note = await noteIn(file, context, true);
      if (note instanceof Error) {
        yield failedEntry(file.name, note);
        continue;
      }
      // An empty note is a placeholder. Links to it lead to an entity of its name.
      if (!note.body && Object.keys(note.data).length === 0) {
        ignore(context, 'empty notes');
        continue;
      }
      const order = await orderFor(note.data);
      const read = (): RawRecord[] => {
        const own = NOTE_MARK in note.data;
        const { [NOTE_MARK]: _version, ...data } = note.data;
        const properties = Object.entries(data).filter(
          ([key]) => key !== MENTIONS && !key.startsWith(LINK_PREFIX),
        );
        const rest = Object.fromEntries(properties);
        const record: RawRecord =
          own && 'entity' in rest
            ? ['entities', entityOf(rest)]
            : [
                'traces',
                own
                  ? looseTrace({ ...rest, content: note.body }, order)
                  : foreignTrace(file, note, order, vault),
              ];
        if (!own) {
          // Notes from one template have the same body, and each has its own name and properties.
          const [body, name] = [derivedId('body', note.body), noteName(file.name)];
          if (!namesByBody.has(body)) namesByBody.set(body, name);
          if (note.body && namesByBody.get(body) !== name) record[1].dedup = false;
        }
        record[1].id ??= dedup === false ? newId() : derivedId('note', file.name.toLowerCase());
        if (vault) graph.add(file.name, record[1], linksOf(note, own), note.aliases);
        return [record];
      };
      yield { position: file.name, read };
    }
    yield* graph.entries();
  }
  return { format: vault ? 'obsidian' : 'markdown', entries: entries() };
}

async function noteIn(
  file: StreamedFile,
  context: ReadContext,
  counted: boolean,
): Promise<Note | Error> {
  try {
    const { noteBytes } = TRANSFER_LIMITS;
    if (file.size > noteBytes) return tooLarge(file.name, noteBytes, 'Ingest it as a document.');
    const note = await readNote(await wholeText(file, context, counted));
    const { data, body, problem } = note;
    const version = data[NOTE_MARK];
    // Going on without it could give the note to the wrong owner.
    if (problem) return badRecord(`${problem}.`);
    if (typeof version === 'number' && version > NOTE_VERSION) {
      return new MemoryError(
        'NEWER_FORMAT',
        'A newer release wrote this note. Upgrade Tracekeep to import it.',
      );
    }
    return { ...note, body: body.replace(/^\s*\n/, '').trimEnd() };
  } catch (error) {
    if (isTracekeepError(error)) return error;
    throw error;
  }
}

async function hasLinks(notes: AsyncIterable<Note>): Promise<boolean> {
  for await (const note of notes) if (linksOf(note, NOTE_MARK in note.data).length > 0) return true;
  return false;
}

function foreignTrace(
  file: StreamedFile,
  { data, body, title, aliases, tags }: Note,
  order: DateOrder | undefined,
  vault: boolean,
): Fields {
  const isContent = ([key]: [string, unknown]) => fieldNamed(key) === 'content';
  const properties = Object.entries(data).filter((property) => !isContent(property));
  const name = noteName(file.name);
  // Its name keeps a note without a body apart from others with the same properties.
  const content = body || `${name}\n${propertyLines(data)}`.trim();
  const trace = looseTrace({ content, ...Object.fromEntries(properties) }, order, true);
  trace.tags = vault ? [...tags, ...inlineTags(body)] : tags;
  const names = title === undefined || title === name ? aliases : [...new Set([...aliases, name])];
  trace.metadata = {
    ...(body && Object.fromEntries(Object.entries(data).filter(isContent))),
    ...Object(trace.metadata),
    title: title ?? name,
    ...(names.length > 0 && { aliases: names }),
  };
  return trace;
}

function entityOf({
  entity,
  id,
  type,
  scope,
  scopeId,
  confidence,
  implicit,
  properties,
}: Fields): Fields {
  return { id, label: entity, type, scope, scopeId, confidence, implicit, properties };
}

/** An exported note's body is a memory's own text, in which brackets are only brackets. */
function linksOf({ data, body }: Note, own: boolean): [type: string | undefined, target: string][] {
  const links = Object.entries(data).flatMap(([key, value]) => {
    if (own && !key.startsWith(LINK_PREFIX)) return [];
    const type = own ? key.slice(LINK_PREFIX.length) : undefined;
    const texts = [value].flat().filter((item) => typeof item === 'string');
    return texts.flatMap(wikilinks).map((target): [string | undefined, string] => [type, target]);
  });
  return own ? links : links.concat(wikilinks(body).map((target) => [undefined, target]));
}
