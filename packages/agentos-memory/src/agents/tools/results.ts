import { matcherOf } from '../../base/text/match-spans.ts';
import { passagesOf } from '../../base/text/passage.ts';
import { isoTimeOf } from '../../base/time-zone.ts';
import { placeInSource } from '../../recall/labels.ts';
import { statedTimeOf } from '../../store/model/stored-trace.ts';
import type { MemoryTrace } from '../../store/model/trace.ts';
import type { ToolSettings } from './tool.ts';

type Fields = Record<string, unknown>;

export interface Found {
  trace: MemoryTrace;
  score?: number;
}

const SHORTEST_PASSAGE = 120;
const LABELS_LENGTH = 300;
/** Kept free for the notes and the cursor beside the results. */
export const MARGIN = 400;

export const sizeOf = (value: unknown): number => JSON.stringify(value).length;

/** As many as a result has room for. */
export function someOf(labels: readonly string[]): string[] {
  let length = 0;
  return labels.filter((label) => {
    length += label.length;
    return length <= LABELS_LENGTH;
  });
}

/** What a model needs of a trace, and no more: every field costs it tokens. */
export function digest(trace: MemoryTrace, { owners, timeZone }: ToolSettings): Fields {
  const { id, content, type, tags, author, source, expiresAt } = trace;
  const place = source && placeInSource(source).join(', ').slice(0, LABELS_LENGTH);
  return {
    id,
    content,
    type,
    date: isoTimeOf(statedTimeOf(trace), timeZone),
    ...(expiresAt !== undefined && { expiresAt: isoTimeOf(expiresAt, timeZone) }),
    ...(tags.length > 0 && { tags: someOf(tags) }),
    ...(author && { author }),
    ...(source && { source: (source.title ?? source.uri).slice(0, LABELS_LENGTH) }),
    ...(place && { place }),
    ...owners.describe(trace),
  };
}

/** The greatest whole number in the range that fits, or else the least. */
export function mostThatFits(least: number, most: number, fits: (n: number) => boolean): number {
  if (fits(most)) return most;
  let [low, high] = [least, most - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (fits(middle)) low = middle;
    else high = middle - 1;
  }
  return low;
}

/**
 * The results within the budget. Short texts stay whole and long ones share what is left, each by
 * the passage that matches. Only where even short passages do not fit are the last results dropped.
 */
export function withinBudget(
  found: readonly Found[],
  settings: ToolSettings,
  query?: string,
): { results: Fields[]; note?: string } {
  const room = settings.maxCharacters - MARGIN;
  const find = query === undefined ? undefined : matcherOf(query);
  const items = found.map(({ trace, score }) => {
    const fields = { ...digest(trace, settings), ...(score !== undefined && { score }) };
    const cut = passagesOf(trace.content, { find });
    const { length } = trace.content;
    return (most: number): Fields =>
      length <= most ? fields : { ...fields, content: cut(most), truncated: true, length };
  });
  const resultsOf = (count: number, most: number) => items.slice(0, count).map((at) => at(most));
  const fits = (count: number, most: number) => sizeOf(resultsOf(count, most)) <= room;

  const count = mostThatFits(1, items.length, (each) => fits(each, SHORTEST_PASSAGE));
  const results = resultsOf(
    count,
    mostThatFits(SHORTEST_PASSAGE, room, (most) => fits(count, most)),
  );
  const notes = [
    results.some(({ truncated }) => truncated) &&
      'A truncated memory shows one passage; memory_get reads all of it.',
    query !== undefined &&
      count < items.length &&
      `${items.length - count} weaker matches did not fit; narrow the query to see them.`,
  ].filter(Boolean);
  return { results, ...(notes.length > 0 && { note: notes.join(' ') }) };
}
