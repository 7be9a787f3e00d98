import type { Fields } from '../../records/sections.ts';
import { badRecord } from '../entry.ts';
import { listIn, recordIn, textIn, timeIn } from '../values.ts';
import { branchTo, type Chat, roleIn, type Turn } from './chat.ts';

export function claudeChat(conversation: Fields): Chat {
  const { chat_messages, current_leaf_message_uuid } = conversation;
  if (!Array.isArray(chat_messages)) throw badRecord('The conversation has no "chat_messages".');
  const messages = chat_messages.map(recordIn);
  const byId = new Map(
    messages.flatMap((message) => (textIn(message.uuid) ? [[message.uuid, message]] : [])),
  );
  const parentOf = (message: Fields) => byId.get(message.parent_message_uuid);
  // Newer exports link each message to its parent, and hold the branches that were edited away too.
  const linked =
    messages.every((message) => textIn(message.parent_message_uuid)) && messages.some(parentOf);
  const branch = linked
    ? branchTo(byId.get(current_leaf_message_uuid) ?? messages.at(-1), parentOf)
    : messages;
  return {
    service: 'claude',
    id: textIn(conversation.uuid),
    title: textIn(conversation.name),
    createdAt: timeIn(conversation.created_at),
    updatedAt: timeIn(conversation.updated_at),
    turns: branch.flatMap((message) => turnOf(message) ?? []),
  };
}

function turnOf({
  uuid,
  sender,
  text: flat,
  content,
  created_at,
}: Fields): Turn | Error | undefined {
  const role = roleIn(sender);
  if (typeof role !== 'string') return role;
  // The flat text also holds the thinking, and a notice in place of each tool call.
  const blocks = listIn(content)
    .map(recordIn)
    .filter(({ type = 'text' }) => type === 'text');
  const spoken = blocks.flatMap((block) => textIn(block.text)?.trim() ?? []).join('\n\n');
  const onlyUnspoken = blocks.length === 0 && listIn(content).length > 0 && role === 'assistant';
  const text = spoken || (onlyUnspoken ? '' : (textIn(flat) ?? textIn(content))?.trim());
  return text ? { id: textIn(uuid), role, text, time: timeIn(created_at) } : undefined;
}
