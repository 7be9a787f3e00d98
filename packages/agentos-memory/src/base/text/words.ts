import { LETTERS, spacedTokens } from './spaced.ts';
import { type Token, token } from './token.ts';
import { HAS_UNSPACED, UNSPACED, unspacedTokens } from './unspaced.ts';

const SCRIPT_RUN = new RegExp(`(?:[${UNSPACED}]\\p{M}*)+|[^${UNSPACED}]+`, 'gu');
const JOINER = "(?:[-_.@'’/&+\\u2010\\u2011]|(?<=\\d)[,:](?=\\d))";
const EMOJI = '\\p{Regional_Indicator}{2}|(?![©®™‼⁉])\\p{Extended_Pictographic}';
// Currencies, arrows, mathematical signs, shapes and dingbats, but not the lines of a drawn table.
const SIGN = '(?!¤)\\p{Sc}|[\\u2190-\\u22ff\\u25a0-\\u2775]';
const PLAIN_WORD = /^[a-zA-Z][a-z]*$/;
const IS_EMOJI = new RegExp(EMOJI, 'u');

/** Letters and digits with the punctuation inside them, or one emoji or sign. */
export const WORD: RegExp = new RegExp(
  `${LETTERS}(?:${JOINER}${LETTERS})*(?:(?<=[a-zA-Z])(?:\\+\\+|#)(?![a-zA-Z]))?|${EMOJI}|${SIGN}`,
  'gu',
);

/** The tokens of one match of `WORD`, with offsets from its start. */
export function cut(word: string): Token[] {
  // Most words, and no rule below has anything to say about them.
  if (PLAIN_WORD.test(word)) return [token(word.toLowerCase(), 0, word.length)];
  if (!/^[\p{L}\p{N}]/u.test(word)) {
    const kind = IS_EMOJI.test(word) ? 'word' : 'sign';
    return [{ term: word === '$' ? '＄' : word, kind, start: 0, end: word.length }];
  }
  if (!HAS_UNSPACED.test(word)) return spacedTokens(word, 0);
  return [...word.matchAll(SCRIPT_RUN)].flatMap(({ 0: run, index }) =>
    HAS_UNSPACED.test(run) ? unspacedTokens(run, index) : spacedTokens(run, index),
  );
}

// Text repeats its words, so nearly every word costs one look-up.
const cache = new Map<string, readonly Token[]>();
export const MAX_CACHED_WORDS = 100_000;
export const MAX_CACHED_LENGTH = 40;

/** A substring keeps its whole parent alive, so a cache gets a copy. */
export function detached(word: string): string {
  return [...word].join('');
}

/** `cut`, remembered. */
export function tokensOfWord(word: string): readonly Token[] {
  const known = cache.get(word);
  if (known) return known;
  if (word.length > MAX_CACHED_LENGTH) return cut(word);
  if (cache.size >= MAX_CACHED_WORDS) cache.clear();
  const copy = detached(word);
  const tokens = cut(copy);
  cache.set(copy, tokens);
  return tokens;
}
