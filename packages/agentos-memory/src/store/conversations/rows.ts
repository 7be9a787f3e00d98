import type { SqlFragment, StorageAdapter } from '@tracekeep/sql-storage-core';
import { MemoryError } from '../../base/errors.ts';
import type { Brain, Write } from '../brain/brain.ts';
import * as schema from '../brain/schema/conversations.ts';
import { equalitiesSql, insertRows, readJson } from '../model/rows.ts';
import type { MemoryScope, Owner } from '../model/trace.ts';
import type { IConversation, IConversationMessage, MessageRole } from './conversation.ts';

interface ConversationRow {
  id: string;
  user_id: string;
  agent_id: string | null;
  title: string | null;
  created_at: number;
  last_activity: number;
  metadata: unknown;
  scope?: MemoryScope | null;
}

interface MessageRow {
  id: string;
  conversation_id: string;
  role: MessageRole;
  sent_at: number;
  model: string | null;
  prompt_tokens: number;
  completion_tokens: number;
  total_tokens: number | null;
  tool_calls: unknown;
  tool_call_id: string | null;
  name: string | null;
  metadata: unknown;
  content: string;
}

const CONVERSATION_COLUMNS = Object.keys(schema.conversations.columns);
const MESSAGE_COLUMNS = Object.keys(schema.messages.columns).filter((name) => name !== 'trace_id');

const jsonOrNull = (value: object | undefined) => (value ? JSON.stringify(value) : null);

/** True for the conversations, under the alias `c`, of this owner. */
export function conversationOwnerSql(
  { format }: Brain,
  { scope, scopeId }: Partial<Owner>,
): SqlFragment {
  const kind = format < 2 ? "'user'" : "COALESCE(c.scope, 'user')";
  return equalitiesSql({ [kind]: scope, 'c.user_id': scopeId });
}

/** True for the messages, under the alias `m`, in this owner's conversations. */
export function messageOwnerSql(brain: Brain, owner: Partial<Owner>): SqlFragment {
  const { sql, parameters } = conversationOwnerSql(brain, owner);
  if (parameters.length === 0) return { sql, parameters };
  return {
    sql: `EXISTS (SELECT 1 FROM ${brain.tables.conversations} c WHERE c.id = m.conversation_id AND ${sql})`,
    parameters,
  };
}

/** `where` may end in ORDER BY and LIMIT. The table's alias is `c`. */
export async function selectConversations(
  brain: Brain,
  db: StorageAdapter,
  where: SqlFragment,
): Promise<IConversation[]> {
  const rows = await db.all<ConversationRow>(
    `SELECT * FROM ${brain.tables.conversations} c WHERE ${where.sql}`,
    where.parameters,
  );
  return rows.map((row) => ({
    id: row.id,
    userId: row.user_id,
    ...(row.scope && { scope: row.scope }),
    ...(row.agent_id !== null && { agentId: row.agent_id }),
    ...(row.title !== null && { title: row.title }),
    createdAt: row.created_at,
    lastActivity: row.last_activity,
    ...(row.metadata !== null && { metadata: readJson(row.metadata) }),
  }));
}

export async function findConversation(
  brain: Brain,
  db: StorageAdapter,
  id: string,
  owner: Partial<Owner>,
): Promise<IConversation | undefined> {
  const { sql, parameters } = conversationOwnerSql(brain, owner);
  const where = { sql: `c.id = ? AND ${sql}`, parameters: [id, ...parameters] };
  return (await selectConversations(brain, db, where))[0];
}

export async function requireConversation(
  brain: Brain,
  db: StorageAdapter,
  id: string,
  owner: Partial<Owner> = {},
): Promise<IConversation> {
  const found = await findConversation(brain, db, id, owner);
  if (found) return found;
  throw new MemoryError(
    'NOT_FOUND',
    `No conversation has the id ${JSON.stringify(id)}. Create it first.`,
  );
}

