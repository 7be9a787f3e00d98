import { NOTE_FILE, noteName } from '../../files/note.ts';
import { derivedId } from '../../records/derived-id.ts';
import type { Fields } from '../../records/sections.ts';
import type { Entry, RawRecord } from '../entry.ts';

const CODE = /^ {0,3}(```|~~~)[\s\S]*?(?:^ {0,3}\1|$(?![\s\S]))|`[^`\n]+`/gm;
const WIKILINK = /\[\[([^[\]\n]{1,400})\]\]/g;
const TAG = /(?<=^|\s)#([\p{L}\p{M}\p{N}_/-]{1,200})/gu;
const ATTACHMENT =
  /\.(png|jpe?g|gif|bmp|svg|webp|avif|mp[34]|m4a|wav|ogg|flac|webm|mov|mkv|pdf|canvas|base)$/i;

/** The notes that a text links to or embeds, without the heading, block or alias. */
export function wikilinks(text: string): string[] {
  return Array.from(text.replace(CODE, ' ').matchAll(WIKILINK), ([, inner = '']) =>
    inner.replace(/(\\?\||#).*$/, '').trim(),
  ).filter((target) => target && !ATTACHMENT.test(target));
}

export function inlineTags(text: string): string[] {
  const prose = text.replace(CODE, ' ').replace(WIKILINK, ' ');
  return Array.from(prose.matchAll(TAG), ([, tag = '']) => tag).filter((tag) => /\p{L}/u.test(tag));
}

// macOS stores file names decomposed, and links are typed composed.
const keyOf = (path: string) => path.replace(NOTE_FILE, '').normalize('NFC').toLowerCase();

interface Node {
  path: string;
  id: string;
  owner: { scope: unknown; scopeId: unknown };
  links: [type: string | undefined, target: string][];
}

/** Gathers a vault's links, which can be resolved only once every note is known. */
export class LinkGraph {
  readonly #nodes: Node[] = [];
  readonly #byPath = new Map<string, Node>();
  /** By every ending of a path, and by alias. The first note to claim a name keeps it. */
  readonly #byName = new Map<string, Node>();

  add(path: string, { id, scope, scopeId }: Fields, links: Node['links'], aliases: string[]): void {
    const node = { path, id: typeof id === 'string' ? id : '', owner: { scope, scopeId }, links };
    this.#nodes.push(node);
    this.#byPath.set(keyOf(path), node);
    const endings = path.split('/').map((_, at, parts) => parts.slice(at).join('/'));
    for (const name of [...endings, ...aliases].map(keyOf)) {
      if (!this.#byName.has(name)) this.#byName.set(name, node);
    }
  }

  *entries(): Generator<Entry> {
    for (const { path, id, owner, links } of this.#nodes) {
      const seen = new Set<string>();
      for (const [type = 'related_to', name] of links) {
        const note = this.#resolve(name, path);
        const targetId =
          note?.id ?? derivedId('entity', JSON.stringify(owner), keyOf(noteName(name)));
        const relationId = derivedId('link', id, type, targetId);
        if (targetId === id || seen.has(relationId)) continue;
        seen.add(relationId);
        const records: RawRecord[] = [
          ['relations', { ...owner, id: relationId, sourceId: id, targetId, type }],
        ];
        if (!note) records.push(['entities', { ...owner, id: targetId, label: noteName(name) }]);
        yield { position: `${path}, [[${name}]]`, read: () => records };
      }
    }
  }

  /** A note in the same folder comes first, then one at that path from the top, then any of that name. */
  #resolve(name: string, from: string): Node | undefined {
    const parts = from.split('/').slice(0, -1);
    for (const part of name.split('/')) {
      if (part === '..') parts.pop();
      else if (part !== '.') parts.push(part);
    }
    const key = keyOf(name.replace(/^\//, ''));
    return (
      this.#byPath.get(keyOf(parts.join('/'))) ?? this.#byPath.get(key) ?? this.#byName.get(key)
    );
  }
}
