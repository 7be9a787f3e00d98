import { codePoint } from 'dingbat-to-unicode';
import { type Effect, joinRuns, type Run } from '../markup/scripts.ts';
import { childOf, childrenOf, type Element, findAll, textIn } from '../markup/tree.ts';
import { type BlockCell, tableOrLayout } from '../table.ts';
import type { DocumentBlock, LoadedDocument, SourceFile } from '../types.ts';
import { Archive, linkOfType } from './archive.ts';
import { equationText } from './equation.ts';
import { joinParagraphs, labelled, notesBlock, type Paragraph } from './paragraphs.ts';
import { WordNumbering } from './word-numbering.ts';
import { isOn, settingOf, WordStyles } from './word-styles.ts';

const SIGNS: ReadonlyMap<string, string> = new Map(
  Object.entries({ tab: '\t', ptab: '\t', br: '\n', cr: '\n', noBreakHyphen: '-' }),
);
/** Settings, and what a tracked change has taken out. */
const NO_TEXT = /Pr$|^(del|moveFrom|instrText|rt)$/;
const TICKED = /[☒☑✓✔🗹🗷]/gu;
const UNTICKED = /[☐◻🞎]/gu;

export function loadDocx(file: SourceFile): LoadedDocument {
  return new WordReader(new Archive(file)).read();
}

class WordReader {
  readonly #body: Element;
  readonly #styles: WordStyles;
  readonly #numbering: WordNumbering;
  /** By kind and id, until they are referred to. */
  readonly #notes = new Map<string, Element>();
  readonly #cited: Element[] = [];

  constructor(archive: Archive) {
    const { root, links } = archive.main('word/document.xml');
    const part = (type: string) => archive.xml(linkOfType(links, type) ?? `word/${type}.xml`);
    if (root.name !== 'document') throw new Error('it is not a Word document');
    this.#body = root;
    this.#styles = new WordStyles(part('styles'));
    this.#numbering = new WordNumbering(part('numbering'), this.#styles);
    for (const note of [...childrenOf(part('footnotes')), ...childrenOf(part('endnotes'))]) {
      this.#notes.set(`${note.name}Reference ${note.attributes.id}`, note);
    }
  }

