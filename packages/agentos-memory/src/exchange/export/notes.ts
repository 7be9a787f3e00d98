import { nodeKey } from '../../store/graph/edge-rows.ts';
import { readJson } from '../../store/model/rows.ts';
import type { StoredTrace } from '../../store/model/stored-trace.ts';
import type { Owner } from '../../store/model/trace.ts';
import { derivedId } from '../records/derived-id.ts';
import { LINK_PREFIX, MENTIONS, NOTE_MARK, NOTE_VERSION } from '../records/note-format.ts';
import type { Row } from '../records/row-record.ts';
import type { Fields } from '../records/sections.ts';
import type { Snapshot } from '../records/snapshot.ts';
import { currentTraces, isoTime } from './readable.ts';

export interface NoteFile {
  /** `<folder>/<name>.md`, and safe on every file system. */
  path: string;
  text: string;
}

interface Node {
  id: string;
  key: string;
}

const keyIn = (row: Row, column: string) =>
  nodeKey({ scope: row.scope, scopeId: row.scope_id } as Owner, String(row[column]));

/** A note for each current trace and, in a vault, for each entity, with relations as wikilinks. */
export async function* notesOf(snapshot: Snapshot, vault: boolean): AsyncGenerator<NoteFile> {
  const { stringify } = await import('yaml');
  const linksOf = vault ? await readLinks(snapshot) : () => ({});
  const note = (
    folder: string,
    { id, key }: Node,
    title: string,
    fields: Fields,
    body: string,
  ): NoteFile => {
    const all = { [NOTE_MARK]: NOTE_VERSION, id, ...fields, ...linksOf(key) };
    const yaml = stringify(all, { lineWidth: 0, blockQuote: false, compat: 'yaml-1.1' });
    return { path: `${folder}/${fileNameOf(title, id)}.md`, text: `---\n${yaml}---\n\n${body}\n` };
  };

  for await (const page of currentTraces(snapshot)) {
    for (const trace of page) {
      yield note(
        trace.type,
        { id: trace.id, key: nodeKey(trace, trace.id) },
        trace.content,
        frontMatter(trace),
        trace.content,
      );
    }
  }
  if (!vault) return;
  for await (const page of snapshot.rows('entities')) {
    for (const row of page) {
      const { id, label, type, scope, scope_id, confidence, implicit, properties } = row;
      const fields = { entity: label, type, scope, scopeId: scope_id || undefined, confidence };
      const all = {
        ...fields,
        implicit: implicit === 1 || undefined,
        properties: unlessEmpty(readJson(properties)),
      };
      yield note(
        'entities',
        { id: String(id), key: keyIn(row, 'id') },
        String(label),
        all,
        `# ${label}`,
      );
    }
  }
}

/**
 * The first words, in letters and digits alone, and a code made from the id. The code keeps names
 * apart where case does not count, and keeps them from being a device name such as CON.
 */
function fileNameOf(title: string, id: string): string {
  const words = title
    .slice(0, 400)
    .normalize('NFC')
    .match(/[\p{L}\p{N}][\p{L}\p{M}\p{N}]*/gu);
  const start = Array.from(words?.join(' ') ?? 'Memory').slice(0, 48);
  return `${start.join('').trim()} ${derivedId(id).slice(0, 12)}`;
}

function frontMatter(trace: StoredTrace): Fields {
  return {
    type: trace.type,
    scope: trace.scope,
    scopeId: trace.scopeId || undefined,
    tags: unlessEmpty(trace.tags),
    entities: unlessEmpty(trace.entities),
    importance: trace.importance,
    pinned: trace.pinned || undefined,
    author: trace.author,
    threadId: trace.threadId,
    occurredAt: isoTime(trace.occurredAt),
    createdAt: isoTime(trace.createdAt),
    restatedAt: isoTime(trace.restatedAt),
    expiresAt: isoTime(trace.expiresAt),
    dedup: trace.dedup,
    metadata: unlessEmpty(trace.metadata),
  };
}

function unlessEmpty(value: object): object | undefined {
  return Object.keys(value).length > 0 ? value : undefined;
}

/** Gives the properties that hold a note's outgoing relations, one for each type. */
async function readLinks(snapshot: Snapshot): Promise<(key: string) => Fields> {
  const outgoing = new Map<unknown, { property: string; target: unknown }[]>();
  const names = new Map<unknown, string | undefined>();
  for await (const page of snapshot.rows('relations')) {
    for (const row of page) {
      const { type, origin, valid_to } = row;
      const [source, target] = [keyIn(row, 'source_id'), keyIn(row, 'target_id')];
      if (origin !== 'caller' && origin !== 'mention') continue;
      if (typeof valid_to === 'number' && valid_to <= Date.now()) continue;
      if (!outgoing.has(source)) outgoing.set(source, []);
      outgoing.get(source)?.push({
        property: origin === 'mention' ? MENTIONS : LINK_PREFIX + type,
        target,
      });
      names.set(target, undefined);
    }
  }
  const name = (key: string, id: string, title: string) =>
    names.has(key) && names.set(key, fileNameOf(title, id));
  if (names.size > 0) {
    for await (const page of currentTraces(snapshot))
      for (const trace of page) name(nodeKey(trace, trace.id), trace.id, trace.content);
    for await (const page of snapshot.rows('entities')) {
      for (const row of page) name(keyIn(row, 'id'), String(row.id), String(row.label));
    }
  }
  return (key) => {
    const links: Record<string, string[]> = {};
    for (const { property, target } of outgoing.get(key) ?? []) {
      if (!names.get(target)) continue;
      const targets = links[property] ?? [];
      targets.push(`[[${names.get(target)}]]`);
      links[property] = targets;
    }
    return links;
  };
}
