import type { ImportConflict, ImportResult } from '@tracekeep/agentos-memory';
import { count, oneLine } from '../terminal/text.ts';

export function importView({
  imported,
  skipped,
  added,
  format,
  ignored,
  conflicted,
}: ImportResult): string[] {
  const others = Object.entries(added)
    .filter(([, amount]) => amount > 0)
    .map(([name, amount]) => `${name}: ${amount}`);
  const summary = [
    `Imported ${count(imported, 'memory', 'memories')} from ${format}`,
    skipped > 0 && `, ${skipped} there already`,
    conflicted > 0 && `, ${conflicted} in conflict`,
    others.length > 0 && ` (${others.join(', ')})`,
  ]
    .filter(Boolean)
    .join('');
  return [
    summary,
    ...Object.entries(ignored).map(([kind, amount]) => `  left out, ${oneLine(kind)}: ${amount}`),
  ];
}

const CONFLICTS = {
  edited: 'was edited on both sides',
  'forgotten-here': 'is forgotten here',
  'forgotten-there': 'is forgotten in the source',
};

export function conflictView({ position, kind, id, copyId }: ImportConflict): string {
  const copy = copyId ? ` The source's text is stored as ${copyId}.` : '';
  return `${position}: The memory ${id} ${CONFLICTS[kind]}, and stays as it is.${copy}`;
}
