import type { StorageFeatures } from '@tracekeep/sql-storage-core';
import { isFolder, saveFile, saveNotes, saveText } from '#platform/exchange/export/target';
import { sqliteBytes } from '#platform/exchange/sqlite-image/image';
import { naming, optionTerm } from '../../base/api-terms.ts';
import { MemoryError } from '../../base/errors.ts';
import { Vectors } from '../../recall/vectors/vectors.ts';
import type { BrainConfig } from '../../store/brain/config.ts';
import { openBrain } from '../../store/brain/open.ts';
import { concatBytes } from '../files/encoding.ts';
import { TRANSFER_LIMITS } from '../jobs/limits.ts';
import type { ExportFormat, ExportOptions } from '../jobs/options.ts';
import { breathe } from '../jobs/pace.ts';
import type { JobParts } from '../jobs/parts.ts';
import { BrainWriter } from '../merge/brain-writer.ts';
import { SECTIONS } from '../records/sections.ts';
import { type Snapshot, withSnapshot } from '../records/snapshot.ts';
import { featuresOf, withDatabase } from '../sqlite-image/in-memory.ts';
import { csvText } from './csv.ts';
import { jsonText } from './json.ts';
import { warningOfLosses } from './lost-vectors.ts';
import { notesOf } from './notes.ts';

const FORMAT_BY_EXTENSION = new Map<string, ExportFormat>([
  ['json', 'json'],
  ['csv', 'csv'],
  ['sqlite', 'sqlite'],
  ['sqlite3', 'sqlite'],
  ['db', 'sqlite'],
]);

const TEXT_OF = { json: jsonText, csv: csvText };

export async function exportToPath(
  parts: JobParts,
  path: string,
  options: ExportOptions,
): Promise<void> {
  const format = options.format ?? (await formatOf(path));
  const live = parts.brain.path;
  if (format === 'sqlite') {
    return saveFile(path, live, (draft) => writeSqlite(parts, { path: draft }, options));
  }
  await reading(parts, { ...options, format }, (snapshot) =>
    format === 'json' || format === 'csv'
      ? saveText(path, live, fileText(snapshot, format))
      : saveNotes(path, live, notesOf(snapshot, format === 'obsidian')),
  );
}

export function exportToString(parts: JobParts, options: ExportOptions): Promise<string> {
  const { format = 'json' } = options;
  if (format !== 'json' && format !== 'csv') throw notInMemory(format);
  return reading(parts, { ...options, format }, async (snapshot) => {
    let text = '';
    for await (const piece of TEXT_OF[format](snapshot)) {
      if (text.length + piece.length > TRANSFER_LIMITS.textLength) {
        throw new MemoryError(
          'LIMIT_EXCEEDED',
          'The brain is too large for one string. Export it to a file.',
        );
      }
      text += piece;
    }
    return text;
  });
}

export async function exportToBytes(
  parts: JobParts,
  options: ExportOptions,
): Promise<Uint8Array<ArrayBuffer>> {
  const { format = 'json', sqlite } = options;
  if (format === 'markdown' || format === 'obsidian') throw notInMemory(format);
  if (format === 'sqlite') {
    const bytes = sqlite
      ? withDatabase(sqlite, undefined, async (adapter) =>
          (await writeSqlite(parts, { adapter }, options)).exporter.exportToBytes(),
        )
      : sqliteBytes((path) => writeSqlite(parts, { path }, options));
    return bytes as Promise<Uint8Array<ArrayBuffer>>;
  }
  return reading(parts, { ...options, format }, async (snapshot) => {
    const pieces: Uint8Array[] = [];
    for await (const piece of fileText(snapshot, format))
      pieces.push(new TextEncoder().encode(piece));
    return concatBytes(pieces) as Uint8Array<ArrayBuffer>;
  });
}

async function formatOf(path: string): Promise<ExportFormat> {
  if ((await isFolder(path)) || /[\\/]$/.test(path)) return 'markdown';
  const extension = /[^\\/]\.([^.\\/]+)$/.exec(path)?.[1]?.toLowerCase();
  const format = extension === undefined ? 'markdown' : FORMAT_BY_EXTENSION.get(extension);
  if (format) return format;
  throw naming(
    new MemoryError(
      'UNKNOWN_FORMAT',
      `The name ${path} does not tell the format. End it in .json, .sqlite or .csv, name a folder for Markdown, or pass "format".`,
    ),
    optionTerm('format', '"format"'),
  );
}

function notInMemory(format: ExportFormat): MemoryError {
  const remedy = format === 'sqlite' ? 'is not text. Use exportToBytes' : 'is a folder. Use export';
  return new MemoryError('UNSUPPORTED', `An export as ${format} ${remedy}.`);
}

async function* fileText(snapshot: Snapshot, format: 'json' | 'csv'): AsyncGenerator<string> {
  // Without the mark, Excel reads a CSV file in the machine's own code page.
  if (format === 'csv') yield '\ufeff';
  yield* TEXT_OF[format](snapshot);
}

/** A new brain of the default agent. Its indexes catch up when it is first opened. */
async function writeSqlite(
  parts: JobParts,
  place: Pick<BrainConfig, 'path' | 'adapter'>,
  options: ExportOptions,
): Promise<StorageFeatures> {
  const copy = await openBrain({ ...place, ...featuresOf(parts) });
  try {
    // With no log beside it, the file is whole by itself and opens from a read-only disk.
    if (copy.db.capabilities.has('wal')) {
      await copy.db.exec(
        'PRAGMA journal_mode = DELETE; PRAGMA synchronous = OFF; PRAGMA cache_size = -65536',
      );
    }
    const vectors = await Vectors.open(copy, {}, { bulkLoad: true });
    await reading(parts, { ...options, format: 'sqlite' }, (snapshot) =>
      new BrainWriter(copy, { vectors }).copy(snapshot),
    ).finally(() => vectors.close());
    return copy.features;
  } finally {
    await copy.close();
  }
}

async function reading<T>(
  { brain, vectors }: JobParts,
  options: ExportOptions,
  fn: (snapshot: Snapshot) => Promise<T>,
): Promise<T> {
  const { scope, scopeId, signal, onProgress, format, includeEmbeddings, includeConversations } =
    options;
  const whole = format === 'json' || format === 'sqlite';
  let done = 0;
  let total = 0;
  const onPage = (records: number) => {
    done += records;
    onProgress?.({ fraction: Math.min(1, done / total) });
    return breathe(signal);
  };
  signal?.throwIfAborted();
  const result = await withSnapshot(
    brain,
    {
      owner: { scope, scopeId },
      vectors: whole && includeEmbeddings && vectors ? warningOfLosses(brain, vectors) : undefined,
      conversations: includeConversations,
      onPage,
    },
    async (snapshot) => {
      const counted = whole || format === 'obsidian' ? SECTIONS : (['traces'] as const);
      for (const section of onProgress ? counted : []) total += await snapshot.count(section);
      return fn(snapshot);
    },
  );
  if (done < total || total === 0) onProgress?.({ fraction: 1 });
  return result;
}
