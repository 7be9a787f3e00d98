import { groupBy } from '../../../../base/group-by.ts';
import type { DocumentBlock } from '../types.ts';
import type { PdfLine } from './lines.ts';

const HEADING_SIZE = 1.15;
const LONGEST_HEADING = 160;
/** Lines further apart than this many font sizes are in different paragraphs. */
const PARAGRAPH_GAP = 1.8;
/** A line at the edge of this many pages is a running header or footer. */
const RUNNING = 3;

/** A PDF has only positioned text: paragraphs show by their gaps, and headings by their size. */
export function pdfBlocks(pages: PdfLine[][]): DocumentBlock[] {
  const paragraphs = withoutRunningLines(pages).flatMap((lines, at) =>
    paragraphsOf(lines).map((paragraph) => ({ ...paragraph, page: at + 1 })),
  );
  const body = bodySize(paragraphs);
  const isHeading = ({ text, size, askew }: PdfLine) =>
    !askew &&
    size >= body * HEADING_SIZE &&
    text.length <= LONGEST_HEADING &&
    /\p{L}{2}/u.test(text) &&
    !text.includes(' … ');
  const sizes = [...new Set(paragraphs.filter(isHeading).map(({ size }) => size))];
  sizes.sort((a, b) => b - a);
  const mend = hyphenMender(paragraphs.map(({ text }) => text).join('\n'));

  return paragraphs.map((paragraph) => {
    const { page, size } = paragraph;
    const text = mend(paragraph.text);
    if (!isHeading(paragraph)) return { text, page };
    const level = sizes.indexOf(size) + 1;
    return { kind: 'heading', level, text: text.replaceAll('\n', ' '), page };
  });
}

/** Keeps a running header, footer or page number only where it first appears. */
function withoutRunningLines(pages: PdfLine[][]): PdfLine[][] {
  const edges = pages.map((all, page) => {
    const lines = all.filter(({ askew }) => !askew);
    const heights = lines.map(({ y }) => y).sort((a, b) => a - b);
    const outermost =
      lines.length > 1 ? lines.filter(({ y }) => y === heights[0] || y === heights.at(-1)) : [];
    return [...outermost, ...all.filter(({ askew }) => askew)].map((line) => {
      const text = /^\d+$/.test(line.text) ? Number(line.text) - page : line.text;
      return { line, key: JSON.stringify([text, Math.round(line.y), line.size]) };
    });
  });
  const repeats = groupBy(edges.flat(), ({ key }) => key);
  const running = [...repeats.values()].filter((group) => group.length >= RUNNING);
  const dropped = new Set(running.flatMap((group) => group.slice(1).map(({ line }) => line)));
  return pages.map((lines) => lines.filter((line) => line.text && !dropped.has(line)));
}

function paragraphsOf(lines: PdfLine[]): PdfLine[] {
  const paragraphs: PdfLine[] = [];
  for (const line of lines) {
    const open = paragraphs.at(-1);
    if (
      open &&
      open.askew === line.askew &&
      Math.abs(open.size - line.size) <= line.size * 0.12 &&
      Math.abs(open.y - line.y) <= line.size * PARAGRAPH_GAP
    ) {
      open.text += `\n${line.text}`;
      open.y = line.y;
    } else {
      paragraphs.push({ ...line });
    }
  }
  return paragraphs;
}

function bodySize(paragraphs: PdfLine[]): number {
  const characters = new Map<number, number>();
  for (const { size, text } of paragraphs) {
    characters.set(size, (characters.get(size) ?? 0) + text.length);
  }
  return [...characters].sort((a, b) => b[1] - a[1])[0]?.[0] ?? 0;
}

/** Rejoins words broken across lines. The document's own words tell `exam-ple` from `well-known`. */
function hyphenMender(whole: string): (text: string) => string {
  const broken = /(?<!\p{L})(\p{L}+)[-\u00ad\u2010]\n(\p{Ll}+)/gu;
  const words = new Set(
    whole
      .replace(broken, ' ')
      .toLowerCase()
      .match(/\p{L}+/gu),
  );
  const known = (word: string) => words.has(word.toLowerCase());
  return (text) =>
    text.replace(broken, (_all, left: string, right: string) =>
      !known(left + right) && known(left) && known(right) ? `${left}-${right}` : left + right,
    );
}
