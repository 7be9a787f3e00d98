import { isTracekeepError } from '@tracekeep/sql-storage-core';
import { isRecord } from '../../../base/input/checks.ts';
import { DAY_MS } from '../../../base/time.ts';
import { tooLarge } from '../../files/size.ts';
import type { StreamedFile } from '../../files/source-file.ts';
import { TRANSFER_LIMITS } from '../../jobs/limits.ts';
import { derivedId } from '../../records/derived-id.ts';
import type { Fields } from '../../records/sections.ts';
import { readDate } from '../dates.ts';
import {
  badRecord,
  type Entry,
  failedEntry,
  ignore,
  type RawRecord,
  type ReadContext,
  type Reading,
  textOf,
  wholeText,
} from '../entry.ts';
import { isJsonLines, type JsonItem, jsonItems, jsonLines } from '../json-stream.ts';
import { looseTrace } from '../loose-fields.ts';
import { recordIn } from '../values.ts';

/** A block of `name: value` lines between two rules, which begins with an id. */
const BLOCK = /^---[ \t]*\n(id:.*\n(?:[\w-]+:.*\n){1,40})---[ \t]*$/gm;

/** The plugin's export is a note with front matter, over and over in one file. */
export function isMem0Markdown(head: string): boolean {
  const blocks = [...head.matchAll(BLOCK)].filter(([, fields = '']) =>
    /^created_at:/m.test(fields),
  );
  return blocks.length > 1 && !head.slice(0, blocks[0]?.index).trim();
}

export async function readMem0Markdown(file: StreamedFile, context: ReadContext): Promise<Reading> {
  const { recordBytes } = TRANSFER_LIMITS;
  if (file.size > recordBytes) throw tooLarge(file.name, recordBytes);
  const [before = '', ...pieces] = (await wholeText(file, context)).split(BLOCK);
  async function* entries(): AsyncGenerator<Entry> {
    if (before.trim())
      yield failedEntry(file.name, badRecord('It begins with text that has no front matter.'));
    for (let at = 0; at < pieces.length; at += 2) {
      // Its values are not quoted, so they are not always YAML.
      const lines = Array.from(
        pieces[at]?.matchAll(/^([\w-]+):(.*)/gm) ?? [],
        ([, name, value = '']) => [name, value.trim().replace(/^(["'])(.*)\1$/, '$2')],
      );
      const fields = { ...Object.fromEntries(lines), memory: pieces[at + 1]?.trim() };
      yield {
        position: `${file.name}, memory ${at / 2 + 1}`,
        read: () => [['traces', traceOf(fields)]],
      };
    }
  }
  return { format: 'mem0', entries: entries() };
}

/** What `get_all` gives, as `{ results }`, a list or lines. Gives nothing for JSON of another kind. */
export async function readMem0Json(
  file: StreamedFile,
  head: string,
  context: ReadContext,
): Promise<Reading | undefined> {
  const asked = context.options.format === 'mem0';
  const isEmpty = /^\s*\{\s*"results"\s*:\s*\[\s*\]/.test(head);
  if (!asked && !isEmpty && !/"memory"\s*:/.test(head)) return undefined;
  const isLines = isJsonLines(file, head);
  const items = (counted: boolean) =>
    (isLines ? jsonLines : jsonItems)(file.name, textOf(file, context, counted));
  const isRecordOfList = ({ inList, member }: JsonItem) =>
    isLines || (inList && /^(results|memories|)$/.test(member ?? ''));
  if (!asked && !isEmpty) {
    let first: Fields = {};
    try {
      for await (const item of items(false)) {
        if (!isRecordOfList(item)) continue;
        first = recordIn(item.value);
        break;
      }
    } catch (error) {
      if (!isTracekeepError(error)) throw error;
    }
    if (!('memory' in first) || Object.keys(first).some((name) => /^content$/i.test(name)))
      return undefined;
  }

  async function* entries(): AsyncGenerator<Entry> {
    const owners = new Map<string, Fields>();
    const relations: JsonItem[] = [];
    for await (const item of items(true)) {
      const { position, value, error, inList, member } = item;
      if (inList && member === 'relations') relations.push(item);
      else if (!isRecordOfList(item)) {
        if (inList) ignore(context, 'records of other lists');
      } else if (!isRecord(value))
        yield failedEntry(position, error ?? badRecord('It is not an object.'));
      else {
        const owner = ownerOf(snakeCased(value));
        if (owners.size < 2) owners.set(JSON.stringify(owner), owner);
        yield { position, read: () => [['traces', traceOf(snakeCased(value))]] };
      }
    }
    // The graph's relations do not say whose they are.
    const [owner = {}] = owners.values();
    for (const { position, value } of relations) {
      if (owners.size > 1 && context.options.scopeId === undefined)
        ignore(context, 'relations of no known owner');
      else yield { position, read: () => relationOf(recordIn(value), owner) };
    }
  }
  return { format: 'mem0', entries: entries() };
}

/** mem0's JavaScript client writes `userId`. Fields without a value go. */
function snakeCased(record: Fields): Fields {
  return Object.fromEntries(
    Object.entries(record).map(([name, value]) => [
      name.replace(/(?<=[a-z])[A-Z]/g, (capital) => `_${capital.toLowerCase()}`),
      value ?? undefined,
    ]),
  );
}

/** The user if there is one, or else the agent, the run or the app. */
function ownerOf({ user_id, agent_id, run_id, app_id }: Fields): Fields {
  const ids = Object.entries({
    user: user_id,
    persona: agent_id,
    thread: run_id,
    organization: app_id,
  });
  const [scope, scopeId] = ids.find(([, id]) => id !== undefined && id !== '') ?? [];
  return { scope, scopeId };
}

function traceOf(record: Fields): Fields {
  const {
    id,
    memory,
    metadata,
    categories,
    created_at,
    updated_at,
    expiration_date: expires,
    actor_id,
    role,
    run_id,
    ...rest
  } = record;
  const {
    user_id: _user,
    hash: _hash,
    score: _score,
    structured_attributes: _calendar,
    ...others
  } = rest;
  if (typeof memory !== 'string') throw badRecord('It has no "memory".');
  const trace = looseTrace(
    {
      content: memory,
      id,
      type: 'semantic',
      ...ownerOf(record),
      tags: categories,
      author: actor_id || role,
      threadId: run_id,
      createdAt: created_at,
      occurredAt: created_at,
      updatedAt: updated_at,
    },
    undefined,
  );
  const own = isRecord(metadata) ? metadata : { metadata };
  const all = Object.entries({ ...others, role, ...own, importedFrom: 'mem0' });
  trace.metadata = Object.fromEntries(all.filter(([, value]) => value !== ''));
  // A day of expiry is the last on which the memory holds.
  if (expires)
    trace.expiresAt =
      readDate(expires, 'expiration_date') +
      (/^\d{4}-\d\d-\d\d$/.test(String(expires)) ? DAY_MS : 0);
  return trace;
}

function relationOf(
  { source, relationship, target, destination }: Fields,
  { scope, scopeId }: Fields,
): RawRecord[] {
  const owner = { scope, scopeId: typeof scopeId === 'number' ? String(scopeId) : scopeId };
  const idOf = (...parts: unknown[]) => derivedId('mem0', JSON.stringify([owner, parts]));
  const ends = [source, target ?? destination];
  const [sourceId, targetId] = ends.map((label) => idOf(label));
  return [
    ...ends.map((label): RawRecord => ['entities', { ...owner, id: idOf(label), label }]),
    [
      'relations',
      { ...owner, id: idOf(...ends, relationship), sourceId, targetId, type: relationship },
    ],
  ];
}
