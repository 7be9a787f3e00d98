import type { SqlFragment, StorageAdapter } from '@tracekeep/sql-storage-core';
import { MemoryError } from '../../base/errors.ts';
import { checkId, checkOptions, checkScopeId } from '../../base/input/checks.ts';
import { Lifecycle, type Use } from '../../base/lifecycle.ts';
import { redactFields } from '../../base/redact/redact.ts';
import type { Brain, Write } from '../brain/brain.ts';
import { toMemoryTrace } from '../model/stored-trace.ts';
import type { MemoryTrace } from '../model/trace.ts';
import { Reach } from '../owners/reach.ts';
import type {
  ConversationInput,
  IConversation,
  IConversationMessage,
  IMessageQueryOptions,
  IStorageAdapter,
  ITokenUsage,
  ListConversationsOptions,
  MessageInput,
  RememberConversationOptions,
} from './conversation.ts';
import {
  CONVERSATION_CHECKS,
  checkConversation,
  checkMessage,
  LIST_CHECKS,
  QUERY_CHECKS,
  REMEMBER_CHECKS,
  redactMessage,
} from './conversation-input.ts';
import {
  conversationOwnerSql,
  findConversation,
  insertConversations,
  insertMessages,
  messageOwnerSql,
  replaceConversation,
  requireConversation,
  selectConversations,
  selectMessages,
} from './rows.ts';
import { checkStorageConfig, openStandalone, type SqlStorageConfig } from './standalone.ts';
import { rememberMessages } from './to-traces.ts';

const NO_LIMIT = Number.MAX_SAFE_INTEGER;
const TURNS_PER_WRITE = 500;

/** Conversations and their messages: on its own, or inside a memory as `mem.conversations`. */
export class SqlStorageAdapter implements IStorageAdapter {
  readonly #use: Use<Brain>;
  readonly #reach: Reach;
  readonly #own: Lifecycle<Brain> | undefined;

  constructor(config?: SqlStorageConfig);
  /** @internal A `Memory` passes access to its own brain in place of a config. */
  constructor(use: Use<Brain>, reach: Reach);
  constructor(config?: SqlStorageConfig | Use<Brain>, reach?: Reach) {
    this.#reach = reach ?? Reach.everyone(false, () => {});
    if (typeof config === 'function') {
      this.#use = config;
    } else {
      const checked = checkStorageConfig(config);
      this.#own = new Lifecycle(() => openStandalone(checked));
      this.#use = this.#own.use;
    }
  }

  /** Opens the database and creates the tables. Any other call does so too if need be. */
  initialize(): Promise<void> {
    return this.#use(() => {});
  }

  /** Does nothing on `mem.conversations`, which closes with its memory. */
  async close(): Promise<void> {
    await this.#own?.close();
  }

