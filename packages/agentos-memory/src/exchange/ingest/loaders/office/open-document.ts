import { MemoryError } from '../../../../base/errors.ts';
import { formatCounter, HTML_COUNTERS } from '../markup/counters.ts';
import { mathMlText } from '../markup/math-ml.ts';
import { type Effect, joinRuns, type Run, struck } from '../markup/scripts.ts';
import {
  childOf,
  childrenOf,
  type Element,
  findAll,
  lineIn,
  type Node,
  textIn,
} from '../markup/tree.ts';
import { tableOrLayout } from '../table.ts';
import type { DocumentBlock, LoadedDocument, SourceFile } from '../types.ts';
import { Archive, resolvePart } from './archive.ts';
import { joinParagraphs, labelled, notesBlock, onSlide, type Paragraph } from './paragraphs.ts';
import { Workbook } from './workbook.ts';

/** Deleted text, comments, and what only the program needs. */
const NO_TEXT = /^(tracked-changes|annotation|forms|number|binary-data)$|-(decls|source)$/;
const FURNITURE = /^(page-number|date-time|footer|header)$/;

/** A list as far as it has been read: its style, and the count at each level. */
interface List {
  style?: Element;
  counts: number[];
}

/** A text, a spreadsheet or a presentation of LibreOffice and its kin. */
export function loadOpenDocument(file: SourceFile): LoadedDocument {
  const archive = new Archive(file);
  if (findAll(archive.xml('META-INF/manifest.xml'), 'encryption-data').length > 0) {
    const message = `${file.name} is encrypted. Save a copy without the password and ingest that.`;
    throw new MemoryError('UNREADABLE_FILE', message);
  }
  const root = archive.xml('content.xml');
  const [body] = childrenOf(childOf(root, 'body'));
  if (!root || !body) throw new Error('it has no content.xml with a body');
  const reader = new Reader(archive, root);
  if (body.name === 'spreadsheet') return { content: reader.sheets(body, file.name) };
  if (body.name === 'text') return { content: [...reader.blocks(body), notesBlock(reader.notes)] };
  return {
    content: childrenOf(body, 'page').flatMap((page, at) => onSlide(reader.blocks(page), at + 1)),
  };
}

const timesOf = ({ attributes }: Element, name: string) =>
  Math.max(Math.trunc(Number(attributes[`number-${name}`])) || 1, 1);
const styleOf = ({ attributes }: Element) => attributes['style-name'];
const rowsOf = (table: Element) => findAll(table, 'table-row');

function columnsOf(table: Element): (index: number) => Element | undefined {
  let end = 0;
  const spans = findAll(table, 'table-column').map((column) => {
    end += timesOf(column, 'columns-repeated');
    return { column, end };
  });
  return (index) => spans.find((span) => index < span.end)?.column;
}

class Reader {
  readonly notes: DocumentBlock[][] = [];
  readonly #archive: Archive;
  /** By kind of element and name. */
  readonly #styles = new Map<string, Element>();
  readonly #outline: List;
  /** By id, and the latest of each style, for the lists that continue them. */
  readonly #lists = new Map<string, List>();

  constructor(archive: Archive, content: Element) {
    const isStyle = ({ name }: Element) => /^(list-|outline-)?style$/.test(name);
    const styles = [archive.xml('styles.xml'), content].flatMap((part) => findAll(part, isStyle));
    for (const style of styles) this.#styles.set(`${style.name} ${style.attributes.name}`, style);
    this.#archive = archive;
    this.#outline = { style: styles.find(({ name }) => name === 'outline-style'), counts: [] };
  }