  read(): LoadedDocument {
    const content = this.#blocks(this.#body);
    const notes: DocumentBlock[][] = [];
    for (const note of this.#cited) notes.push(this.#blocks(note));
    const warnings =
      findAll(this.#body, 'altChunk').length > 0
        ? ['A part that was embedded in another format is left out. Save the file in Word once.']
        : [];
    return { content: [...content, notesBlock(notes)], warnings };
  }

  #blocks(parent: Element): DocumentBlock[] {
    const found = findAll(parent, ({ name }) => /^(p|tbl|del|moveFrom|Fallback)$/.test(name));
    return joinParagraphs(
      found.flatMap((element) => {
        if (element.name === 'p') return this.#paragraph(element);
        return element.name === 'tbl' ? this.#table(element) : [];
      }),
    );
  }

  /** With its text boxes after it. */
  #paragraph(paragraph: Element): Paragraph[] {
    const runs: Run[] = [];
    const boxes: Element[] = [];
    const visit = (element: Element, effect?: Effect): void => {
      const text = this.#leafText(element);
      if (text !== undefined)
        runs.push({ text, effect: /^(t|sym)$/.test(element.name) ? effect : undefined });
      else if (element.name === 'txbxContent') boxes.push(element);
      else if (element.name === 'AlternateContent') {
        // The same thing, written for newer and for older readers.
        const forms = childrenOf(element);
        const form = forms.find((one) => textIn(one).trim()) ?? forms[0];
        if (form) visit(form, effect);
      } else if (element.name !== 'r' || !isOn(this.#styles.property(element, 'vanish'))) {
        const inner = element.name === 'r' ? this.#effectOf(element) : effect;
        for (const child of childrenOf(element)) visit(child, inner);
      }
    };
    for (const child of childrenOf(paragraph)) visit(child);

    const written = joinRuns(runs).replace(TICKED, '[x]').replace(UNTICKED, '[ ]');
    const isDeleted = childOf(paragraph, 'pPr', 'rPr', 'del') && !written.trim();
    const label = isDeleted ? undefined : this.#numbering.next(paragraph);
    return [this.#styled(paragraph, label, written), ...boxes.flatMap((box) => this.#blocks(box))];
  }

  #styled(paragraph: Element, label: string | undefined, written: string): Paragraph {
    const style = this.#styles.nameOf(settingOf(paragraph, 'pPr', 'pStyle'));
    if (/^(source code|(html )?preformatted( text)?)$/i.test(style))
      return { kind: 'code', text: written };
    const text = labelled(label, written);
    const outline = Number(this.#styles.property(paragraph, 'outlineLvl')?.attributes.val ?? 9) + 1;
    const named = /^title$/i.test(style) ? 1 : Number(/^heading ?([1-9])$/i.exec(style)?.[1]);
    // Contracts give whole clauses a level in the outline.
    const level = named || (outline <= 9 && text.length <= 200 ? outline : 0);
    if (level) return { kind: 'heading', level, text: text.replaceAll('\n', ' ') };
    return { text, isItem: !!label && !!text };
  }

  #effectOf(run: Element): Effect | undefined {
    const property = (name: string) => this.#styles.property(run, name);
    if (isOn(property('strike')) || isOn(property('dstrike'))) return 'struck';
    const place = property('vertAlign')?.attributes.val;
    return place === 'superscript' ? 'raised' : place === 'subscript' ? 'lowered' : undefined;
  }

  /** The text of an element that is not read child by child. */
  #leafText(element: Element): string | undefined {
    const { name, attributes } = element;
    if (name === 't') return textIn(element);
    if (name === 'oMath' || name === 'oMathPara') return equationText(element);
    if (name === 'docPr') return attributes.descr ? ` ${attributes.descr} ` : '';
    if (name === 'sym') {
      const code = Number.parseInt(attributes.char ?? '', 16) || 32;
      const known = codePoint(attributes.font ?? '', code >= 0xf000 ? code - 0xf000 : code);
      return known?.string ?? String.fromCharCode(code);
    }
    if (name === 'footnoteReference' || name === 'endnoteReference') {
      const key = `${name} ${attributes.id}`;
      const note = this.#notes.get(key);
      this.#notes.delete(key);
      return note ? `[${this.#cited.push(note)}]` : '';
    }
    // The fields of a form: a content control, or the older kind.
    const box =
      name === 'sdt' ? childOf(element, 'sdtPr', 'checkbox') : name === 'checkBox' && element;
    if (box) return isOn(childOf(box, 'checked') ?? childOf(box, 'default')) ? '[x] ' : '[ ] ';
    if (name === 'ddList') {
      const chosen = Number(settingOf(element, 'result') ?? settingOf(element, 'default') ?? 0);
      return childrenOf(element, 'listEntry')[chosen]?.attributes.val ?? '';
    }
    return NO_TEXT.test(name) ? '' : SIGNS.get(name);
  }

  #table(table: Element): DocumentBlock[] {
    /** The cell that last began in each column, which a cell below it may continue. */
    const above = new Map<number, BlockCell>();
    const rows = findAll(table, 'tr')
      .filter((row) => !childOf(row, 'trPr', 'del'))
      .map((row) => {
        let column = Number(settingOf(row, 'trPr', 'gridBefore')) || 0;
        const cells: BlockCell[] = column > 0 ? [{ blocks: [], columns: column }] : [];
        for (const element of findAll(row, 'tc')) {
          const columns = Number(settingOf(element, 'tcPr', 'gridSpan')) || 1;
          const merge = childOf(element, 'tcPr', 'vMerge');
          const blocks = this.#blocks(element);
          const continued = merge && merge.attributes.val !== 'restart' && above.get(column);
          if (continued && blocks.length === 0) continued.rows = (continued.rows ?? 1) + 1;
          else above.set(column, cells[cells.push({ blocks, columns }) - 1] as BlockCell);
          column += columns;
        }
        return cells;
      });
    return tableOrLayout(rows);
  }
}