  /** `userId` may be left out only in what `forOwner` gives. */
  createConversation(conversation: Partial<ConversationInput>): Promise<IConversation> {
    return this.#write(async (write) => {
      const given = checkConversation(this.#reach.user(conversation));
      const checked = write.brain.redact ? redactFields(given) : given;
      const [created] = await insertConversations(write, [checked]);
      if (!created) throw idTaken('conversation', checked.id);
      return created;
    });
  }

  getConversation(conversationId: string): Promise<IConversation | null> {
    return this.#use(async (brain) => {
      const id = checkId(conversationId, 'conversationId');
      return (await findConversation(brain, brain.db, id, this.#reach.implied())) ?? null;
    });
  }

  /** Changes the fields given; `metadata` is replaced whole. The id and the user are fixed. */
  updateConversation(
    conversationId: string,
    updates: Partial<ConversationInput>,
  ): Promise<IConversation> {
    return this.#write(async (write) => {
      const { scope, ...changes } = checkOptions(updates, CONVERSATION_CHECKS, 'updates.');
      const current = await this.#require(write.brain, write.db, conversationId);
      const updated = { ...current, ...(write.brain.redact ? redactFields(changes) : changes) };
      const moves = scope !== undefined && scope !== (current.scope ?? 'user');
      if (updated.id !== current.id || updated.userId !== current.userId || moves) {
        throw new MemoryError(
          'INVALID_ARGUMENT',
          "A conversation's id, userId and scope cannot change. Create another conversation.",
        );
      }
      await replaceConversation(write, updated);
      return updated;
    });
  }

  /** Deletes its messages too. Traces that were made of them stay. */
  deleteConversation(conversationId: string): Promise<boolean> {
    return this.#write(async (write) => {
      const id = checkId(conversationId, 'conversationId');
      if (!(await findConversation(write.brain, write.db, id, this.#reach.implied()))) return false;
      await deleteMessages(write, this.#messagesOf(write.brain, id));
      await write.db.run(`DELETE FROM ${write.brain.tables.conversations} WHERE id = ?`, [id]);
      return true;
    });
  }

  /** The most recently active first. `userId` may be left out only in what `forOwner` gives. */
  listConversations(userId?: string, options?: ListConversationsOptions): Promise<IConversation[]> {
    return this.#use((brain) => {
      const given = this.#reach.user({ ...checkOptions(options, LIST_CHECKS), userId });
      const { limit = NO_LIMIT, offset = 0, agentId, scope = 'user' } = given;
      const own = conversationOwnerSql(brain, {
        scope,
        scopeId: checkScopeId(given.userId, 'userId'),
      });
      return selectConversations(brain, brain.db, {
        sql: `${own.sql} ${agentId ? 'AND agent_id = ?' : ''} ORDER BY last_activity DESC, id DESC LIMIT ? OFFSET ?`,
        parameters: [...own.parameters, ...(agentId ? [agentId] : []), limit, offset],
      });
    });
  }

  /** Also moves the conversation's `lastActivity` forward to the message's time. */
  storeMessage(message: MessageInput): Promise<IConversationMessage> {
    return this.#write(async (write) => {
      const given = checkMessage(message);
      const checked = write.brain.redact ? redactMessage(given) : given;
      const { id } = await this.#require(write.brain, write.db, checked.conversationId);
      const [stored] = await insertMessages(write, id, [checked]);
      if (!stored) throw idTaken('message', checked.id);
      return stored;
    });
  }

  getMessage(messageId: string): Promise<IConversationMessage | null> {
    return this.#use(
      async (brain) =>
        (await selectMessages(brain, brain.db, this.#message(brain, messageId)))[0] ?? null,
    );
  }

  /** In order of time, and of arrival where times are equal. */
  getMessages(
    conversationId: string,
    options?: IMessageQueryOptions,
  ): Promise<IConversationMessage[]> {
    return this.#use((brain) =>
      queryMessages(
        brain,
        this.#messagesOf(brain, conversationId),
        checkOptions(options, QUERY_CHECKS),
      ),
    );
  }

  deleteMessage(messageId: string): Promise<boolean> {
    return this.#write(
      async (write) => (await deleteMessages(write, this.#message(write.brain, messageId))) > 0,
    );
  }

  deleteMessagesForConversation(conversationId: string): Promise<number> {
    return this.#write((write) =>
      deleteMessages(write, this.#messagesOf(write.brain, conversationId)),
    );
  }

  async getMessageCount(conversationId: string): Promise<number> {
    return (await this.#aggregate<{ count: number }>(conversationId, 'COUNT(*) AS count')).count;
  }

  getConversationTokenUsage(conversationId: string): Promise<ITokenUsage> {
    const sums = ['prompt', 'completion', 'total'].map(
      (kind) => `CAST(COALESCE(SUM(${kind}_tokens), 0) AS BIGINT) AS "${kind}Tokens"`,
    );
    return this.#aggregate(conversationId, sums.join(', '));
  }

  /**
   * Makes each turn a recallable trace of the conversation's user, and returns the traces that are
   * new. Call it again whenever the conversation has grown.
   */
  rememberConversation(
    conversationId: string,
    options?: RememberConversationOptions,
  ): Promise<MemoryTrace[]> {
    return this.#use(async (brain) => {
      const { roles = ['user', 'assistant'], tags } = checkOptions(options, REMEMBER_CHECKS);
      const { id, scope, userId } = await this.#require(brain, brain.db, conversationId);
      const defaults = { scope, scopeId: userId, tags: tags && [...tags] };
      const messages = await queryMessages(brain, this.#messagesOf(brain, id), { roles });
      const traces: MemoryTrace[] = [];
      for (let start = 0; start < messages.length; start += TURNS_PER_WRITE) {
        const batch = messages.slice(start, start + TURNS_PER_WRITE);
        const remembered = await brain.write((write) => rememberMessages(write, batch, defaults), {
          deferSave: true,
        });
        for (const { trace, created } of remembered) {
          if (created) traces.push(toMemoryTrace(trace, trace.createdAt, brain.decay));
        }
      }
      await brain.save();
      return traces;
    });
  }

  #write<T>(fn: (write: Write) => Promise<T>): Promise<T> {
    return this.#use((brain) => brain.write(fn));
  }

  #require(brain: Brain, db: StorageAdapter, conversationId: string): Promise<IConversation> {
    const id = checkId(conversationId, 'conversationId');
    return requireConversation(brain, db, id, this.#reach.implied());
  }

  #message(brain: Brain, messageId: string): SqlFragment {
    return this.#ownMessages(brain, 'id', checkId(messageId, 'messageId'));
  }

  #messagesOf(brain: Brain, conversationId: string): SqlFragment {
    return this.#ownMessages(brain, 'conversation_id', checkId(conversationId, 'conversationId'));
  }

  #ownMessages(brain: Brain, column: string, value: string): SqlFragment {
    const { sql, parameters } = messageOwnerSql(brain, this.#reach.implied());
    return { sql: `m.${column} = ? AND ${sql}`, parameters: [value, ...parameters] };
  }

  #aggregate<T>(conversationId: string, columns: string): Promise<T> {
    return this.#use(async (brain) => {
      const { sql, parameters } = this.#messagesOf(brain, conversationId);
      const select = `SELECT ${columns} FROM ${brain.tables.messages} m WHERE ${sql}`;
      return (await brain.db.get(select, parameters)) as T;
    });
  }
}

function idTaken(what: string, id: string): MemoryError {
  return new MemoryError(
    'ALREADY_EXISTS',
    `A ${what} with the id ${JSON.stringify(id)} exists. Give another id, or none.`,
  );
}

function queryMessages(
  brain: Brain,
  among: SqlFragment,
  query: IMessageQueryOptions,
): Promise<IConversationMessage[]> {
  const {
    limit = NO_LIMIT,
    offset = 0,
    since = -NO_LIMIT,
    until = NO_LIMIT,
    order = 'asc',
  } = query;
  const roles = query.roles && brain.dialect.inList('role', query.roles);
  return selectMessages(brain, brain.db, {
    sql: `${among.sql} AND sent_at BETWEEN ? AND ? ${roles ? `AND ${roles.sql}` : ''}
          ORDER BY sent_at ${order}, arrival ${order} LIMIT ? OFFSET ?`,
    parameters: [...among.parameters, since, until, ...(roles?.parameters ?? []), limit, offset],
  });
}

async function deleteMessages(
  { brain, db }: Write,
  { sql, parameters }: SqlFragment,
): Promise<number> {
  return (await db.run(`DELETE FROM ${brain.tables.messages} AS m WHERE ${sql}`, parameters))
    .changes;
}
