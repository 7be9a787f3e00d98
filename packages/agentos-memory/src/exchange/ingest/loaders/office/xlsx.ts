import { format, getFormatDateInfo, isDateFormat } from 'numfmt';
import { type Effect, joinRuns, struck } from '../markup/scripts.ts';
import { childOf, childrenOf, type Element, findAll, textIn } from '../markup/tree.ts';
import type { LoadedDocument, SourceFile } from '../types.ts';
import { Archive, linkOfType } from './archive.ts';
import { isOn, settingOf } from './word-styles.ts';
import { Workbook } from './workbook.ts';

/** The formats that a workbook names only by number. All others of those are plain numbers. */
const BUILT_IN: [first: number, last: number, pattern: string][] = [
  [9, 9, '0%'],
  [10, 10, '0.00%'],
  [14, 17, 'yyyy-mm-dd'],
  [18, 21, 'h:mm'],
  [22, 22, 'yyyy-mm-dd h:mm'],
  [27, 31, 'yyyy-mm-dd'],
  [32, 35, 'h:mm'],
  [36, 36, 'yyyy-mm-dd'],
  [45, 47, '[h]:mm:ss'],
  [50, 58, 'yyyy-mm-dd'],
];
const DAYS_FROM_1900_TO_1904 = 1462;

type Show = (value: number) => string;

/** Each row of each sheet is a record. A formula gives the value that was last calculated. */
export function loadXlsx(file: SourceFile): LoadedDocument {
  const archive = new Archive(
    file,
    (path) => /\.(xml|rels)$/i.test(path) && !/calcChain|pivotCache|externalLinks/.test(path),
  );
  const { root, links } = archive.main('xl/workbook.xml');
  if (root.name !== 'workbook') throw new Error('it is not a workbook');
  const styles = archive.xml(linkOfType(links, 'styles'));
  const struckStyles = stylesThatStrike(styles);
  const strings: string[] = [];
  const struckStrings: string[] = [];
  archive.xml(linkOfType(links, 'sharedStrings'), (element) => {
    if (element.name !== 'si') return false;
    strings.push(richText(element, false));
    if (struckStyles.size > 0) struckStrings.push(richText(element, true));
    return true;
  });
  const from1904 = /^(1|true)$/.test(childOf(root, 'workbookPr')?.attributes.date1904 ?? '');
  const shows = numberFormats(styles, from1904);
  const workbook = new Workbook(file.name);
  let uncalculated = 0;

  const cellText = (cell: Element): string => {
    const { t: type = 'n', s: style = 0 } = cell.attributes;
    const value = textIn(childOf(cell, 'v'));
    const isStruck = struckStyles.has(Number(style));
    const styled = (text: string) => (isStruck ? struck(text) : text);
    if (type === 'inlineStr') return richText(childOf(cell, 'is'), isStruck) || styled(value);
    if (!value && type !== 'str' && childOf(cell, 'f')) uncalculated += 1;
    if (!value.trim()) return '';
    if (type === 's') return (isStruck ? struckStrings : strings)[Number(value)] ?? '';
    if (type === 'b') return styled(/^(1|true)$/.test(value) ? 'TRUE' : 'FALSE');
    const isNumber = type === 'n' && Number.isFinite(Number(value));
    return styled(isNumber ? (shows[Number(style)] ?? plain)(Number(value)) : unescaped(value));
  };

  for (const { attributes } of findAll(root, 'sheet')) {
    let row = -1;
    archive.xml(links.find(({ id }) => id === attributes['r:id'])?.path, (element) => {
      if (element.name === 'mergeCell') {
        const [from, to] = (element.attributes.ref ?? '').split(':').map(placeOf);
        if (from && to)
          workbook.merge({ top: from.row, left: from.column, bottom: to.row, right: to.column });
      }
      if (element.name !== 'row') return false;
      row = (Number(element.attributes.r) || row + 2) - 1;
      let column = -1;
      for (const cell of childrenOf(element, 'c')) {
        column = placeOf(cell.attributes.r)?.column ?? column + 1;
        workbook.set(row, column, cellText(cell));
      }
      return true;
    });
    workbook.endSheet(attributes.name || 'Sheet');
  }
  const warning = `${uncalculated} of its formulas have no value. Save it in a spreadsheet program once.`;
  return { content: workbook.blocks, warnings: uncalculated > 0 ? [warning] : [] };
}

