import { isRecord } from '../../../base/input/checks.ts';
import { derivedId } from '../../records/derived-id.ts';
import type { Fields } from '../../records/sections.ts';
import { badRecord, type Entry, type RawRecord } from '../entry.ts';
import { embeddedJson, listIn, recordIn, textIn, timeIn } from '../values.ts';

/** AgentOS's tables, by the names that its JSON export gives them, in the order in which they are read. */
export const AGENTOS_TABLES = {
  documents: 'documents',
  chunks: 'document_chunks',
  nodes: 'knowledge_nodes',
  traces: 'memory_traces',
  reminders: 'prospective_items',
  edges: 'knowledge_edges',
  feedback: 'retrieval_feedback',
  consolidations: 'consolidation_log',
  conversations: 'conversations',
  messages: 'messages',
} as const;

export type AgentOsTable = keyof typeof AGENTOS_TABLES;

export interface AgentOsRow {
  table: AgentOsTable;
  position: string;
  value: unknown;
}

const objectIn = (value: unknown) => recordIn(embeddedJson(value));

/** The rows are the same in a brain.sqlite and in a JSON export. Embeddings name no model, and stay behind. */
export async function* agentOsEntries(rows: AsyncIterable<AgentOsRow>): AsyncGenerator<Entry> {
  const converter = new Converter();
  for await (const { table, position, value } of rows) {
    const read = () => {
      if (!isRecord(value)) throw badRecord('It is not an object.');
      return converter[table](value);
    };
    yield { position, read };
  }
}

class Converter implements Record<AgentOsTable, (row: Fields) => RawRecord[]> {
  readonly #documents = new Map<unknown, Fields>();
  /** By trace id. */
  readonly #chunks = new Map<unknown, Fields>();
  /** Of the traces that are not the default owner's. Edges have none of their own. */
  readonly #owners = new Map<unknown, Fields>();
  #arrival = 0;

  documents(row: Fields): RawRecord[] {
    this.#documents.set(row.id, { uri: row.path, title: row.title });
    const {
      id,
      path: uri,
      title,
      format,
      content_hash: contentHash,
      chunk_count: chunkCount,
    } = row;
    const rest = { metadata: objectIn(row.metadata), ingestedAt: row.ingested_at };
    return [['documents', { id, uri, title, format, contentHash, chunkCount, ...rest }]];
  }

  chunks({ trace_id, document_id, chunk_index, page_number }: Fields): RawRecord[] {
    const document = this.#documents.get(document_id);
    const source = { documentId: document_id, chunkIndex: chunk_index, page: page_number };
    if (document) this.#chunks.set(trace_id, { ...source, ...document });
    return [];
  }

  nodes({ id, type, label, properties, confidence, created_at }: Fields): RawRecord[] {
    // AgentOS mirrors each trace as a node. Here a trace is one already.
    if (type === 'memory_graph') return [];
    const { _props, _updatedAt, ...plain } = objectIn(properties);
    const times = { createdAt: created_at, updatedAt: timeIn(_updatedAt) ?? created_at };
    return [['entities', { id, type, label, confidence, properties: _props ?? plain, ...times }]];
  }

  traces(row: Fields): RawRecord[] {
    // The owner is in the metadata, so a trace whose metadata is damaged must not be guessed at.
    if (!isRecord(embeddedJson(row.metadata ?? {})))
      throw badRecord('Its metadata is not a JSON object.');
    const {
      content_hash: _hash,
      decay: _decay,
      document_id: _document,
      chunk_index: _index,
      ...known
    } = objectIn(row.metadata);
    const { scopeId, entities, importance, ...metadata } = known;
    const emotions = objectIn(row.emotions);
    const owner = { scope: row.scope, scopeId };
    if (scopeId || row.scope !== 'user') this.#owners.set(row.id, owner);
    const trace = {
      ...owner,
      id: row.id,
      content: row.content,
      type: row.type,
      tags: embeddedJson(row.tags),
      entities: listIn(entities),
      metadata: Object.keys(emotions).length > 0 ? { ...metadata, emotions } : metadata,
      importance,
      source: this.#chunks.get(row.id),
      createdAt: row.created_at,
      baseStrength: unit(row.strength),
      useCount: row.retrieval_count,
      forgetReason: row.deleted ? 'forgotten' : undefined,
    };
    return [['traces', trace]];
  }

  reminders({
    id,
    content,
    importance,
    created_at,
    trigger_type,
    trigger_at,
    trigger_event,
    cue_text,
    triggered,
    recurring,
  }: Fields): RawRecord[] {
    const metadata = { trigger_type, trigger_at, trigger_event, cue_text, triggered, recurring };
    return [
      ['traces', { id, content, type: 'prospective', importance, createdAt: created_at, metadata }],
    ];
  }

  edges({
    id,
    source_id,
    target_id,
    type,
    weight,
    bidirectional,
    metadata,
    created_at,
  }: Fields): RawRecord[] {
    const { _label, _props, _properties, _validFrom, _validTo } = objectIn(metadata);
    const relation = {
      ...this.#owners.get(source_id),
      id,
      sourceId: source_id,
      targetId: target_id,
      type,
      label: textIn(_label),
      weight,
      bidirectional: Boolean(bidirectional),
      properties: _properties ?? _props,
      validFrom: timeIn(_validFrom),
      validTo: timeIn(_validTo),
      createdAt: created_at,
    };
    return [['relations', relation]];
  }

  feedback({ id, trace_id, signal, query, created_at }: Fields): RawRecord[] {
    const own = derivedId('agentos', JSON.stringify([id, created_at]));
    return [['feedback', { id: own, traceId: trace_id, signal, query, createdAt: created_at }]];
  }

  consolidations({
    id,
    ran_at,
    pruned,
    merged,
    derived,
    compacted,
    duration_ms,
  }: Fields): RawRecord[] {
    const result = { pruned, merged, derived, compacted, durationMs: duration_ms };
    return [
      [
        'consolidations',
        { id: derivedId('agentos', JSON.stringify([id, ran_at])), ranAt: ran_at, result },
      ],
    ];
  }

  conversations({ id, title, created_at, updated_at, metadata }: Fields): RawRecord[] {
    return [
      [
        'conversations',
        {
          id,
          title,
          createdAt: created_at,
          lastActivity: updated_at,
          metadata: objectIn(metadata),
        },
      ],
    ];
  }

  messages({ id, conversation_id, role, content, created_at, metadata }: Fields): RawRecord[] {
    const place = { conversationId: conversation_id, sentAt: created_at, arrival: ++this.#arrival };
    return [['messages', { id, role, content, metadata: objectIn(metadata), ...place }]];
  }
}

function unit(value: unknown): unknown {
  return typeof value === 'number' ? Math.max(0, Math.min(1, value)) : value;
}
