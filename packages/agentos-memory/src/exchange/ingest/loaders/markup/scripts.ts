// Raised, lowered and crossed-out text, written so that 10³ does not become 103.

/** Ordinals, marks, and notes that have brackets of their own read rightly without a sign. */
const READS_AS_IT_IS = /^(st|nd|rd|th|e|er|re|ème|[®™©°*∗†‡,]+|\[.*|\(.*\))$/su;

export function raised(text: string): string {
  return READS_AS_IT_IS.test(text.trim()) ? text : marked('^', text);
}

/** H₂O reads well as H2O, and is searched so. Only a digit under a digit would change a number. */
export function lowered(text: string, before: string): string {
  return /\d/.test(before.slice(-1)) && /^\d/.test(text) ? marked('_', text) : text;
}

function marked(sign: string, text: string): string {
  const inner = text.trim();
  if (!inner) return text;
  return sign + grouped(inner) + text.slice(text.trimEnd().length);
}

/** Text that is crossed out does not hold, and says so as Markdown does. */
export function struck(text: string): string {
  return text.trim() ? text.replace(text.trim(), (inner) => `~~${inner}~~`) : text;
}

/** A part of a formula, in brackets unless it is one number or name. */
export function grouped(text: string): string {
  return /^([-−+]?[\p{L}\p{N}.,]*|\([^()]*\))$/u.test(text) ? text : `(${text})`;
}

export type Effect = 'raised' | 'lowered' | 'struck';

export interface Run {
  text: string;
  effect?: Effect;
}

/** Joins runs of text. Programs cut a word into runs at will, so like neighbours count as one. */
export function joinRuns(runs: readonly Run[]): string {
  const merged: Run[] = [];
  for (const run of runs) {
    const last = merged.at(-1);
    if (last && last.effect === run.effect) last.text += run.text;
    else if (run.text) merged.push({ ...run });
  }
  return merged
    .map(({ text, effect }, at) => {
      if (effect === 'lowered') return lowered(text, merged[at - 1]?.text ?? '');
      return effect ? (effect === 'raised' ? raised : struck)(text) : text;
    })
    .join('');
}