  blocks(parent: Element): DocumentBlock[] {
    return joinParagraphs(childrenOf(parent).flatMap((child) => this.#block(child)));
  }

  sheets(body: Element, name: string): DocumentBlock[] {
    const workbook = new Workbook(name);
    for (const table of childrenOf(body, 'table')) {
      const columnAt = columnsOf(table);
      let top = 0;
      for (const row of rowsOf(table)) {
        const height = timesOf(row, 'rows-repeated');
        let left = 0;
        for (const cell of childrenOf(row)) {
          const width = timesOf(cell, 'columns-repeated');
          const shown = this.blocks(cell)
            .map(({ text }) => text)
            .join('\n');
          const value =
            cell.attributes['date-value']?.replace('T00:00:00', '').replace('T', ' ') ?? shown;
          const text = value && this.#strikes(cell, row, columnAt(left)) ? struck(value) : value;
          for (let at = 0; text.trim() && at < width * height; at++) {
            workbook.set(top + Math.floor(at / width), left + (at % width), text);
          }
          const [bottom, right] = [
            top + timesOf(cell, 'rows-spanned') - 1,
            left + timesOf(cell, 'columns-spanned') - 1,
          ];
          if (bottom > top || right > left) workbook.merge({ top, left, bottom, right });
          left += width;
        }
        top += height;
      }
      workbook.endSheet(table.attributes.name || 'Sheet');
    }
    return workbook.blocks;
  }

  #block(element: Element, label?: string): Paragraph[] {
    const { name, attributes } = element;
    if (NO_TEXT.test(name) || FURNITURE.test(attributes.class ?? '')) return [];
    if (name === 'p' || name === 'h') return this.#paragraph(element, label);
    if (name === 'list') return this.#list(element);
    // What a picture shows, where it stands in no paragraph.
    if (name === 'title' || name === 'desc') return [{ text: lineIn(element) }];
    if (name === 'table') {
      const cellOf = (cell: Element) => {
        const read = {
          blocks: this.blocks(cell),
          columns: timesOf(cell, 'columns-spanned'),
          rows: timesOf(cell, 'rows-spanned'),
        };
        return Array.from({ length: Math.min(timesOf(cell, 'columns-repeated'), 32) }, () => read);
      };
      return tableOrLayout(
        rowsOf(element).map((row) => childrenOf(row, 'table-cell').flatMap(cellOf)),
      );
    }
    const blocks = this.blocks(element);
    const text = blocks.map((block) => block.text).join(' ');
    if (attributes.class === 'title') return [{ kind: 'heading', level: 1, text }];
    return name === 'notes' ? [{ text: labelled('Notes:', text) }] : blocks;
  }

  /** With its frames after it. */
  #paragraph(paragraph: Element, label?: string): Paragraph[] {
    const runs: Run[] = [];
    const boxes: Element[] = [];
    const visit = (node: Node, effect?: Effect): void => {
      const text = typeof node === 'string' ? node.replace(/[ \t\n]+/g, ' ') : this.#leafText(node);
      if (text !== undefined) runs.push({ text, effect });
      else if (typeof node === 'string') return;
      else if (/^(text-box|p|list|table)$/.test(node.name) && node !== paragraph) boxes.push(node);
      else for (const child of node.children) visit(child, this.#effectOf(styleOf(node)) ?? effect);
    };
    visit(paragraph);
    const written = joinRuns(runs);
    const framed = boxes.flatMap((box) => this.#block(box));
    const { attributes } = paragraph;
    const styles = this.#lineage(styleOf(paragraph)).map((style) => style.attributes.name);
    if (styles.includes('Preformatted_20_Text'))
      return [{ kind: 'code', text: written }, ...framed];
    if (paragraph.name !== 'h' && !styles.includes('Title')) {
      return [{ text: labelled(label, written), isItem: !!label && !!written.trim() }, ...framed];
    }
    const level = Math.min(Math.max(Math.trunc(Number(attributes['outline-level'])) || 1, 1), 10);
    const counted = paragraph.name === 'h' && attributes['is-list-header'] !== 'true';
    const number =
      label ?? (counted ? nextLabel(this.#outline, level - 1, attributes['start-value']) : '');
    const text = labelled(number === '-' ? '' : number, written).replaceAll('\n', ' ');
    return [{ kind: 'heading', level, text }, ...framed];
  }

  #leafText(element: Element): string | undefined {
    const { name, attributes } = element;
    if (name === 's') return ' '.repeat(Math.min(Math.max(Number(attributes.c) || 1, 1), 80));
    if (name === 'tab') return '\t';
    if (name === 'line-break') return '\n';
    if (name === 'note')
      return `[${this.notes.push(this.blocks(childOf(element, 'note-body') ?? element))}]`;
    if (name === 'math') return mathMlText(element);
    if (name === 'title' || name === 'desc') return ` ${textIn(element)} `;
    if (name === 'object' && attributes.href) {
      const object = this.#archive.xml(resolvePart('', `${attributes.href}/content.xml`));
      return object?.name === 'math' ? mathMlText(object) : '';
    }
    return NO_TEXT.test(name) ? '' : undefined;
  }

  /** A style and those that it is based on. */
  #lineage(name: string | undefined): Element[] {
    const styles: Element[] = [];
    let style = this.#styles.get(`style ${name}`);
    while (style && styles.push(style) < 20)
      style = this.#styles.get(`style ${style.attributes['parent-style-name']}`);
    return styles;
  }

  #effectOf(styleName: string | undefined): Effect | undefined {
    const properties = this.#lineage(styleName).map(
      (style) => childOf(style, 'text-properties')?.attributes,
    );
    const setting = (name: string) => properties.find((one) => one?.[name])?.[name];
    if ((setting('text-line-through-style') ?? 'none') !== 'none') return 'struck';
    const position = setting('text-position') ?? '';
    return /^(super|[1-9])/.test(position)
      ? 'raised'
      : /^(sub|-)/.test(position)
        ? 'lowered'
        : undefined;
  }

