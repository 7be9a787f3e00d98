import { StorageError, type Token, tokenize } from '@tracekeep/sql-storage-core';
import type { Row } from './exact.ts';

// Android cuts a column's name at its last dot, and then finds no such column, or another one. SQLite
// names an expression by its text, so each column with a dot gets an alias with this in its place.
const DOT = '\uf8fe';

const wordsOf = (words: string) => new Set(words.split(' '));
const LIST_ENDS = wordsOf(') FROM WHERE GROUP HAVING WINDOW ORDER LIMIT UNION INTERSECT EXCEPT');
/** After these, a name is part of the expression and no alias. */
const OPERATORS = wordsOf(
  'AND OR NOT IS IN LIKE GLOB REGEXP MATCH BETWEEN ESCAPE COLLATE OVER FROM',
);
const EXPRESSION_ENDS = wordsOf('END NULL ISNULL NOTNULL');

interface Edit {
  start: number;
  end: number;
  text: string;
}

const isName = (token: Token | undefined) => token?.kind === 'word' || token?.kind === 'quoted';
const quoted = (name: string) => `"${name.replaceAll('"', '""').replaceAll('.', DOT)}"`;

function nameOf({ kind, text }: Token): string {
  const quote = text.slice(-1);
  return kind === 'word' ? text : text.slice(1, -1).replaceAll(quote + quote, quote);
}

/** The items of the list of columns that starts at `from`. */
function itemsAt(tokens: readonly Token[], from: number): Token[][] {
  const items: Token[][] = [[]];
  let depth = 0;
  for (let at = from; at < tokens.length; at++) {
    const token = tokens[at] as Token;
    if (at === from && (token.text === 'DISTINCT' || token.text === 'ALL')) continue;
    if (depth === 0 && LIST_ENDS.has(token.text) && tokens[at - 1]?.text !== 'DISTINCT') break;
    depth += Number(token.text === '(') - Number(token.text === ')');
    if (token.text === ',' && depth === 0) items.push([]);
    else items.at(-1)?.push(token);
  }
  return items;
}

function aliasOf(item: readonly Token[]): Token | undefined {
  const [before, last] = item.slice(-2);
  if (!before || !last || EXPRESSION_ENDS.has(last.text)) return undefined;
  if (!isName(last) && last.kind !== 'string') return undefined;
  if (before.kind === 'symbol') return /[)?]/.test(before.text) ? last : undefined;
  // Such as the end of 1.5e3 or x'00'.
  const isOneLiteral =
    before.end === last.start && (before.kind === 'number' || before.text === 'X');
  return isOneLiteral || OPERATORS.has(before.text) ? undefined : last;
}

/** The last name of `column`, `table.column` or either in brackets. */
function columnOf(item: readonly Token[]): Token | undefined {
  if (item[0]?.text === '(' && item.at(-1)?.text === ')') return columnOf(item.slice(1, -1));
  const isPath = item.every((token, at) => (at % 2 ? token.text === '.' : isName(token)));
  return isPath ? item.at(-1) : undefined;
}

/** The statement, such that no column of its result has a dot in its name. */
export function hideDots(sql: string, writes: boolean): string {
  const tokens = [...tokenize(sql, 'sqlite')];
  const edits = new Map<Token | Token[], Edit>();
  let depth = 0;
  for (const [at, { text }] of tokens.entries()) {
    depth += Number(text === '(') - Number(text === ')');
    if (text !== (writes ? 'RETURNING' : 'SELECT')) continue;
    for (const item of itemsAt(tokens, at + 1)) {
      const [first, last] = [item[0], item.at(-1)];
      if (!first || !last || last.text === '*') continue;
      const alias = aliasOf(item);
      const named = alias ?? columnOf(item);
      const name = named ? nameOf(named) : sql.slice(first.start, last.end);
      // A subquery's expression may come through a `*`, but its names are referred to as they are.
      if (!name.includes('.') || (named && depth > 0)) continue;
      if (!alias) {
        edits.set(item, { start: last.end, end: last.end, text: ` AS ${quoted(name)}` });
        continue;
      }
      const isSame = (token: Token) => token.kind === 'quoted' && nameOf(token) === name;
      const isColumnToo = item.slice(0, -1).some(isSame);
      const uses = isColumnToo ? [] : tokens.slice(tokens.indexOf(alias) + 1).filter(isSame);
      for (const use of [alias, ...uses]) edits.set(use, { ...use, text: quoted(name) });
    }
  }
  return [...edits.values()]
    .sort((a, b) => b.start - a.start)
    .reduce((text, edit) => text.slice(0, edit.start) + edit.text + text.slice(edit.end), sql);
}

export function showDots(row: Row): Row {
  return Object.fromEntries(
    Object.entries(row).map(([name, value]) => [name.replaceAll(DOT, '.'), value]),
  );
}

export function dottedThroughStar(detail: string, cause?: unknown): StorageError {
  const advice =
    'Android cannot read a column with a dot in its name through a *. Name it, or give it an alias.';
  return new StorageError('UNSUPPORTED', `${advice} (${detail})`, { cause });
}
