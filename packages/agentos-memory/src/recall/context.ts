import { type Checks, checkFunction, integerFrom } from '../base/input/checks.ts';
import { matcherOf } from '../base/text/match-spans.ts';
import { passagesOf } from '../base/text/passage.ts';
import type { MemoryTrace } from '../store/model/trace.ts';
import { labelsFor, listItem } from './labels.ts';

export interface MemoryContext {
  /** One list item for each trace, the best first. Empty if nothing matched. */
  text: string;
  /** The traces in `text`, in its order. */
  traces: MemoryTrace[];
}

export type TokenCounter = (text: string) => number;

export interface BudgetOptions {
  /** Default 1,000. */
  maxTokens?: number;
  /** Your model's own token count, in place of a cautious estimate. */
  countTokens?: TokenCounter;
}

export const DEFAULT_MAX_TOKENS = 1000;

export const BUDGET_CHECKS: Checks<BudgetOptions> = {
  maxTokens: integerFrom(0),
  countTokens: checkFunction,
};

/** Errs on the high side of common tokenizers, which spend more on digits, signs and other scripts. */
export function estimateTokens(text: string): number {
  let tokens = 0;
  for (const [piece] of text.matchAll(/ ?[A-Za-z]{1,6}|\d{1,3}|[\s\S]/g)) {
    tokens += piece < '\u0800' ? 1 : 1.5;
  }
  return Math.ceil(Math.max(tokens, text.length / 4));
}

export interface ContextEntry {
  trace: MemoryTrace;
  /** Where in a long content the query's words are. */
  focus?: number;
  /** A turn to keep beside it, if there is room. */
  partner?: { trace: MemoryTrace; isEarlier: boolean };
}

export interface Packing {
  maxTokens: number;
  countTokens?: TokenCounter;
  timeZone?: string;
  /** Chooses the passage of a long trace. */
  query?: string;
  /** The most traces, partners included. */
  limit?: number;
}

// In characters for each token of the budget: about a fifth of it for a turn, and a third for a
// note or a chunk, which is on one subject.
const TURN_SHARE = 0.6;
const TEXT_SHARE = 1.5;
const PARTNER_SHARE = 0.3;
const SHORTEST_PASSAGE = 160;

interface Item {
  trace: MemoryTrace;
  text: string;
  cut(length: number): string;
  length: number;
}

/**
 * Traces in order of rank, a long one by its passage, passing over any that does not fit. What is
 * left of the budget goes to giving more of the best.
 */
export function packContext(entries: readonly ContextEntry[], packing: Packing): MemoryContext {
  const { maxTokens, countTokens = estimateTokens, timeZone = 'UTC', query, limit } = packing;
  const find = query === undefined ? undefined : matcherOf(query);
  const costs = new Map<string, number>();
  const labels = labelsFor(timeZone);
  const linesOf = (items: readonly Item[]) =>
    labels(items.map(({ trace }) => trace)).map(
      (label, at) => (at > 0 ? '\n' : '') + listItem(label, (items[at] as Item).text),
    );
  const fits = (items: readonly Item[]) =>
    linesOf(items).reduce((sum, line) => {
      if (!costs.has(line)) costs.set(line, countTokens(line));
      return sum + (costs.get(line) ?? 0);
    }, 0) <= maxTokens;
  const resized = (item: Item, length: number) => ({ ...item, length, text: item.cut(length) });
  const itemOf = (trace: MemoryTrace, share: number, focus?: number): Item => {
    const cut = passagesOf(trace.content, { find, focus });
    const length = Math.max(SHORTEST_PASSAGE, Math.floor(share * maxTokens));
    return { trace, cut, length, text: cut(length) };
  };
  /** The items with the one at `at` as long as fits, if that is longer than `least`. */
  const stretched = (items: Item[], at: number, least: number) => {
    const item = items[at] as Item;
    const withLength = (length: number) => items.with(at, resized(item, length));
    let [low, high] = [least, Math.min(item.trace.content.length, maxTokens * 16)];
    if (high > low && fits(withLength(high))) return withLength(high);
    while (high - low > low / 16 && low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (fits(withLength(middle))) low = middle;
      else high = middle - 1;
    }
    return low > least ? withLength(low) : undefined;
  };

  let items: Item[] = [];
  const placeOf = ({ id }: MemoryTrace) => items.findIndex(({ trace }) => trace.id === id);
  const insert = (item: Item, at: number) => {
    const more = items.toSpliced(at, 0, item);
    if (more.length <= (limit ?? more.length) && fits(more)) items = more;
  };
  const matched: MemoryTrace[] = [];
  for (const [rank, { trace, focus, partner }] of entries.entries()) {
    if (placeOf(trace) < 0) {
      const item = itemOf(trace, trace.threadId ? TURN_SHARE : TEXT_SHARE, focus);
      const beside = partner ? placeOf(partner.trace) : -1;
      insert(item, beside < 0 ? items.length : beside + (partner?.isEarlier ? 1 : 0));
      if (rank === 0 && items.length === 0) items = stretched([item], 0, 0) ?? [];
    }
    if (placeOf(trace) < 0) continue;
    matched.push(trace);
    if (partner && placeOf(partner.trace) < 0) {
      const share = partner.isEarlier ? PARTNER_SHARE : TURN_SHARE;
      insert(itemOf(partner.trace, share, 0), placeOf(trace) + (partner.isEarlier ? 0 : 1));
    }
  }
  // A turn that is cut stays so: the rest of it is seldom on the subject.
  for (const trace of matched.filter(({ threadId }) => !threadId)) {
    const at = placeOf(trace);
    const { length } = items[at] as Item;
    if (length < trace.content.length) items = stretched(items, at, length) ?? items;
  }
  return { text: linesOf(items).join(''), traces: items.map(({ trace }) => trace) };
}
