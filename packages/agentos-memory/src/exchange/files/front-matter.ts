import { messageOf } from '@tracekeep/sql-storage-core';

export interface FrontMatter {
  /** The YAML fields, with keys as written. Dates stay strings. */
  data: Record<string, unknown>;
  body: string;
  /** Why a block that looks like front matter was left in `body`. */
  problem?: string;
}

const BLOCK = /^\s*---[ \t]*\n((?:[^\n]*\n){0,5000}?)(?:---|\.\.\.)[ \t]*(?:\n|$)/;

/** Splits decoded Markdown. A leading block that is no YAML mapping is text, and stays in `body`. */
export async function splitFrontMatter(text: string): Promise<FrontMatter> {
  const match = BLOCK.exec(text);
  if (!match) return { data: {}, body: text };
  const block = match[1] ?? '';
  const body = text.slice(match[0].length);
  if (!block.trim()) return { data: {}, body };
  const { parse } = await import('yaml');
  try {
    const data: unknown = parse(block, { uniqueKeys: false, logLevel: 'error' });
    if (typeof data !== 'object' || data === null || Array.isArray(data)) {
      return { data: {}, body: text };
    }
    // The round trip refuses an anchor that contains itself.
    return { data: JSON.parse(JSON.stringify(data)), body };
  } catch (error) {
    const reason = messageOf(error).split('\n')[0]?.replace(/:$/, '');
    return { data: {}, body: text, problem: `The front matter is not valid YAML: ${reason}` };
  }
}
