import { isRecord } from '../../../base/input/checks.ts';
import type { Fields } from '../../records/sections.ts';
import { badRecord } from '../entry.ts';
import { listIn, recordIn, textIn, timeIn } from '../values.ts';
import { branchTo, type Chat, roleIn, type Turn } from './chat.ts';

/** Reasoning, custom instructions and what tools saw: never part of the visible conversation. */
const UNSEEN =
  /^(thoughts|reasoning_recap|(user|model)_editable_context|tether_.*|system_error|execution_output)$/;

/** Private-use characters enclose citations and widgets. */
const MARKUP = /\ue200([^\ue200\ue201]*)\ue201|[\ue203\ue204\ue206]/g;

/** ChatGPT keeps a tree of every edit. The branch that ends in `current_node` is the conversation. */
export function chatGptChat(conversation: Fields): Chat {
  const { mapping, current_node } = conversation;
  if (!isRecord(mapping)) throw badRecord('The conversation has no "mapping" of its messages.');
  const has = (key: unknown): key is string =>
    typeof key === 'string' && Object.hasOwn(mapping, key);
  const parents = parentsIn(mapping);
  const parentOf = (key: string) => [parents.get(key)].find(has);
  const keys = Object.keys(mapping);
  const leaf = has(current_node) ? current_node : newestLeaf(mapping, parents);
  const branch = parents.size > 0 ? branchTo(leaf, parentOf) : keys;
  return {
    service: 'chatgpt',
    id: textIn(conversation.conversation_id) ?? textIn(conversation.id),
    title: textIn(conversation.title),
    createdAt: timeIn(conversation.create_time),
    updatedAt: timeIn(conversation.update_time),
    turns: branch.flatMap((key) => turnOf(key, recordIn(mapping[key]).message) ?? []),
  };
}

/** Some exports link only upwards, and some only downwards. */
function parentsIn(mapping: Fields): Map<unknown, unknown> {
  const parents = new Map<unknown, unknown>();
  for (const [key, node] of Object.entries(mapping)) {
    const { parent, children } = recordIn(node);
    if (parent) parents.set(key, parent);
    for (const child of listIn(children)) if (!parents.has(child)) parents.set(child, key);
  }
  return parents;
}

function newestLeaf(mapping: Fields, parents: Map<unknown, unknown>): string | undefined {
  const inner = new Set(parents.values());
  const timeOf = (key: string) => timeIn(recordIn(recordIn(mapping[key]).message).create_time) ?? 0;
  const leaves = Object.keys(mapping).filter((key) => !inner.has(key));
  return leaves.sort((a, b) => timeOf(a) - timeOf(b)).at(-1) ?? Object.keys(mapping).at(-1);
}

function turnOf(key: string, message: unknown): Turn | Error | undefined {
  if (message === null || message === undefined) return undefined;
  const { author, content, metadata, recipient, create_time } = recordIn(message);
  const role = roleIn(recordIn(author).role);
  if (typeof role !== 'string') return role;
  const { is_visually_hidden_from_conversation: hidden, model_slug } = recordIn(metadata);
  const toTool = textIn(recipient) && recipient !== 'all';
  if (hidden || toTool) return undefined;
  const text = textIn(visibleText(content).replace(MARKUP, nameInMarkup).trim());
  return text
    ? { id: key, role, text, time: timeIn(create_time), model: textIn(model_slug) }
    : undefined;
}

function visibleText(content: unknown): string {
  if (typeof content === 'string') return content;
  const { content_type, parts, text } = recordIn(content);
  if (UNSEEN.test(textIn(content_type) ?? '')) return '';
  // A part is text, a picture, or sound with its transcript under `text`.
  const texts = [...listIn(parts), text].map((part) => textIn(part) ?? textIn(recordIn(part).text));
  return texts.filter(Boolean).join('\n');
}

/** An `entity` stands for a word of the sentence, as in entity["city","Oslo"]. The others add nothing. */
function nameInMarkup(_markup: string, inner = ''): string {
  return /^entity\ue202\[\s*"[^"]*",\s*"([^"]*)"/.exec(inner)?.[1] ?? '';
}
