import type { DocumentBlock } from '../types.ts';

/** A block of a word processor's, in which each item of a list is a paragraph of its own. */
export interface Paragraph extends DocumentBlock {
  isItem?: boolean;
}

/** Makes one block of a list's items, and of the lines of some code. */
export function joinParagraphs(paragraphs: readonly Paragraph[]): DocumentBlock[] {
  const blocks: DocumentBlock[] = [];
  let last: Paragraph | undefined;
  for (const paragraph of paragraphs) {
    const { isItem, ...block } = paragraph;
    const open = blocks.at(-1);
    const goesOn = (isItem && last?.isItem) || (block.kind === 'code' && last?.kind === 'code');
    if (open && goesOn) open.text += `\n${block.text}`;
    else if (block.text.trim()) blocks.push(block);
    else continue;
    last = paragraph;
  }
  return blocks;
}

/** A paragraph's text with single spaces, and with its number or bullet in front. */
export function labelled(label: string | undefined, text: string): string {
  const tidy = text
    .replace(/[^\S\n]+/g, ' ')
    .replace(/ ?\n\s*/g, '\n')
    .trim();
  return label && tidy ? `${label} ${tidy}` : tidy;
}

/** Footnotes, as a list for the end of a document whose text refers to them as `[1]`. */
export function notesBlock(notes: readonly DocumentBlock[][]): DocumentBlock {
  const lines = notes.map((blocks, at) => `${at + 1}. ${blocks.map(({ text }) => text).join(' ')}`);
  return { text: lines.join('\n') };
}

/** Puts the title first. A slide without one must not go under that of the slide before. */
export function onSlide(blocks: DocumentBlock[], slide: number): DocumentBlock[] {
  const isTitle = ({ kind }: DocumentBlock) => Number(kind === 'heading');
  return blocks.sort((a, b) => isTitle(b) - isTitle(a)).map((block) => ({ ...block, slide }));
}