function placeOf(reference = ''): { row: number; column: number } | undefined {
  const [, letters, row] = /^\$?([A-Z]{1,3})\$?(\d{1,7})$/.exec(reference.toUpperCase()) ?? [];
  if (!letters) return undefined;
  const column = [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0);
  return { row: Number(row) - 1, column: column - 1 };
}

const EFFECTS: Readonly<Record<string, Effect>> = { superscript: 'raised', subscript: 'lowered' };

function stylesThatStrike(styles: Element | undefined): Set<number> {
  const fonts = childrenOf(childOf(styles, 'fonts'));
  return new Set(
    childrenOf(childOf(styles, 'cellXfs')).flatMap(({ attributes }, style) =>
      isOn(childOf(fonts[Number(attributes.fontId)], 'strike')) ? style : [],
    ),
  );
}

/** A run without a font of its own has the cell's. */
function richText(text: Element | undefined, isCellStruck: boolean): string {
  const effectOf = (font: Element | undefined): Effect | undefined =>
    (font ? isOn(childOf(font, 'strike')) : isCellStruck)
      ? 'struck'
      : EFFECTS[settingOf(font, 'vertAlign') ?? ''];
  const runs = [text, ...childrenOf(text, 'r')].map((run) => ({
    text: unescaped(textIn(childOf(run, 't'))),
    effect: effectOf(childOf(run, 'rPr')),
  }));
  return joinRuns(runs);
}

/** Excel writes a character that XML cannot hold as `_x000D_`. */
function unescaped(text: string): string {
  return text
    .replace(/_x([\dA-F]{4})_/g, (_, code: string) =>
      String.fromCharCode(Number.parseInt(code, 16)),
    )
    .replace(/\r\n?/g, '\n');
}

/** Without the noise of binary fractions, which a spreadsheet hides too. */
const plain: Show = (value) => String(Number(value.toPrecision(15)));

/** For each style of cell, how it shows a number. Dates come as ISO 8601, which is read one way only. */
function numberFormats(styles: Element | undefined, from1904: boolean): Show[] {
  const custom = new Map(
    childrenOf(childOf(styles, 'numFmts')).map(({ attributes }) => [
      Number(attributes.numFmtId),
      attributes.formatCode,
    ]),
  );
  return childrenOf(childOf(styles, 'cellXfs')).map(({ attributes }): Show => {
    const id = Number(attributes.numFmtId);
    const pattern =
      custom.get(id) ?? BUILT_IN.find(([first, last]) => id >= first && id <= last)?.[2];
    if (!pattern || /^(general|@)$/i.test(pattern)) return plain;
    const shown = (value: number, as = pattern) => {
      const text = format(as, value, { throws: false, nbsp: false }).trim();
      return /\d/.test(text) && !text.includes('##') ? text : plain(value);
    };
    if (!isDateFormat(pattern) || /\[(h+|m+|s+)\]/i.test(pattern)) return (value) => shown(value);
    const { year, month, day, hours, minutes } = getFormatDateInfo(pattern);
    return (value) => {
      const time = Math.round(value * 86_400) % 60 === 0 ? 'hh:mm' : 'hh:mm:ss';
      if (!year && !month && !day) return shown(value, time);
      const date = value + (from1904 ? DAYS_FROM_1900_TO_1904 : 0);
      return shown(date, hours || minutes ? `yyyy-mm-dd ${time}` : 'yyyy-mm-dd');
    };
  });
}
