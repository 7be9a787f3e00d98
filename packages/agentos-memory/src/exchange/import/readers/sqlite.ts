import type { StorageAdapter } from '@tracekeep/sql-storage-core';
import { withSqliteFile } from '#platform/exchange/sqlite-image/image';
import { namingOptions } from '../../../base/api-terms.ts';
import { MemoryError } from '../../../base/errors.ts';
import { readSpace } from '../../../recall/vectors/space.ts';
import { selectVectors } from '../../../recall/vectors/vector-rows.ts';
import type { Brain } from '../../../store/brain/brain.ts';
import { openBrain } from '../../../store/brain/open.ts';
import { TABLES } from '../../../store/brain/schema/tables.ts';
import { DEFAULT_AGENT_ID, tenantName } from '../../../store/brain/tenant.ts';
import { readBytes, type StreamedFile } from '../../files/source-file.ts';
import { forwardOnly } from '../../records/cursors.ts';
import { rowFields } from '../../records/row-record.ts';
import { type Fields, SECTIONS, type Section } from '../../records/sections.ts';
import { Snapshot, type SnapshotVectors } from '../../records/snapshot.ts';
import { traceFields } from '../../records/trace-record.ts';
import { featuresOf, withDatabase } from '../../sqlite-image/in-memory.ts';
import { badRecord, type Entry, type ReadContext, type Reading, unknownFormat } from '../entry.ts';
import { AGENTOS_TABLES, type AgentOsRow, type AgentOsTable, agentOsEntries } from './agentos.ts';

interface Database {
  name: string;
  db: StorageAdapter;
  tables: Set<string>;
}

/** Gives `use` the reading of a Tracekeep or AgentOS database, as it is at one moment. */
export async function withSqliteReading<T>(
  file: StreamedFile,

  context: ReadContext,
  use: (reading: Reading) => Promise<T>,
): Promise<T> {
  const read = (adapter: StorageAdapter) =>
    adapter.transaction(
      async (db) => {
        // Tables only: a view could run any query, for ever.
        const rows = await db.all<{ name: string }>(
          "SELECT name FROM sqlite_master WHERE type = 'table'",
        );
        const database = { name: file.name, db, tables: new Set(rows.map(({ name }) => name)) };
        return use(
          await (database.tables.has('brain_meta')
            ? readAgentOs(database, context)
            : readBrain(database, context)),
        );
      },
      { readOnly: true },
    );
  const { sqlite } = context.options;
  return sqlite && !file.path
    ? withDatabase(sqlite, await readBytes(file), read)
    : withSqliteFile(file, read);
}

async function readBrain(
  { name, db, tables }: Database,

  { parts, options, progress }: ReadContext,
): Promise<Reading> {
  const found = [...tables].flatMap((table) => {
    const match = /^(?:agent_(.+)__)?tracekeep_format$/.exec(table);
    return match ? (match[1] ?? DEFAULT_AGENT_ID) : [];
  });
  if (found.length === 0) throw unknownFormat(name, "is another program's SQLite database");
  const own = (await tenantName(parts.brain.agentId)).replace('agent_', '');
  const agentId =
    options.sourceAgentId ?? (found.includes(own) ? parts.brain.agentId : onlyAgent(name, found));
  const source = await openBrain(
    { adapter: db, agentId, ...featuresOf(parts) },
    { readOnly: true },
  );
  const lost = Object.values(TABLES).find((table) => !tables.has(source.tables.local(table.name)));
  if (lost)
    throw new MemoryError(
      'UNREADABLE_FILE',
      `${name} has lost its table ${lost.name}. Import another copy.`,
    );

  const vectors = storedVectors(source);
  const snapshot = new Snapshot(source, db, { vectors }, await vectors.model(db));
  progress.total = 0;
  for (const section of SECTIONS) progress.total += await snapshot.count(section);
  const entry = (section: Section, id: unknown, fields: () => Fields): Entry => {
    progress.done += 1;
    return {
      position: `${name}, ${section} ${String(id)}`,
      read: () => [[section, undamaged(fields)]],
    };
  };
  async function* entries(): AsyncGenerator<Entry> {
    for (const section of SECTIONS) {
      if (section === 'traces') {
        for await (const page of snapshot.lazyTraces()) {
          for (const { id, read } of page) yield entry(section, id, () => traceFields(read()));
        }
      } else {
        for await (const page of snapshot.rows(section)) {
          for (const row of page) yield entry(section, row.id, () => rowFields(section, row));
        }
      }
    }
  }
  return { format: 'sqlite', entries: entries(), space: snapshot.space };
}

