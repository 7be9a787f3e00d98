import type { ImportOptions } from '../../jobs/options.ts';
import { derivedId } from '../../records/derived-id.ts';
import { badRecord, type Entry, failedEntry } from '../entry.ts';
import { textIn } from '../values.ts';

/** A conversation as its user last saw it, from either service. */
export interface Chat {
  service: 'chatgpt' | 'claude';
  id: string | undefined;
  title: string | undefined;
  createdAt: number | undefined;
  updatedAt: number | undefined;
  turns: (Turn | Error)[];
}

export interface Turn {
  id: string | undefined;
  role: 'user' | 'assistant';
  text: string;
  time: number | undefined;
  model?: string | undefined;
}

/** Undefined for the system's and tools' messages, which the user never saw. */
export function roleIn(value: unknown): Turn['role'] | Error | undefined {
  const role = textIn(value)?.trim().toLowerCase();
  if (role === 'user' || role === 'human') return 'user';
  if (role === 'assistant') return role;
  if (role === 'system' || role === 'developer' || role === 'tool') return undefined;
  return badRecord('The message is from neither the user, the assistant, the system nor a tool.');
}

/** The way from the root to `leaf`. A loop ends it. */
export function branchTo<Node>(
  leaf: Node | undefined,
  parentOf: (node: Node) => Node | undefined,
): Node[] {
  const branch = new Set<Node>();
  for (let node = leaf; node !== undefined && !branch.has(node); node = parentOf(node))
    branch.add(node);
  return [...branch].reverse();
}

/** The conversation, and for each turn a message and a trace that share an id. */
export function* chatEntries(
  chat: Chat,
  position: string,
  { scope, scopeId }: ImportOptions,
): Generator<Entry> {
  const turns = chat.turns.filter((turn): turn is Turn => !(turn instanceof Error));
  const [first] = turns;
  const start = chat.createdAt ?? turns.find(({ time }) => time)?.time ?? chat.updatedAt;
  const threadId = chat.id ?? derivedId(chat.title ?? '', String(start), first?.text ?? '');
  const title = chat.title?.trim();
  if (first) {
    const times = { createdAt: start, lastActivity: chat.updatedAt ?? start };
    const conversation = {
      id: threadId,
      title,
      ...times,
      metadata: { importedFrom: chat.service },
    };
    yield { position, read: () => [['conversations', conversation]] };
  }

  // A conversation's ids start alike, which keeps them together in the indexes.
  const prefix = derivedId(scope ?? 'user', scopeId ?? '', threadId).slice(0, 14);
  let time = start === undefined ? undefined : start - 1;
  let sentAt = Number.NEGATIVE_INFINITY;
  for (const [at, turn] of chat.turns.entries()) {
    const place = `${position}, message ${at + 1}`;
    if (turn instanceof Error) {
      yield failedEntry(place, turn);
      continue;
    }
    time = turn.time ?? (time === undefined ? undefined : time + 1);
    // Clocks differ between servers, and the branch's order is the true one.
    sentAt = Math.max(sentAt, time ?? sentAt);
    const { role, text: content, model } = turn;
    const id = prefix + derivedId(turn.id ?? String(at), content).slice(0, 10);
    const message = {
      id,
      traceId: id,
      conversationId: threadId,
      arrival: at + 1,
      role,
      content,
      model,
      sentAt: time && sentAt,
    };
    const metadata = { role, importedFrom: chat.service, conversationTitle: title?.slice(0, 400) };
    const trace = { id, content, author: role, threadId, occurredAt: time, metadata };
    yield {
      position: place,
      read: () => [
        ['messages', message],
        ['traces', trace],
      ],
    };
  }
}
