/** The items of a list that was written as one text: `a, b`, `a|b`, `#a #b`, or as Python prints it. */
export function itemsListedIn(text: string): string[] {
  return text
    .trim()
    .replace(/^\[([^[].*)\]$/s, '$1')
    .split(/[,;|\n]|\s(?=#)/)
    .map((item) => item.trim().replace(/^(['"])(.*)\1$/, '$2'))
    .filter(Boolean);
}