  /** Whether a cell is crossed out as a whole. Where parts of it are, they say so themselves. */
  #strikes(cell: Element, row: Element, column: Element | undefined): boolean {
    const style =
      styleOf(cell) ??
      row.attributes['default-cell-style-name'] ??
      column?.attributes['default-cell-style-name'];
    if (!style || this.#effectOf(style) !== 'struck') return false;
    return !findAll(cell, 'span').some((span) => this.#effectOf(styleOf(span)) === 'struck');
  }

  #list(element: Element, outer?: List, depth = 0): Paragraph[] {
    const {
      id,
      'style-name': name,
      'continue-list': earlier,
      'continue-numbering': goesOn,
    } = element.attributes;
    const continued = this.#lists.get(
      earlier ? `id ${earlier}` : goesOn === 'true' ? `style ${name}` : '',
    );
    const style = this.#styles.get(`list-style ${name}`);
    const list = outer
      ? { ...outer, style: style ?? outer.style }
      : (continued ?? { style, counts: [] });
    if (!outer) this.#lists.set(`id ${id}`, list).set(`style ${name}`, list);
    return childrenOf(element).flatMap((item) =>
      childrenOf(item).flatMap((child, at) => {
        if (child.name === 'list') return this.#list(child, list, Math.min(depth + 1, 9));
        const opens = at === 0 && item.name === 'list-item';
        return this.#block(
          child,
          opens ? nextLabel(list, depth, item.attributes['start-value']) : undefined,
        );
      }),
    );
  }
}

function nextLabel({ style, counts }: List, depth: number, restart: string | undefined): string {
  const ruleOf = (level: number) =>
    childrenOf(style).find(({ attributes }) => Number(attributes.level) === level + 1)
      ?.attributes ?? {};
  const startOf = (level: number) => Number(ruleOf(level)['start-value'] ?? 1);
  counts[depth] = Number(restart ?? (counts[depth] ?? startOf(depth) - 1) + 1);
  counts.length = depth + 1;
  const {
    'num-format': format,
    'num-prefix': prefix = '',
    'num-suffix': suffix = '',
    'display-levels': shown = 1,
  } = ruleOf(depth);
  if (!format) return format === undefined ? '-' : '';
  const numbers = Array.from(counts, (count, level) =>
    formatCounter(count ?? startOf(level), HTML_COUNTERS.get(ruleOf(level)['num-format'] ?? '')),
  );
  return `${prefix}${numbers.slice(-Number(shown)).join('.')}${suffix}`.slice(0, 100).trim();
}