/** Only those in the file: vectors that went to a remote store are made anew. */
function storedVectors(source: Brain): SnapshotVectors {
  return {
    model: (db) => readSpace(source, db),
    async read(keys, db = source.db) {
      const space = await readSpace(source, db);
      const held = space
        ? await selectVectors(source, db, space, source.dialect.inList('e.trace_key', keys))
        : [];
      return new Map(held.map(({ key, vector }) => [key, vector]));
    },
  };
}

function undamaged(fields: () => Fields): Fields {
  try {
    return fields();
  } catch (error) {
    throw error instanceof SyntaxError ? badRecord('One of its JSON columns is damaged.') : error;
  }
}

async function readAgentOs(
  { name, db, tables }: Database,
  { options, progress }: ReadContext,
): Promise<Reading> {
  const present = Object.entries(AGENTOS_TABLES).filter(([, table]) => tables.has(table));
  if (!tables.has('memory_traces'))
    throw unknownFormat(name, "is another program's SQLite database");
  // The first schema had one brain in a file, and no brain_id.
  const shared = await db.get(
    "SELECT 1 FROM pragma_table_info('memory_traces') WHERE name = 'brain_id'",
  );
  const brains = shared
    ? await db.all<{ id: string }>('SELECT DISTINCT brain_id AS id FROM memory_traces')
    : [];
  const ids = brains.map(({ id }) => id);
  const brainId = options.sourceAgentId ?? (ids.length > 0 ? onlyAgent(name, ids) : undefined);
  if (brainId !== undefined && !ids.includes(brainId)) {
    throw namingOptions(
      new MemoryError('NOT_FOUND', `${name} holds no brain "${brainId}". Check sourceAgentId.`),
      'sourceAgentId',
    );
  }
  const [where, parameters] = brainId === undefined ? ['1 = 1', []] : ['+brain_id = ?', [brainId]];
  progress.total = 0;
  for (const [, table] of present) {
    const row = await db.get<{ total: number }>(
      `SELECT count(*) AS total FROM ${table} WHERE ${where}`,
      parameters,
    );
    progress.total += row?.total ?? 0;
  }

  async function* rows(): AsyncGenerator<AgentOsRow> {
    for (const [key, table] of present) {
      const sql = `SELECT rowid AS row_number, * FROM ${table} WHERE ${where} AND rowid > ? ORDER BY rowid LIMIT 500`;
      const advance = forwardOnly();
      for (let after: unknown = 0; after !== undefined; ) {
        const page: Fields[] = await db.all<Fields>(sql, [...parameters, after]);
        for (const value of page) {
          progress.done += 1;
          yield {
            table: key as AgentOsTable,
            position: `${name}, ${table} row ${value.row_number}`,
            value,
          };
        }
        after = advance(page.at(-1)?.row_number);
      }
    }
  }
  return { format: 'agentos', entries: agentOsEntries(rows()) };
}

function onlyAgent(name: string, agents: string[]): string {
  const [only] = agents;
  if (only !== undefined && agents.length === 1) return only;
  throw namingOptions(
    new MemoryError(
      'INVALID_ARGUMENT',
      `${name} holds several agents (${agents.slice(0, 10).join(', ')}). Name one with sourceAgentId.`,
    ),
    'sourceAgentId',
  );
}
