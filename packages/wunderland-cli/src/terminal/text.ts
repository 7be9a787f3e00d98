// Control characters, and those that reorder the text around them.
const UNSAFE = /[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069]/gu;

function escaped(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** Text that cannot command a terminal. In JSON the escapes mean the same as what they replace. */
export function inert(text: string): string {
  return text.replaceAll('\r\n', '\n').replace(UNSAFE, escaped);
}

export function oneLine(text: string): string {
  return inert(text.replace(/\s+/g, ' ').trim());
}

export function shorten(text: string, length: number): string {
  return text.length <= length
    ? text
    : `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}

/** `1 memory`, `2,000 memories`. */
export function count(amount: number, one: string, many = `${one}s`): string {
  return `${String(amount).replace(/\B(?=(\d{3})+$)/g, ',')} ${amount === 1 ? one : many}`;
}

export function moment(time: number): string {
  return new Date(time).toISOString().replace(/\.\d+Z$/, 'Z');
}
