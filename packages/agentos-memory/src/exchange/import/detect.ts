import { naming, optionTerm } from '../../base/api-terms.ts';
import { MemoryError } from '../../base/errors.ts';
import { decodeText } from '../files/decode.ts';
import { NOTE_FILE } from '../files/note.ts';
import { tooLarge } from '../files/size.ts';
import {
  extensionOf,
  headOf,
  readBytes,
  type SeekableFile,
  type SourceFolder,
  type StreamedFile,
} from '../files/source-file.ts';
import { TRANSFER_LIMITS } from '../jobs/limits.ts';
import type { ImportFormat } from '../jobs/options.ts';
import {
  type Entry,
  ignore,
  type ReadContext,
  type Reading,
  unknownFormat,
  untilFault,
} from './entry.ts';
import { looksLikeCsv, readCsvFile } from './readers/csv.ts';
import { readJsonFile } from './readers/json.ts';
import { isMem0Markdown, readMem0Json, readMem0Markdown } from './readers/mem0.ts';
import { readNotes } from './readers/notes.ts';
import type { TranscriptFormat } from './readers/session.ts';
import { withSqliteReading } from './readers/sqlite.ts';
import { readTranscripts, transcriptFormat } from './readers/transcripts.ts';
import { bytesFile } from './source.ts';
import { tidiedJson } from './tidy-json.ts';
import { openZip } from './zip.ts';

type Use<T> = (reading: Reading) => Promise<T>;

const CHATS = /(^|\/)conversations([-_]\d+)?( \(\d+\))?\.json$/i;
const LINES = /\.(jsonl|ndjson)$/i;
const HEAD_BYTES = 65_536;
const DATA = /\.(jsonl?|ndjson|[ct]sv|sqlite3?|db)$/i;

/** A format that is asked for also admits these, which are written in it. */
const ALSO: Partial<Record<ImportFormat, ImportFormat[]>> = {
  json: ['jsonl', 'chatgpt', 'claude', 'agentos', 'mcp', 'mem0'],
  jsonl: ['json', 'chatgpt', 'claude', 'mcp', 'mem0', 'claude-code', 'codex'],
  markdown: ['mem0'],
  sqlite: ['agentos'],
};

/** Finds out what a source is, and gives `use` its entries for as long as it is open. */
export async function withReading<T>(
  source: SeekableFile | SourceFolder,

  context: ReadContext,
  use: Use<T>,
): Promise<T> {
  const asked = askedFormat(context);

  const useIfAsked: Use<T> = (reading) => {
    if (!asked || asked === reading.format || ALSO[asked]?.includes(reading.format))
      return use(reading);
    throw naming(
      new MemoryError(
        'UNKNOWN_FORMAT',
        `${source.name} is in the format ${reading.format}, not ${asked}. Leave out "format" to have it detected.`,
      ),
      optionTerm('format', '"format"'),
    );
  };
  if ('files' in source) return readFolder(source, context, useIfAsked);
  if (source.hasLog || !startsWith(await headOf(source), /^PK(\cC\cD|\cE\cF)/)) {
    return readFile(source, context, useIfAsked);
  }

  return readFolder(await openZip(source), context, useIfAsked);
}