/** `where` may end in ORDER BY and LIMIT. The table's alias is `m`. */
export async function selectMessages(
  brain: Brain,
  db: StorageAdapter,
  where: SqlFragment,
): Promise<IConversationMessage[]> {
  const rows = await db.all<MessageRow>(
    `SELECT * FROM ${brain.tables.messages} m WHERE ${where.sql}`,
    where.parameters,
  );
  return rows.map((row) => ({
    id: row.id,
    conversationId: row.conversation_id,
    role: row.role,
    content: row.content,
    timestamp: row.sent_at,
    ...(row.model !== null && { model: row.model }),
    ...(row.total_tokens !== null && {
      usage: {
        promptTokens: row.prompt_tokens,
        completionTokens: row.completion_tokens,
        totalTokens: row.total_tokens,
      },
    }),
    ...(row.tool_calls !== null && { toolCalls: readJson<unknown[]>(row.tool_calls) }),
    ...(row.tool_call_id !== null && { toolCallId: row.tool_call_id }),
    ...(row.name !== null && { name: row.name }),
    ...(row.metadata !== null && { metadata: readJson(row.metadata) }),
  }));
}

/** The items whose id is neither in the table nor earlier in the list. */
async function withNewIds<T extends { id: string }>(
  write: Write,
  table: string,
  items: readonly T[],
): Promise<T[]> {
  const ids = items.map(({ id }) => id);
  const { sql, parameters } = write.brain.dialect.inList('id', ids);
  const rows = await write.db.all<{ id: string }>(
    `SELECT id FROM ${table} WHERE ${sql}`,
    parameters,
  );
  const taken = new Set(rows.map(({ id }) => id));
  return items.filter(({ id }) => !taken.has(id) && taken.add(id));
}

function conversationValues(conversation: IConversation): unknown[] {
  const { id, userId, agentId, title, createdAt, lastActivity, metadata, scope } = conversation;
  return [
    id,
    userId,
    agentId ?? null,
    title ?? null,
    createdAt,
    lastActivity,
    jsonOrNull(metadata),
    scope ?? null,
  ];
}

/** Stores the conversations whose id is free, and returns those. */
export async function insertConversations(
  write: Write,
  conversations: readonly IConversation[],
): Promise<IConversation[]> {
  const table = write.brain.tables.conversations;
  const fresh = await withNewIds(write, table, conversations);
  await insertRows(write.db, table, CONVERSATION_COLUMNS, fresh.map(conversationValues));
  return fresh;
}

export async function replaceConversation(
  write: Write,
  conversation: IConversation,
): Promise<void> {
  const { dialect, tables } = write.brain;
  await write.db.run(
    dialect.insertOrReplace(tables.conversations, CONVERSATION_COLUMNS),
    conversationValues(conversation),
  );
}

/** Appends the messages whose id is free to a conversation that exists, and returns those. */
export async function insertMessages(
  write: Write,
  conversationId: string,
  messages: readonly IConversationMessage[],
): Promise<IConversationMessage[]> {
  const { db, brain } = write;
  const fresh = await withNewIds(write, brain.tables.messages, messages);
  if (fresh.length === 0) return fresh;

  const times = fresh.map(({ timestamp }) => timestamp);
  const sameTime = brain.dialect.inList('sent_at', times);
  const last = await db.get<{ arrival: number | null }>(
    `SELECT MAX(arrival) AS arrival FROM ${brain.tables.messages} WHERE conversation_id = ? AND ${sameTime.sql}`,
    [conversationId, ...sameTime.parameters],
  );
  const rows = fresh.map((message, index) => [
    message.id,
    conversationId,
    (last?.arrival ?? 0) + index + 1,
    message.role,
    message.timestamp,
    message.model ?? null,
    message.usage?.promptTokens ?? null,
    message.usage?.completionTokens ?? null,
    message.usage?.totalTokens ?? null,
    jsonOrNull(message.toolCalls),
    message.toolCallId ?? null,
    message.name ?? null,
    jsonOrNull(message.metadata),
    message.content,
  ]);
  await insertRows(db, brain.tables.messages, MESSAGE_COLUMNS, rows);

  const latest = times.reduce((a, b) => Math.max(a, b));
  await db.run(
    `UPDATE ${brain.tables.conversations} SET last_activity = ? WHERE id = ? AND last_activity < ?`,
    [latest, conversationId, latest],
  );
  return fresh;
}
