import { type FrontMatter, splitFrontMatter } from './front-matter.ts';
import { itemsListedIn } from './listed.ts';

/** A Markdown note, as ingest and import both read it. */
export interface Note extends FrontMatter {
  /** Its `title` property. */
  title: string | undefined;
  aliases: string[];
  tags: string[];
}

export const NOTE_FILE: RegExp = /\.(md|markdown)$/i;

export async function readNote(text: string): Promise<Note> {
  const { data, body, problem } = await splitFrontMatter(text);
  const field = (name: string) =>
    Object.entries(data).find(([key]) => key.trim().toLowerCase() === name)?.[1];
  const title = field('title');
  const tags = namesIn(field('tags') ?? field('tag'), itemsListedIn);
  return {
    data,
    body,
    problem,
    title: isScalar(title) ? String(title) : undefined,
    aliases: namesIn(field('aliases') ?? field('alias'), (names) => names.split(',')),
    tags: [...new Set(tags.map((tag) => tag.replace(/^#/, '')).filter(Boolean))],
  };
}

/** Of a property that is a list, or a text which `split` makes one of. */
function namesIn(value: unknown, split: (text: string) => string[]): string[] {
  return (typeof value === 'string' ? split(value) : [value].flat())
    .filter(isScalar)
    .map((name) => String(name).trim())
    .filter(Boolean);
}

/** A note's name: that of its file. */
export function noteName(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1).replace(NOTE_FILE, '');
}

/** Properties as `name: value` lines, which is all that a note without a body says. */
export function propertyLines(data: Record<string, unknown>): string {
  return Object.entries(data)
    .map(([name, value]) => [name, valueText(value)])
    .flatMap(([name, text]) => (text ? `${name}: ${text}` : []))
    .join('\n');
}

function valueText(value: unknown): string {
  if (Array.isArray(value)) return value.map(valueText).filter(Boolean).join(', ');
  if (typeof value === 'object' && value) return propertyLines({ ...value }).replaceAll('\n', ', ');
  return String(value ?? '')
    .replace(/\[\[([^[\]]+)\]\]/g, '$1')
    .trim();
}

const isScalar = (value: unknown) => typeof value === 'string' || typeof value === 'number';
