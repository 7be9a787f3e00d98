import type { ListOptions, Memory, RecallOptions } from '@tracekeep/agentos-memory';
import { flagFor } from '../terminal/flag-terms.ts';
import { count } from '../terminal/text.ts';

/** The options that leave no memory out. */
const NO_FILTERS = ['limit', 'explain', 'vectorWeight', 'order'];

/** Says why a search or a listing is empty, and what to try. */
export async function nothingFoundView(
  mem: Memory,
  options: RecallOptions | ListOptions,
  query?: string,
): Promise<string[]> {
  const first = query === undefined ? 'No memories.' : 'No memory matches.';
  const { activeTraces, forgottenTraces, indexes } = await mem.health();
  const forgotten =
    forgottenTraces > 0
      ? [
          `"wunderland memory list --status forgotten" shows ${count(forgottenTraces, 'forgotten one')}.`,
        ]
      : [];
  if (activeTraces === 0) {
    const start =
      'Add one with "wunderland memory add <text>", or files with "wunderland memory ingest <folder>".';
    return [first, start, ...forgotten];
  }
  const filters = Object.keys(options)
    .filter((name) => !NO_FILTERS.includes(name))
    .map(flagFor);
  if (filters.length > 0 && (query === undefined || (await mem.recall(query)).length > 0)) {
    return [first, `There are some without ${filters.join(' and ')}.`];
  }
  const byMeaning =
    indexes.vectors.tier === 'none'
      ? ['To search by meaning as well as by words, see "wunderland config embedder --help".']
      : [];
  return [
    first,
    'Try other words, or see what there is with "wunderland memory list".',
    ...forgotten,
    ...byMeaning,
  ];
}
