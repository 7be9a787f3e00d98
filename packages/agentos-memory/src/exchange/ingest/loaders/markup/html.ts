import type { DocumentBlock, LoadedDocument, SourceFile } from '../types.ts';
import { declaresArticle, keepArticle } from './article.ts';
import { htmlBlocks } from './html-blocks.ts';
import { childrenOf, type Element, findAll, lineIn, parseTree, prune, textIn } from './tree.ts';

const names = (list: string) => new Set(list.split(' '));
const NEVER_TEXT = names(
  'script style noscript template svg canvas iframe object select button textarea dialog title',
);
/** The frame around a page's content. Inside an article, these belong to the article. */
const FRAME = names('header footer aside');
const FRAME_ROLES = names(
  'navigation banner contentinfo complementary search menu menubar dialog alertdialog',
);
const FRAME_NAMES = names('nav navbar navigation navheader navfooter breadcrumbs headerlink');
const COOKIE_NOTICE =
  /(cookie|consent|gdpr)s?[-_]*(banner|bar|notice|consent|popup|modal|law|warning|dialog)|onetrust|cookiebot/i;

/** A page's main text: the article if it is one, and else all but its navigation and frame. */
export async function loadHtml(file: SourceFile): Promise<LoadedDocument> {
  const page = parseHtml(file);
  const title = titleOf(page);
  const declared = declaresArticle(page);
  prune(page, isUnseen);
  removeFrame(page, findAll(page, 'h1').length === 1);
  const mains = findAll(page, isMain).filter((main) => textIn(main).trim());
  if (mains.length > 0) page.children = mains;
  await keepArticle(page, declared);
  const content = htmlBlocks([page]);
  // A page may be nothing but what looks like a frame.
  return { title, content: content.length > 0 ? content : visibleBlocks(parseHtml(file)) };
}

/** All that a reader sees of a chapter or a letter, which has no frame to take off. */
export function visibleBlocks(page: Element): DocumentBlock[] {
  prune(page, isUnseen);
  return htmlBlocks([page]);
}

function parseHtml(file: SourceFile): Element {
  const head = new TextDecoder().decode(file.bytes.subarray(0, 8192));
  const charset = /<meta[^>]{1,200}charset\s*=\s*["']?([\w-]+)/i.exec(head)?.[1];
  return parseTree(file.text(charset), file.name);
}

function titleOf(page: Element): string {
  const titles = findAll(page, ({ name }) => name === 'title' || name === 'svg');
  return lineIn(titles.find(({ name }) => name === 'title'));
}

const isMain = ({ name, attributes }: Element) => name === 'main' || attributes.role === 'main';

function isUnseen({ name, attributes }: Element): boolean {
  if (name === 'html' || name === 'body') return false;
  return (
    NEVER_TEXT.has(name) ||
    ('hidden' in attributes && attributes.hidden !== 'until-found') ||
    attributes['aria-hidden'] === 'true' ||
    /display\s*:\s*none/i.test(attributes.style ?? '')
  );
}

function removeFrame(parent: Element, hasOneTitle: boolean, inArticle = false): void {
  const isFrame = (element: Element) => {
    const { name, attributes } = element;
    const { role = '', id = '', class: classes = '' } = attributes;
    const words = /^(body|html|section|h\d)$/.test(name) ? [] : [id, ...classes.split(/\s+/)];
    if (FRAME.has(name) && !inArticle) {
      return !(name === 'header' && hasOneTitle && findAll(element, 'h1').length > 0);
    }
    return (
      name === 'nav' ||
      FRAME_ROLES.has(role) ||
      words.some((word) => FRAME_NAMES.has(word)) ||
      (words.some((word) => COOKIE_NOTICE.test(word)) && textIn(element).length < 3000)
    );
  };
  // A tag that was never closed holds the rest of the page.
  parent.children = parent.children.filter(
    (node) => typeof node === 'string' || !isFrame(node) || findAll(node, isMain).length > 0,
  );
  for (const child of childrenOf(parent)) {
    const opens = isMain(child) || child.name === 'article' || child.name === 'section';
    removeFrame(child, hasOneTitle, inArticle || opens);
  }
}
