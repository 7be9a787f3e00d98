import { formatCounter } from '../markup/counters.ts';
import { joinRuns, type Run } from '../markup/scripts.ts';
import { childOf, childrenOf, type Element, findAll, prune, textIn } from '../markup/tree.ts';
import { tableBlock } from '../table.ts';
import type { DocumentBlock, LoadedDocument, SourceFile } from '../types.ts';
import { Archive, type Link, linkOfType } from './archive.ts';
import { equationText } from './equation.ts';
import { labelled, onSlide } from './paragraphs.ts';

/** Placeholders that repeat on every slide. */
const FURNITURE = /^(sldNum|dt|ftr|hdr|sldImg)$/;

/** Each slide's title, text, tables, charts' figures, diagrams and speaker's notes. */
export function loadPptx(file: SourceFile): LoadedDocument {
  const archive = new Archive(file);
  const { root, links } = archive.main('ppt/presentation.xml');
  if (root.name !== 'presentation') throw new Error('it is not a presentation');
  const warnings: string[] = [];
  const content = childrenOf(childOf(root, 'sldIdLst')).flatMap(({ attributes }, at) => {
    const path = links.find(({ id }) => id === attributes['r:id'])?.path;
    const slide = archive.xml(path);
    if (!path || !slide) {
      warnings.push(`Slide ${at + 1} is missing from the file.`);
      return [];
    }
    const own = archive.links(path);
    const notes = shapeBlocks(archive.xml(linkOfType(own, 'notesSlide')), archive, []);
    const said = notes.map(({ text }) => text).join('\n');
    return onSlide(
      [...shapeBlocks(slide, archive, own), { text: labelled('Notes:', said) }],
      at + 1,
    );
  });
  return { content, warnings };
}

function shapeBlocks(slide: Element | undefined, archive: Archive, links: Link[]): DocumentBlock[] {
  if (!slide) return [];
  // The same shapes again, for older readers.
  prune(slide, ({ name }) => name === 'Fallback');
  const linked = (id: string | undefined) =>
    archive.xml(links.find((link) => link.id === id)?.path);
  const shapes = findAll(slide, ({ name }) => /^(sp|tbl|chart|relIds|pic)$/.test(name));
  return shapes
    .flatMap((shape): DocumentBlock[] => {
      const { name, attributes } = shape;
      if (name === 'tbl') return [tableOf(shape)];
      if (name === 'chart') return chartBlocks(linked(attributes['r:id']));
      if (name === 'relIds') return [{ text: bodyText(linked(attributes.dm)) }];
      if (name === 'pic') {
        const description = childOf(shape, 'nvPicPr', 'cNvPr')?.attributes.descr ?? '';
        return /\.\w{3,4}$/.test(description) ? [] : [{ text: description }];
      }
      const role = childOf(shape, 'nvSpPr', 'nvPr', 'ph')?.attributes.type ?? '';
      if (FURNITURE.test(role)) return [];
      const text = bodyText(shape);
      return [
        /^(title|ctrTitle)$/.test(role)
          ? { kind: 'heading', level: 1, text: text.replaceAll('\n', ' ') }
          : { text },
      ];
    })
    .filter(({ text }) => text.trim());
}

function bodyText(body: Element | undefined): string {
  const counts: number[] = [];
  const lines = findAll(body, 'p').map((paragraph) => {
    const text = joinRuns(childrenOf(paragraph).map(runOf));
    if (!text.trim()) return '';
    const level = Math.min(
      Math.abs(Math.trunc(Number(childOf(paragraph, 'pPr')?.attributes.lvl))) || 0,
      8,
    );
    const numbering = childOf(paragraph, 'pPr', 'buAutoNum')?.attributes;
    counts.length = level + (numbering ? 1 : 0);
    if (!numbering) return labelled(childOf(paragraph, 'pPr', 'buChar') && '-', text);
    const count = (counts[level] ?? (Number(numbering.startAt) || 1) - 1) + 1;
    counts[level] = count;
    const [, kind, side] = /^(alpha|roman)([LU])c/.exec(numbering.type ?? '') ?? [];
    const format =
      kind && `${side === 'L' ? 'lower' : 'upper'}${kind === 'alpha' ? 'Letter' : 'Roman'}`;
    return labelled(`${formatCounter(count, format)}.`, text);
  });
  return lines.filter(Boolean).join('\n');
}

function runOf(run: Element): Run {
  if (run.name === 'br') return { text: '\n' };
  const [equation] = findAll(run, 'oMath');
  if (equation) return { text: equationText(equation) };
  const { baseline = '0', strike = 'noStrike' } = childOf(run, 'rPr')?.attributes ?? {};
  const rise = Number.parseFloat(baseline);
  const effect =
    strike !== 'noStrike' ? 'struck' : rise > 0 ? 'raised' : rise < 0 ? 'lowered' : undefined;
  return { text: textIn(childOf(run, 't')), effect };
}

function tableOf(table: Element): DocumentBlock {
  const isCovered = ({ attributes: { hMerge = '', vMerge = '' } }: Element) =>
    /1|true/.test(hMerge + vMerge);
  return tableBlock(
    childrenOf(table, 'tr').map((row) =>
      childrenOf(row, 'tc')
        .filter((cell) => !isCovered(cell))
        .map((cell) => ({
          text: bodyText(cell),
          columns: Number(cell.attributes.gridSpan) || 1,
          rows: Number(cell.attributes.rowSpan) || 1,
        })),
    ),
  );
}

/** A chart's titles, and a line for each series from the copy of its figures that the chart keeps. */
function chartBlocks(chart: Element | undefined): DocumentBlock[] {
  const points = (series: Element, ...names: string[]) =>
    names.flatMap((name) => findAll(childOf(series, name), 'pt'));
  const lines = findAll(chart, 'ser').map((series) => {
    const labels = new Map(
      points(series, 'cat', 'xVal')
        .reverse()
        .map((point) => [point.attributes.idx, textIn(point).trim()]),
    );
    const values = points(series, 'val', 'yVal').map((point) =>
      labelled(
        labels.get(point.attributes.idx),
        String(Number(Number(textIn(point)).toPrecision(15))),
      ),
    );
    const name = textIn(findAll(childOf(series, 'tx'), 'v')[0]);
    return labelled(name && `${name}:`, values.join(', '));
  });
  return [
    { text: [...findAll(chart, 'title').map(bodyText), ...lines].filter(Boolean).join('\n') },
  ];
}
