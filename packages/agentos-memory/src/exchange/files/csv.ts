import type { ParseResult } from 'papaparse';

export interface CsvRow {
  cells: string[];
  /** The line of the file on which the row starts, from 1. */
  line: number;
  /** Set when the row's quotes are broken. `cells` is then that one line, split as it stands. */
  problem?: string;
}

export interface CsvTable {
  delimiter: string;
  /** Titles and notes above the header. */
  preamble: string[];
  /** The trimmed cells of those rows, and last of the header. */
  top: string[][];
  /** Trimmed names, in the case they were written. Empty when the file is. */
  header: string[];
  /** Whether the header has space round its names, as the cells then have. */
  isPadded: boolean;
  /** The rows under the header, without the empty ones. Read it to the end, or `return()` it. */
  rows: AsyncGenerator<CsvRow>;
}

export interface CsvOptions {
  /** Recognises the header by its trimmed cells. Otherwise it is the first row of full width. */
  isHeader?: (cells: string[]) => boolean;
}

type Parse = (text: string, delimiter: string, partial: boolean) => ParseResult<string[]>;

const DELIMITERS = ['\t', ';', ',', '|'];
const SAMPLE_CHARACTERS = 65_536;
const SAMPLE_ROWS = 50;
/** A quote still open after this many characters is taken to be a mistake. */
const MAX_ROW_CHARACTERS = 16 * 1024 * 1024;

/** Reads decoded text (see `decodeText` and `decodeStream`) as a table, in constant memory. */
export async function readCsv(
  source: string | AsyncIterable<string>,
  options: CsvOptions = {},
): Promise<CsvTable> {
  const { default: Papa } = await import('papaparse');
  const parse: Parse = (text, delimiter, partial) =>
    new Papa.Parser({ delimiter, newline: '\n' }).parse(text, 0, partial);

  const pieces = piecesOf(source);
  let sample = '';
  while (sample.length < SAMPLE_CHARACTERS) {
    const piece = await pieces.next();
    if (piece.done) break;
    sample += piece.value;
  }
  const declared = /^"?sep=([^\n"])"?[,;\t]*\n/i.exec(sample);
  // The line end stays, so that line numbers are those of the file.
  if (declared) sample = sample.slice(declared[0].length - 1);

  const layouts: Layout[] = [];
  for (const delimiter of declared?.[1] ? [declared[1]] : DELIMITERS) {
    const rows: CsvRow[] = [];
    for await (const row of parseRows(sample, [], delimiter, parse)) {
      if (rows.push(row) === SAMPLE_ROWS) break;
    }
    layouts.push(layoutOf(rows, delimiter, options));
  }
  const { delimiter, headerAt } = layouts.reduce((a, b) => (b.score > a.score ? b : a));

  const rows = parseRows(sample, pieces, delimiter, parse);
  const top: string[][] = [];
  let written: string[] = [];
  while (top.length <= headerAt) {
    const row = await rows.next();
    written = row.done ? [] : row.value.cells;
    top.push(written.map((cell) => cell.trim()));
  }
  const header = top.at(-1) ?? [];
  return {
    delimiter,
    top,
    preamble: top.slice(0, -1).map((cells) => cells.filter(Boolean).join(`${delimiter} `)),
    header: header.slice(0, usedWidth(header)),
    isPadded: written.some((cell, at) => cell !== header[at]),
    rows,
  };
}

interface Layout {
  delimiter: string;
  headerAt: number;
  score: number;
}

/** Finds the header under one delimiter, and scores how much of a table the rows then make. */
function layoutOf(rows: CsvRow[], delimiter: string, { isHeader }: CsvOptions): Layout {
  const named = rows.findIndex((row) => isHeader?.(row.cells.map((cell) => cell.trim())));
  const width = commonest(rows.map((row) => usedWidth(row.cells)));
  const full = rows.findIndex(({ cells }) => usedWidth(cells) >= width && usedWidth(cells) > 1);
  const headerAt = named >= 0 ? named : width > 1 ? Math.max(full, 0) : 0;
  const columns = rows[headerAt]?.cells.length ?? 0;
  const fitting = rows.slice(headerAt).filter((row) => row.cells.length === columns).length;
  const broken = rows.filter((row) => row.problem).length;
  // A single column is a table only when nothing else is, and its quotes are best read with commas.
  const shape = columns > 1 ? 1 + fitting + Math.min(columns, 99) / 100 : delimiter === ',' ? 1 : 0;
  return { delimiter, headerAt, score: (named >= 0 ? 1000 : 0) + shape - broken / 2 };
}

async function* parseRows(
  start: string,
  rest: AsyncIterable<string> | Iterable<string>,
  delimiter: string,
  parse: Parse,
): AsyncGenerator<CsvRow> {
  let buffer = start;
  let line = 1;
  // An unfinished row is parsed again only once it has doubled, which keeps the time linear.
  let retryAt = 0;

  function* drain(last: boolean): Generator<CsvRow> {
    let window = SAMPLE_CHARACTERS;
    while (buffer) {
      const cut = buffer.indexOf('\n', window) + 1;
      const final = last && !cut;
      const text = final ? buffer : buffer.slice(0, cut || buffer.lastIndexOf('\n') + 1);
      const { data, errors } = parse(text, delimiter, !final);
      const good = data.slice(0, errors[0]?.row);
      let used = 0;
      for (const cells of good) {
        if (usedWidth(cells) > 0) yield { cells, line };
        for (let ends = lineEndsIn(cells) + 1; ends > 0; ends--, line++) {
          used = text.indexOf('\n', used) + 1 || text.length;
        }
      }
      if (errors.length > 0 || (used === 0 && text.length > MAX_ROW_CHARACTERS)) {
        // Give up on this line alone, so that a stray quote does not swallow the rows below it.
        const end = text.indexOf('\n', used) + 1 || text.length;
        const cells = text.slice(used, end).trimEnd().split(delimiter);
        yield { cells, line: line++, problem: 'A quoted cell is not closed, or holds a lone "' };
        used = end;
      }
      buffer = buffer.slice(used);
      if (used > 0) window = errors.length > 0 ? 256 : SAMPLE_CHARACTERS;
      else if (cut) window = cut * 2;
      else break;
    }
    retryAt = buffer.length * 2;
  }

  for await (const piece of rest) {
    buffer += piece;
    if (buffer.length >= retryAt) yield* drain(false);
  }
  yield* drain(true);
}

async function* piecesOf(source: string | AsyncIterable<string>): AsyncGenerator<string> {
  yield* typeof source === 'string' ? [source] : source;
}

function lineEndsIn(cells: string[]): number {
  let count = 0;
  for (const cell of cells) {
    for (let at = cell.indexOf('\n'); at >= 0; at = cell.indexOf('\n', at + 1)) count += 1;
  }
  return count;
}

/** The number of cells up to the last one that holds something. */
function usedWidth(cells: string[]): number {
  return cells.findLastIndex((cell) => cell.trim() !== '') + 1;
}

/** The most frequent number; the larger one on a tie. */
function commonest(numbers: number[]): number {
  const count = (value: number) => numbers.filter((other) => other === value).length;
  return [...numbers].sort((a, b) => count(b) - count(a) || b - a)[0] ?? 0;
}
