import type { FilterNode } from '@tracekeep/sql-storage-core';
import { MemoryError } from '../../base/errors.ts';
import type { CheckedFilter } from './trace-filter.ts';

function restricts(node: FilterNode): boolean {
  if (node.kind === 'and') return node.children.some(restricts);
  if (node.kind === 'or') return node.children.every(restricts);
  return !(node.kind === 'in' && node.negated && node.values.length === 0);
}

/** A condition that is undefined is most likely an unset variable, and ignoring it widens a purge. */
export function assertAllSet(conditions: object | undefined): void {
  const unset = Object.entries(conditions ?? {}).find(([, value]) => value === undefined)?.[0];
  if (!unset) return;
  throw new MemoryError(
    'INVALID_ARGUMENT',
    `${unset} is undefined, so nothing was purged. Give it a value or leave it out.`,
  );
}

/** A purge cannot be undone, so its filter must narrow it, and no condition may be unset or empty. */
export function assertPurgeFilter(
  given: object,
  checked: CheckedFilter,
  onlyForgotten: boolean,
): void {
  assertAllSet(given);
  const { tags, filter, minStrength, asOf: _asOf, timeZone: _timeZone, ...exact } = checked;
  const empty = tags?.length === 0 ? 'tags' : filter && !restricts(filter) && 'filter';
  if (empty) {
    throw new MemoryError(
      'INVALID_ARGUMENT',
      `${empty} is empty and would admit every trace, so nothing was purged. Give it a value or leave it out.`,
    );
  }
  const narrows = onlyForgotten || Object.keys(exact).length > 0 || tags || minStrength || filter;
  if (!narrows) {
    throw new MemoryError(
      'INVALID_ARGUMENT',
      'An empty filter would purge everything, so nothing was purged. Give an id, or a condition such as scopeId.',
    );
  }
}
