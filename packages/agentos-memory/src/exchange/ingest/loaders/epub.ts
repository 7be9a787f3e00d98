import { MemoryError } from '../../../base/errors.ts';
import { decodeText } from '../../files/decode.ts';
import { visibleBlocks } from './markup/html.ts';
import { childOf, type Element, findAll, lineIn, parseTree, prune } from './markup/tree.ts';
import { Archive, resolvePart } from './office/archive.ts';
import type { DocumentBlock, LoadedDocument, SourceFile } from './types.ts';

const NOT_TEXT =
  /\.(jpe?g|png|gif|webp|avif|bmp|tiff?|svg|[ot]tf|woff2?|mp[34]|m4[av]|ogg|webm|css|js)$/i;

/** An entry of the table of contents. `anchor` is the id at which it begins, if not at the top. */
interface Chapter {
  path: string;
  anchor: string | undefined;
  label: string;
}

/** A book in reading order. Each block says its chapter, as the table of contents names it. */
export function loadEpub(file: SourceFile): LoadedDocument {
  const archive = new Archive(file, (path) => !NOT_TEXT.test(path));
  const [container] = findAll(archive.xml('META-INF/container.xml'), 'rootfile');
  const home = container?.attributes['full-path'] ?? '';
  const book = archive.xml(home);
  if (!book) throw new Error('it does not list its chapters');
  const items = findAll(childOf(book, 'manifest'), 'item').map(({ attributes }) => ({
    id: attributes.id,
    path: resolvePart(home, attributes.href ?? ''),
    isContents: /\bnav\b/.test(attributes.properties ?? ''),
    isOldContents: attributes['media-type'] === 'application/x-dtbncx+xml',
  }));
  const byId = new Map(items.map((item) => [item.id, item]));
  const locked = new Set(
    findAll(archive.xml('META-INF/encryption.xml'), 'CipherReference').map(({ attributes }) =>
      resolvePart('', attributes.URI ?? ''),
    ),
  );
  const contents =
    items.find(({ isContents }) => isContents) ?? items.find(({ isOldContents }) => isOldContents);
  const chapters = contents && !locked.has(contents.path) ? chaptersIn(archive, contents.path) : [];

  const content: DocumentBlock[] = [];
  const warnings: string[] = [];
  let chapter: string | undefined;
  for (const [at, { attributes }] of findAll(childOf(book, 'spine'), 'itemref').entries()) {
    const { path = attributes.idref ?? '', isContents } = byId.get(attributes.idref) ?? {};
    if (locked.has(path)) {
      throw new MemoryError(
        'UNREADABLE_FILE',
        `${file.name} is copy-protected. Ingest a copy without DRM.`,
      );
    }
    const bytes = archive.bytes(path);
    if (!bytes && !NOT_TEXT.test(path)) warnings.push(`Its part ${path} is missing.`);
    if (!bytes) continue;
    const page = parseTree(decodeText(bytes, { name: file.name }), file.name);
    if (isContents) prune(page, ({ name }) => name === 'nav');
    const own = chapters.filter((one) => one.path === path);
    const marks = markChapters(page, own);
    const blocks = visibleBlocks(page);
    // A long chapter is split over several files, of which only the first is listed.
    const heading = blocks[0]?.kind === 'heading' ? blocks[0].text : undefined;
    if (own.length > 0)
      chapter =
        own.find(({ anchor }) => !anchor)?.label ??
        (marks.size < own.length ? own[0]?.label : chapter);
    else chapter = chapters.length > 0 ? (chapter ?? heading) : (heading ?? String(at + 1));
    for (const block of blocks) {
      const found = block.text.match(MARK) ?? [];
      chapter = marks.get(found.at(-1) ?? '') ?? chapter;
      content.push({
        ...block,
        text: found.length > 0 ? block.text.replace(MARK, '').trim() : block.text,
        chapter: chapter ?? String(at + 1),
      });
    }
  }
  const author = findAll(childOf(book, 'metadata'), 'creator')
    .map(lineIn)
    .filter(Boolean)
    .join(', ');
  const title = lineIn(findAll(childOf(book, 'metadata'), 'title')[0]);
  return { title, content, metadata: author ? { author } : {}, warnings };
}

/** Noncharacters, which no book holds, around a number. */
const MARK = /\ufdd0\d+\ufdd1/g;

/** Puts a mark into the text where each chapter begins, and gives each mark's chapter. */
function markChapters(page: Element, chapters: Chapter[]): Map<string, string> {
  const marks = new Map<string, string>();
  const labels = new Map(
    chapters.flatMap(({ anchor, label }) => (anchor ? [[anchor, label]] : [])),
  );
  findAll(page, ({ attributes, children }) => {
    const label = labels.get(attributes.id ?? attributes.name ?? '');
    const mark = `\ufdd0${marks.size}\ufdd1`;
    if (label) {
      marks.set(mark, label);
      children.unshift(mark);
    }
    return false;
  });
  return marks;
}

/** The entries that begin a file, and those that begin inside one and are no section of a chapter there. */
function chaptersIn(archive: Archive, from: string): Chapter[] {
  const root = archive.xml(from);
  const navs = findAll(root, 'nav');
  const chapters: Chapter[] = [];
  const isEntry = ({ name }: Element) => name === 'li' || name === 'navPoint';
  const visit = (parent: Element | undefined, outerPath?: string): void => {
    const entries = findAll(parent, isEntry);
    for (const entry of entries) {
      const link = childOf(entry, 'content') ?? findAll(entry, 'a')[0];
      const target = link?.attributes.src ?? link?.attributes.href ?? '';
      const label = lineIn(childOf(entry, 'navLabel') ?? link);
      const path = resolvePart(from, target);
      if (label && path !== outerPath) chapters.push({ path, anchor: target.split('#')[1], label });
      // The only entry at the top is the book itself.
      visit(entry, entries.length === 1 && !outerPath ? undefined : path);
    }
  };
  visit(
    childOf(root, 'navMap') ?? navs.find(({ attributes }) => attributes.type === 'toc') ?? navs[0],
  );
  return chapters;
}
