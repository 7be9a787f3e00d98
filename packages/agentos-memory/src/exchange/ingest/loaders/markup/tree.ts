import { Parser } from 'htmlparser2';
import { MemoryError } from '../../../../base/errors.ts';
import { MAX_MARKUP_DEPTH } from '../../limits.ts';

/** An element of HTML or XML. In XML, names are without their prefix, which any program may choose. */
export interface Element {
  name: string;
  attributes: Record<string, string | undefined>;
  children: Node[];
}

export type Node = Element | string;

/** Deeper elements give their text to their ancestor, as in a browser, so that recursion is safe. */
const DEEPEST_ELEMENT = 300;

/** Old pages open these over and over and never close them. They mean nothing to the text. */
const STYLING = /^(font|b|i|u|em|strong|tt|big|small|nobr)$/;
const STYLING_ATTRIBUTE = /^(size|face|color)$/;

interface Open {
  tag: string;
  element: Element;
  depth: number;
}

export interface ParseOptions {
  xml?: boolean;
  /** Sees each finished element, and returns true to leave it out of the tree. */
  take?(element: Element): boolean;
}

/** The root has no name, and holds what is at the top of the text. */
export function parseTree(text: string, file: string, { xml, take }: ParseOptions = {}): Element {
  const root: Element = { name: '', attributes: {}, children: [] };
  /** For each open tag, the element that takes its content, and how deep that is. */
  const open: Open[] = [];
  const top = (): Open => open.at(-1) ?? { tag: '', element: root, depth: 0 };
  new Parser(
    {
      onopentag(tag, given) {
        if (open.length >= MAX_MARKUP_DEPTH) {
          const message = `${file} is nested more than ${MAX_MARKUP_DEPTH} elements deep.`;
          throw new MemoryError('LIMIT_EXCEEDED', message);
        }
        const { element: parent, depth } = (!xml && tablePartFor(tag, open)) || top();
        const isStyling =
          !xml &&
          STYLING.test(tag) &&
          Object.keys(given).every((name) => STYLING_ATTRIBUTE.test(name));
        if (isStyling || depth >= DEEPEST_ELEMENT) {
          if (!isStyling) parent.children.push(' ');
          open.push({ tag, element: parent, depth });
          return;
        }
        const attributes = xml ? withLocalNames(given) : given;
        const element = { name: xml ? localName(tag) : tag, attributes, children: [] };
        parent.children.push(element);
        open.push({ tag, element, depth: depth + 1 });
      },
      ontext(piece) {
        const { tag, element, depth } = top();
        if (depth >= DEEPEST_ELEMENT && (tag === 'script' || tag === 'style')) return;
        const { children } = element;
        if (typeof children.at(-1) === 'string') children[children.length - 1] += piece;
        else children.push(piece);
      },
      onclosetag() {
        const element = open.pop()?.element;
        if (element && element !== top().element && take?.(element)) top().element.children.pop();
      },
    },
    // XHTML is served as HTML, and its `<title/>` or `<script/>` would swallow the page.
    xml
      ? { xmlMode: true }
      : { recognizeSelfClosing: /^\s*<\?xml|xmlns=/.test(text.slice(0, 1024)) },
  ).end(text);
  return root;
}

/** A cell or a row ends the one before it, whatever has been left open in there. */
function tablePartFor(tag: string, open: Open[]): Open | undefined {
  if (tag !== 'td' && tag !== 'th' && tag !== 'tr') return undefined;
  return open.findLast(
    (outer) => /^t(able|head|body|foot)$/.test(outer.tag) || (outer.tag === 'tr' && tag !== 'tr'),
  );
}

const localName = (name: string) => name.slice(name.indexOf(':') + 1);

/** `r:id` also keeps its prefix, since an element may have an `id` as well. */
function withLocalNames(given: Record<string, string>): Record<string, string> {
  const attributes: Record<string, string> = {};
  for (const [name, value] of Object.entries(given)) {
    const local = localName(name);
    if (local === 'id' && name !== local) attributes['r:id'] = value;
    if (local === name || !(local in attributes || local in given)) attributes[local] = value;
  }
  return attributes;
}

export function childrenOf(parent: Element | undefined, name?: string): Element[] {
  return (parent?.children ?? []).filter(
    (node): node is Element => typeof node !== 'string' && (!name || node.name === name),
  );
}

/** Follows a path of children's names. */
export function childOf(parent: Element | undefined, ...path: string[]): Element | undefined {
  let element = parent;
  for (const name of path) {
    element = element?.children.find(
      (node): node is Element => typeof node !== 'string' && node.name === name,
    );
  }
  return element;
}

/** The outermost elements under `parent` that have this name or pass this test, in order. */
export function findAll(
  parent: Element | undefined,
  test: string | ((element: Element) => boolean),
  found: Element[] = [],
): Element[] {
  for (const node of parent?.children ?? []) {
    if (typeof node === 'string') continue;
    if (typeof test === 'string' ? node.name === test : test(node)) found.push(node);
    else findAll(node, test, found);
  }
  return found;
}

export function textIn(node: Node | undefined): string {
  return typeof node === 'object' ? node.children.map(textIn).join('') : (node ?? '');
}

/** Takes the elements that pass the test out of the tree. */
export function prune(parent: Element, test: (element: Element) => boolean): void {
  parent.children = parent.children.filter((node) => typeof node === 'string' || !test(node));
  for (const child of childrenOf(parent)) prune(child, test);
}

export function lineIn(element: Element | undefined): string {
  return textIn(element).replace(/\s+/g, ' ').trim();
}
