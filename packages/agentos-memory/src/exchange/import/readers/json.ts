import { isTracekeepError } from '@tracekeep/sql-storage-core';
import { MemoryError } from '../../../base/errors.ts';
import { checkLabel, checkOptions, integerFrom, isRecord } from '../../../base/input/checks.ts';
import type { StreamedFile } from '../../files/source-file.ts';
import type { ImportFormat } from '../../jobs/options.ts';
import { JSON_FORMAT, JSON_VERSION } from '../../records/json-format.ts';
import {
  type EmbeddingSpace,
  type Fields,
  SECTIONS,
  type Section,
} from '../../records/sections.ts';
import {
  badRecord,
  type Entry,
  failedEntry,
  type ReadContext,
  type Reading,
  textOf,
  unknownFormat,
} from '../entry.ts';
import { isJsonLines, type JsonItem, jsonItems, jsonLines, jsonWhole } from '../json-stream.ts';
import { dateOrderFinder, fieldNamed, looseTrace } from '../loose-fields.ts';
import { recordIn } from '../values.ts';
import { AGENTOS_TABLES, type AgentOsRow, type AgentOsTable, agentOsEntries } from './agentos.ts';
import { chatEntries } from './chat.ts';
import { chatGptChat } from './chatgpt.ts';
import { claudeChat } from './claude.ts';
import { isMcpRecord, mcpEntries } from './mcp.ts';

type Items = (counted?: boolean) => AsyncIterable<JsonItem>;

/** An object's members in the file's order, with each list left empty. */
interface Outline {
  members: Map<string, unknown>;
  fault?: Error;
}

/** How many records may be unrecognisable before the format is. */
const RECORDS_TO_TRY = 100;

