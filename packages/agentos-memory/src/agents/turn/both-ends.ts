const GAP = '\n[…]\n';
const LONGEST_QUERY = 2000;

/** A text without its middle, if it is too long: what is asked stands before or after what is pasted. */
export function bothEnds(text: string, length: number): string {
  if (text.length <= length) return text;
  const half = Math.floor((length - GAP.length) / 2);
  const start = text.slice(0, half).replace(/[\ud800-\udbff]$/, '');
  return start + GAP + text.slice(-half).replace(/^[\udc00-\udfff]/, '');
}

/** As much of a prompt as a search takes. */
export const asQuery = (prompt: string): string => bothEnds(prompt, LONGEST_QUERY);
