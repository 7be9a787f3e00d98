import { groupBy } from '../../../../base/group-by.ts';
import { raised } from '../markup/scripts.ts';
import { attachAccents, mendLigatures } from './glyphs.ts';
import type { PdfAnnotation, PdfItem, PdfPage } from './pages.ts';

export interface PdfLine {
  text: string;
  /** Font size and height above the foot of the page, in points. */
  size: number;
  y: number;
  /** At an angle to the page's text, as a stamp in the margin or a watermark is. */
  askew?: boolean;
}

/** An item, placed as if the page were turned so that it stands upright. */
interface Run {
  text: string;
  x: number;
  y: number;
  width: number;
  size: number;
  rtl?: boolean;
  /** A form's value. */
  filled?: boolean;
}

/** Runs further apart than this many font sizes have a space between them. */
const SPACE = 0.15;
/** Some programs give the bracket that is seen, and from the right that is the other one. */
const MIRRORED = /(?<!\S)\)([^()\s][^()]*)\(/g;

/** A page's lines in the order in which they were drawn, those that are askew last. */
export function linesOf(page: PdfPage): PdfLine[] {
  mendLigatures(page);
  attachAccents(page);
  const lengthOf = (items: PdfItem[]) => items.reduce((sum, { str }) => sum + str.length, 0);
  const [upright = [0, []], ...others] = [...groupBy(page.items, angleOf)].sort(
    ([, a], [, b]) => lengthOf(b) - lengthOf(a),
  );
  const rows = rowsOf(...upright);
  for (const annotation of page.annotations) fillIn(rows, annotation, upright[0]);
  const askew = others.flatMap(([angle, items]) => rowsOf(angle, items)).map(lineOf);
  return [...rows.map(lineOf), ...askew.map((line) => ({ ...line, askew: true }))];
}

/** In steps of 15 degrees, since the lines of a scan lean a little. */
function angleOf({ transform }: PdfItem): number {
  const steps = Math.round((Math.atan2(Number(transform[1]), Number(transform[0])) * 12) / Math.PI);
  return (((steps + 24) % 24) * Math.PI) / 12;
}

function turned(x: number, y: number, angle: number): { x: number; y: number } {
  const [sin, cos] = [Math.sin(angle), Math.cos(angle)];
  return { x: x * cos + y * sin, y: y * cos - x * sin };
}

function rowsOf(angle: number, items: PdfItem[]): Run[][] {
  const rows: Run[][] = [];
  let row: Run[] | undefined;
  let size = 0;
  for (const { str: text, dir, transform, width, height, hasEOL } of items) {
    const place = turned(Number(transform[4]), Number(transform[5]), angle);
    if (text.trim()) {
      if (!row?.[0] || Math.abs(place.y - row[0].y) > Math.max(size, height)) {
        row = [];
        size = 0;
        rows.push(row);
      }
      size = Math.max(size, height);
    }
    if (text) row?.push({ text, ...place, width, size: height, rtl: dir === 'rtl' });
    if (hasEOL) row = undefined;
  }
  return rows;
}

function lineOf(row: Run[]): PdfLine {
  // A line has the size of its longest run, not that of a footnote mark or a drop capital.
  const weight = ({ text, filled }: Run) => (filled ? 0 : text.trim().length);
  const main = row.reduce((a, b) => (weight(b) > weight(a) ? b : a));
  markRaised(row);
  const text = row.some(({ rtl }) => rtl) ? inReadingOrder(row) : asDrawn(row);
  return { text, size: Math.round(main.size * 2) / 2, y: main.y };
}

function markRaised(row: Run[]): void {
  let base: Run | undefined;
  for (const [at, run] of row.entries()) {
    if (!run.text.trim()) continue;
    const isRaised = base && run.size < base.size * 0.85 && run.y - base.y > base.size * 0.2;
    if (!isRaised) base = run;
    else if (base === row[at - 1] && !base?.text.endsWith(' ') && !run.filled)
      run.text = raised(run.text);
  }
}

function asDrawn(row: Run[]): string {
  return row
    .map(({ text, filled }) => (filled ? ` ${text} ` : text))
    .join('')
    .replace(/ {2,}/g, ' ');
}

/** Programs draw a line of two directions in any order, so only the places of its runs tell. */
function inReadingOrder(row: Run[]): string {
  const runs = row.filter(({ text }) => text.trim()).sort((a, b) => a.x - b.x);
  const isLatin = ({ text, rtl }: Run) => !rtl && /[\p{L}\p{N}]/u.test(text);
  const letters = (some: Run[]) => some.reduce((sum, { text }) => sum + text.length, 0);
  const ends = [runs[0], runs.at(-1)].filter((run) => run?.rtl).length;
  const fromRight =
    ends === 2 ||
    letters(runs.filter(({ rtl }) => rtl)) * (1 + ends) >= letters(runs.filter(isLatin));
  if (fromRight) runs.reverse();

  // Each stretch in the other direction is turned around, with the punctuation inside it.
  const ordered: Run[] = [];
  let stretch: Run[] = [];
  let between: Run[] = [];
  for (const run of [...runs, undefined]) {
    if (run && (fromRight ? isLatin(run) : run.rtl)) stretch.push(...between.splice(0), run);
    else if (run && !run.rtl && !isLatin(run) && stretch.length > 0) between.push(run);
    else {
      ordered.push(...stretch.reverse(), ...between, ...(run ? [run] : []));
      stretch = [];
      between = [];
    }
  }

  const spaced = new Set(
    runs.filter((run, at) => {
      const next = runs[at + 1];
      if (!next) return false;
      const gap = Math.max(next.x - run.x - run.width, run.x - next.x - next.width);
      return gap > run.size * SPACE;
    }),
  );
  const places = new Map(runs.map((run, at) => [run, at]));
  return ordered
    .map((run, at) => {
      const next = ordered[at + 1];
      const [here = 0, there = 0] = [places.get(run), next && places.get(next)];
      const apart = Math.abs(here - there) > 1 || spaced.has(runs[Math.min(here, there)] as Run);
      return apart ? `${run.text} ` : run.text;
    })
    .join('')
    .replace(/ {2,}/g, ' ')
    .replace(MIRRORED, '($1)');
}

/** Puts a field's value where it stands on the page: beside its label, or else on a line of its own. */
function fillIn(rows: Run[][], annotation: PdfAnnotation, angle: number): void {
  const text = fieldText(annotation);
  if (!text) return;
  const [left = 0, bottom = 0, right = 0, top = 0] = annotation.rect;
  const [a, b] = [turned(left, bottom, angle), turned(right, top, angle)];
  const [x, low, high] = [Math.min(a.x, b.x), Math.min(a.y, b.y), Math.max(a.y, b.y)];
  const isBox = annotation.checkBox || annotation.radioButton;

  let nearest: { row: Run[]; run: Run; distance: number } | undefined;
  for (const row of rows) {
    for (const run of row) {
      const middle = run.y + run.size / 3;
      if (!run.text.trim() || middle < low || middle > high) continue;
      // A box has its label on the right, as a rule, and any other field on the left.
      const side = run.x < x === !isBox ? 1 : 4;
      const distance = side * (1 + Math.max(run.x - x, x - run.x - run.width, 0));
      if (!nearest || distance < nearest.distance) nearest = { row, run, distance };
    }
  }
  const field = { text, x, width: Math.abs(b.x - a.x), filled: true };
  if (nearest) {
    const { row, run } = nearest;
    row.splice(row.indexOf(run) + Number(run.x < x), 0, { ...field, y: run.y, size: run.size });
    return;
  }

  const heightOver = ([first]: Run[]) =>
    first && first.y >= low ? first.y - low + Math.abs(first.x - x) / 10 : Infinity;
  const above = rows.reduce<Run[] | undefined>(
    (best, row) => (heightOver(row) < (best ? heightOver(best) : Infinity) ? row : best),
    undefined,
  );
  const label = annotation.alternativeText || (above ? '' : annotation.fieldName);
  const size = Math.min(above?.[0]?.size ?? 10, 10);
  const own = { ...field, text: label ? `${label}: ${text}` : text, y: low, size };
  rows.splice(above ? rows.indexOf(above) + 1 : 0, 0, [own]);
}

function fieldText(field: PdfAnnotation): string | undefined {
  const { fieldValue, options, exportValue, buttonValue } = field;
  if (field.hidden || field.password || field.pushButton) return undefined;
  if (field.checkBox || field.radioButton) {
    const on = fieldValue && fieldValue !== 'Off' && fieldValue === (buttonValue ?? exportValue);
    return on ? '[x]' : '[ ]';
  }
  if (field.fieldName === undefined) return field.contentsObj?.str.replace(/\s+/g, ' ').trim();
  return [fieldValue ?? []]
    .flat()
    .map((value) => options?.find((one) => one.exportValue === value)?.displayValue ?? value)
    .join(', ')
    .replace(/\s+/g, ' ')
    .trim();
}