async function readFolder<T>(
  folder: SourceFolder,

  context: ReadContext,
  use: Use<T>,
): Promise<T> {
  const named = (pattern: RegExp) => folder.files.filter(({ name }) => pattern.test(name));
  const [chats, notes, data] = [named(CHATS), named(NOTE_FILE), named(DATA)];
  const asked = askedFormat(context);
  const asNotes = asked
    ? asked === 'markdown' || asked === 'obsidian'
    : folder.isVault || (notes.length > 0 && chats.length === 0);
  const transcripts =
    folder.isVault || (asked && asNotes)
      ? undefined
      : await transcriptsAmong(named(LINES), context);
  // Claude Code keeps notes of its own beside its transcripts.
  const ownNotes = notes.filter(({ name }) => !/(^|\/)(memory|tool-results)\//.test(name));
  const asTranscripts = transcripts?.size && (asked || transcripts.size >= ownNotes.length);
  const files = asTranscripts
    ? [...transcripts.keys()]
    : asNotes
      ? notes
      : chats.length > 0
        ? chats
        : data;
  const [first] = files;
  expect(files, context);
  const read = new Set(files);
  for (const file of folder.files) {
    if (!read.has(file))
      ignore(context, extensionOf(file) ? `other .${extensionOf(file)} files` : 'other files');
  }
  if (asTranscripts) return use(readTranscripts(transcripts, context));
  if (asNotes) return use(await readNotes(notes, folder.isVault, context));
  if (first && files.length === 1) return readFile(first, context, use);
  if (chats.length > 0) return use(await readChatFiles(chats, context));
  const nested =
    named(/\.zip$/i).length > 0
      ? ', only other archives: unzip it, and import the one with the conversations'
      : '';
  throw unknownFormat(
    folder.name,
    first
      ? 'holds several data files: import them one by one'
      : `holds no notes, conversations.json or other export${nested}`,
  );
}

async function transcriptsAmong(
  files: StreamedFile[],
  context: ReadContext,
): Promise<Map<StreamedFile, TranscriptFormat>> {
  const asked = askedFormat(context);
  const found = new Map<StreamedFile, TranscriptFormat>();
  for (const file of files) {
    context.options.signal?.throwIfAborted();
    const format = transcriptFormat(await textHead(file, context).catch(() => ''));
    if (format && (!asked || asked === format || asked === 'jsonl')) found.set(file, format);
  }
  return found;
}

/** An export that is split into conversations-000.json and on. A damaged part costs only itself. */
async function readChatFiles(files: StreamedFile[], context: ReadContext): Promise<Reading> {
  const reading: Reading = { format: askedFormat(context) ?? 'json', entries: all() };
  async function* one(file: StreamedFile): AsyncGenerator<Entry> {
    const { format, entries } = await readJsonFile(file, await textHead(file, context), context);
    if (format !== 'json') reading.format = format;
    yield* entries;
  }
  async function* all(): AsyncGenerator<Entry> {
    for (const file of files) yield* untilFault(file.name, one(file));
  }
  return reading;
}

async function readFile<T>(
  file: StreamedFile,

  context: ReadContext,
  use: Use<T>,
): Promise<T> {
  expect([file], context);
  if (file.hasLog || startsWith(await headOf(file), /^SQLite format 3\0/)) {
    return withSqliteReading(file, context, use);
  }
  const asked = askedFormat(context);
  const extension = extensionOf(file);
  if (asked === 'sqlite' || /^(sqlite3?|db)$/.test(extension))
    throw unknownFormat(file.name, 'is not a SQLite database');
  const head = await textHead(file, context);
  if (asked === 'mem0' && /^\s*---/.test(head)) return use(await readMem0Markdown(file, context));
  if (asked ? asked === 'markdown' || asked === 'obsidian' : NOTE_FILE.test(file.name)) {
    const isMem0 = asked !== 'obsidian' && isMem0Markdown(head);
    return use(
      await (isMem0 ? readMem0Markdown(file, context) : readNotes([file], false, context)),
    );
  }
  if (!asked && isMem0Markdown(head)) return use(await readMem0Markdown(file, context));
  if (asked ? asked === 'csv' : /^[ct]sv$/.test(extension))
    return use(await readCsvFile(file, context));
  if (asked || DATA.test(file.name) || /^\s*(```\w*\s+)?[[{]\s*["{\]]/.test(head))
    return use(await readJson(file, head, context));
  if (await looksLikeCsv(head)) return use(await readCsvFile(file, context));
  throw unknownFormat(file.name, head.trim() ? 'is in no format that Tracekeep knows' : 'is empty');
}

/** Tells apart the formats that are written in JSON. */
async function readJson(
  given: StreamedFile,
  givenHead: string,
  context: ReadContext,
): Promise<Reading> {
  const text = await tidiedJson(given, context);
  // The mark overrules the `encoding` that the file itself was read with.
  const file =
    text === undefined ? given : bytesFile(given.name, new TextEncoder().encode(`\ufeff${text}`));
  const head = text?.slice(0, HEAD_BYTES) ?? givenHead;
  expect([file], context);
  const asked = askedFormat(context);
  const agent =
    transcriptFormat(head) ?? (asked === 'claude-code' || asked === 'codex' ? asked : undefined);
  if (agent) return readTranscripts(new Map([[file, agent]]), context);
  return (await readMem0Json(file, head, context)) ?? readJsonFile(file, head, context);
}

function askedFormat({ options: { format } }: ReadContext): ImportFormat | undefined {
  return format === 'auto' ? undefined : format;
}

/** Refuses a file that is too large before anything is read, and sets the measure of progress. */
function expect(files: StreamedFile[], { progress }: ReadContext): void {
  const oversized = files.find(({ size }) => size > TRANSFER_LIMITS.fileBytes);
  if (oversized) throw tooLarge(oversized.name, TRANSFER_LIMITS.fileBytes);
  progress.total = files.reduce((total, { size }) => total + size, 0);
}

async function textHead(
  file: StreamedFile,
  { options: { encoding } }: ReadContext,
): Promise<string> {
  return decodeText((await readBytes(file, HEAD_BYTES)).subarray(0, HEAD_BYTES), {
    name: file.name,
    ...(encoding && { encoding }),
  });
}

function startsWith(bytes: Uint8Array, magic: RegExp): boolean {
  return magic.test(String.fromCharCode(...bytes.subarray(0, 16)));
}