const MCP_LINE = /(^|\n)\{"type": ?"(entity|relation)".*\n/;

/** Everything that is written in JSON. `head` is the start of the file's text. */
export async function readJsonFile(
  file: StreamedFile,
  head: string,
  context: ReadContext,
): Promise<Reading> {
  const through =
    (split: typeof jsonItems): Items =>
    (counted) =>
      split(file.name, textOf(file, context, counted));
  const start = head.trimStart()[0];
  if (start === '[') return readRecords(file, through(jsonItems), context);
  if (context.options.format === 'jsonl' || isJsonLines(file, head) || MCP_LINE.test(head))
    return readRecords(file, through(jsonLines), context, 'jsonl');
  if (start !== '{') throw unknownFormat(file.name, 'does not hold a JSON object or list');

  const items = through(jsonItems);
  const outline = await outlineOf(items);
  const { members, fault } = outline;
  const lists =
    (names: readonly string[]): Items =>
    (counted) =>
      inOrder(items, outline, names, counted);
  if (members.get('format') === JSON_FORMAT) return readOwnExport(file, members, lists(SECTIONS));
  if (members.has('traces') && isRecord(members.get('meta'))) {
    return {
      format: 'agentos',
      entries: agentOsEntries(agentOsRows(lists(Object.keys(AGENTOS_TABLES)))),
    };
  }
  if (formatOf(Object.fromEntries(members))) {
    // A long first line hides from the head that more lines follow.
    return readRecords(
      file,
      through(fault && !head.trim().includes('\n') ? jsonLines : jsonWhole),
      context,
    );
  }
  const wrapped = [['traces'], ['memories'], ['conversations'], ['entities', 'relations']].find(
    ([name = '']) => Array.isArray(members.get(name)),
  );
  if (wrapped) return readRecords(file, lists(wrapped), context);
  throw fault ?? unknownFormat(file.name, 'is JSON of a kind that Tracekeep does not know');
}

async function outlineOf(items: Items): Promise<Outline> {
  const members = new Map<string, unknown>();
  try {
    for await (const { member = '', inList, value } of items(false))
      members.set(member, inList ? [] : value);
    return { members };
  } catch (fault) {
    if (!isTracekeepError(fault)) throw fault;
    return { members, fault };
  }
}

/** The elements of the named lists in that order, in as few passes as the file's own order allows. */
async function* inOrder(
  items: Items,
  { members, fault }: Outline,
  names: readonly string[],
  counted = true,
): AsyncGenerator<JsonItem> {
  const order = [...members.keys()];
  const passes: string[][] = [];
  let previous = Number.POSITIVE_INFINITY;
  for (const name of names.filter((other) => members.has(other))) {
    if (order.indexOf(name) < previous) passes.push([]);
    passes.at(-1)?.push(name);
    previous = order.indexOf(name);
  }
  for (const pass of passes) {
    try {
      for await (const item of items(counted && pass === passes.at(-1))) {
        if (!pass.includes(item.member ?? '')) continue;
        if (item.inList) yield item;
        else if (!Array.isArray(item.value))
          yield { ...item, error: badRecord(`${item.member} is not a list.`) };
      }
    } catch (error) {
      // Every pass ends at the same fault, which is reported once.
      if (!fault || !isTracekeepError(error)) throw error;
    }
  }
  if (fault) throw fault;
}

function readOwnExport(file: StreamedFile, members: Outline['members'], items: Items): Reading {
  const version = integerFrom(1)(members.get('version'), `The version of ${file.name}`);
  if (version > JSON_VERSION) {
    throw new MemoryError(
      'NEWER_FORMAT',
      `${file.name} has format version ${version}, and this release reads up to ${JSON_VERSION}. Upgrade Tracekeep to import it.`,
    );
  }
  const checks = { model: checkLabel, dimensions: integerFrom(1) };
  const { model, dimensions } = checkOptions<EmbeddingSpace>(
    members.get('embeddings') ?? undefined,
    checks,
    'embeddings.',
  );
  async function* entries(): AsyncGenerator<Entry> {
    for await (const item of items()) {
      yield { position: item.position, read: () => [[item.member as Section, objectOf(item)]] };
    }
  }
  return {
    format: 'json',
    entries: entries(),
    space: dimensions ? { model, dimensions } : undefined,
  };
}

async function* agentOsRows(items: Items): AsyncGenerator<AgentOsRow> {
  for await (const { member, position, value } of items())
    yield { table: member as AgentOsTable, position, value };
}

function formatOf(record: Fields): ImportFormat | undefined {
  if ('mapping' in record) return 'chatgpt';
  if ('chat_messages' in record) return 'claude';
  if (Object.keys(record).some((name) => fieldNamed(name) === 'content')) return 'json';
  return isMcpRecord(record) ? 'mcp' : undefined;
}

/** A series of records, whose format the first that is recognisable tells. */
async function readRecords(
  file: StreamedFile,
  items: Items,
  context: ReadContext,
  plain: ImportFormat = 'json',
): Promise<Reading> {
  let format: ImportFormat | undefined;
  let tried = 0;
  let fault: Error | undefined;
  for await (const { value, error } of items(false)) {
    format = formatOf(recordIn(value));
    fault ??= error;
    if (++tried === RECORDS_TO_TRY || format) break;
  }
  if (!format && tried > 0) {
    throw unknownFormat(
      file.name,
      fault
        ? 'is not valid JSON'
        : 'holds records with no "content", of a kind that Tracekeep does not know',
    );
  }
  if (format === 'mcp') return { format, entries: mcpEntries(items()) };
  if (format === 'chatgpt' || format === 'claude') {
    return {
      format,
      entries: conversations(items, format === 'chatgpt' ? chatGptChat : claudeChat, context),
    };
  }
  const asked = context.options.format;
  // An empty list is an empty export of whichever kind was asked for.
  return {
    format: format || !asked || asked === 'auto' ? plain : asked,
    entries: plainTraces(items, context),
  };
}

async function* conversations(
  items: Items,
  toChat: typeof claudeChat,
  { options }: ReadContext,
): AsyncGenerator<Entry> {
  for await (const item of items()) {
    try {
      yield* chatEntries(toChat(objectOf(item)), item.position, options);
    } catch (error) {
      if (!isTracekeepError(error)) throw error;
      yield failedEntry(item.position, error);
    }
  }
}

async function* plainTraces(items: Items, context: ReadContext): AsyncGenerator<Entry> {
  const orderFor = dateOrderFinder(context.options.dateOrder, async function* () {
    for await (const { value } of items(false)) yield recordIn(value);
  });
  for await (const item of items()) {
    const order = await orderFor(recordIn(item.value));
    yield { position: item.position, read: () => [['traces', looseTrace(objectOf(item), order)]] };
  }
}

function objectOf({ value, error }: JsonItem): Fields {
  if (isRecord(value) && !error) return value;
  throw error ?? badRecord('It is not an object.');
}
