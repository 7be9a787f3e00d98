import type { DocumentBlock } from './types.ts';

export interface Cell {
  text: string;
  /** How many columns and rows it covers. Default 1. */
  columns?: number;
  rows?: number;
}

const WIDEST_SPAN = 200;
/** Longer text in a merged cell is a remark, which is said once. */
const LONGEST_REPEATED = 200;
/** Keeps a few huge spans from making a huge table. */
const MOST_COVERED_CELLS = 200_000;

/** Gives each cell its column. A merged cell's text stands in every place that it covers. */
function gridOf(rows: readonly Cell[][]): string[][] {
  const grid: string[][] = rows.map(() => []);
  let covered = 0;
  for (const [top, cells] of rows.entries()) {
    let left = 0;
    for (const { text, columns = 1, rows: height = 1 } of cells) {
      while (grid[top]?.[left] !== undefined) left += 1;
      const spreads = covered < MOST_COVERED_CELLS;
      const width = spreads ? Math.min(Math.max(columns, 1), WIDEST_SPAN) : 1;
      // A cell that has its row to itself is a title.
      const alone = cells.length === 1 && grid[top]?.length === 0;
      const repeated = text.length <= LONGEST_REPEATED ? text : '';
      for (const line of grid.slice(top, top + (spreads ? Math.max(height, 1) : 1))) {
        for (let at = 0; at < width; at++) line[left + at] = alone && at > 0 ? '' : repeated;
        covered += width - Number(line === grid[top]);
      }
      grid[top]?.splice(left, 1, text);
      left += width;
    }
  }
  return grid.map((line) => Array.from(line, (text) => text ?? ''));
}

export function tableBlock(rows: readonly Cell[][]): DocumentBlock {
  const cell = (text: string) => text.replace(/\s+/g, ' ').replaceAll('|', '\\|').trim();
  const lines = gridOf(rows)
    .map((line) => line.map(cell))
    .filter((line) => line.some(Boolean))
    .map((line) => `|${line.map((text) => (text ? ` ${text} |` : ' |')).join('')}`);
  return { kind: 'table', text: lines.join('\n') };
}

/** A cell longer than this holds a page's layout, not data. */
const LONGEST_CELL = 2000;

export type BlockCell = Omit<Cell, 'text'> & { blocks: DocumentBlock[] };

/** A table, or else the blocks of its cells, where it only lays a page out. */
export function tableOrLayout(rows: readonly BlockCell[][]): DocumentBlock[] {
  const textOf = ({ blocks }: BlockCell) => blocks.map(({ text }) => text).join(' ');
  const isLayout = (cell: BlockCell) =>
    textOf(cell).length > LONGEST_CELL ||
    cell.blocks.some(
      ({ kind, text }) =>
        (kind === 'heading' && cell.blocks.length > 1) ||
        ((kind === 'code' || kind === 'table') && text.includes('\n')),
    );
  if (!rows.some((cells) => cells.some(isLayout))) {
    return [
      tableBlock(rows.map((cells) => cells.map((cell) => ({ ...cell, text: textOf(cell) })))),
    ];
  }
  // The plain rows between such cells are still a table.
  const blocks: DocumentBlock[][] = [];
  let plain: BlockCell[][] = [];
  for (const cells of [...rows, undefined]) {
    if (cells && !cells.some(isLayout)) plain.push(cells);
    else {
      blocks.push(tableOrLayout(plain), cells?.flatMap((cell) => cell.blocks) ?? []);
      plain = [];
    }
  }
  return blocks.flat().filter(({ text }) => text);
}
