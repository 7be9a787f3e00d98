import { decoderFor } from './encoding.ts';

// Code pages of Latin letters differ in a few dozen bytes, too few for chardet in a short text. But a
// wrong one gives a mix of letters that no language has, as Latvian "šķēršļi" does in "ðíçrðïi".

/** Each language's letters beyond ASCII. */
const WESTERN = [
  'àâçéèêëîïôœùûü', // French
  'äöüßé', // German
  'áéíóúüñ¿¡ªº', // Spanish
  'àçéèíïóòúü', // Catalan
  'áàâãçéêíóôõúüªº', // Portuguese
  'àéèìíòóùúªº', // Italian
  'áéèëíïóöúü', // Dutch
  'æøåäöéóòôêü', // Danish, Norwegian, Swedish
  'áðéíóúýþæöø', // Icelandic, Faroese
  'äöõüåšž', // Estonian, Finnish
];
const CENTRAL = [
  'ąćęłńóśźż', // Polish
  'áčďéěíňóřšťúůýž', // Czech
  'áäčďéíĺľňóôŕšťúýž', // Slovak
  'čćđšž', // Croatian, Slovene
  'áéíóöőúüű', // Hungarian
  'ăâîşţ', // Romanian
];
const OTHERS = {
  'windows-1250': CENTRAL,
  'iso-8859-2': CENTRAL,
  'windows-1257': [
    'ąčęėįšųūž', // Lithuanian
    'āčēģīķļņšūž', // Latvian
    'äöõüšž', // Estonian
  ],
  'windows-1254': ['âçğıîöşüûi\u0307'], // Turkish, whose İ has two characters in lower case
};

/** The share of a text's letters that its language must have. The rest is left for foreign names. */
const LEAST_FIT = 0.95;
const LEAD_OVER_WESTERN = 0.05;
/** Fewer different letters than this may come from a few Western names, as "Søren" and "Hélène" do. */
const TELLING_LETTERS = 4;
const WORD = /[A-Za-z\x80-\xff]{3,}/g;
/** Signs that Western text sets against its words, as in cm³, and that other code pages have letters for. */
const SIGNS = /[«»©®µ]|\b[a-z]m[²³]/g;

export interface LatinGuess {
  encoding: string;
  /** Whether it is safe to read the text so. */
  isSure: boolean;
}

/** The code page in which a text is of one language, if Windows-1252 is not. `raw` has a character for each byte. */
export function likelierThanWestern(raw: string): LatinGuess | undefined {
  const bytes = Uint8Array.from(
    raw
      .replace(SIGNS, ' ')
      .match(WORD)
      ?.join('')
      .match(/[\x80-\xff]/g) ?? [],
    (byte) => byte.charCodeAt(0),
  );
  const read = (encoding: string) =>
    Array.from(decoderFor(encoding)(bytes, true), (character) => character.toLowerCase());
  const western = read('windows-1252');

  let best: (LatinGuess & { fit: number }) | undefined;
  for (const [encoding, alphabets] of Object.entries(OTHERS)) {
    const own = read(encoding);
    // Quotes and dashes say nothing.
    const isLetter = (_: string, at: number) => /\p{L}/u.test(`${own[at]}${western[at]}`);
    const fit = bestFit(own.filter(isLetter), alphabets);
    const lead = fit - bestFit(western.filter(isLetter), WESTERN);
    if (fit < LEAST_FIT || lead < LEAD_OVER_WESTERN || fit <= (best?.fit ?? 0)) continue;
    // Windows-1252 has š and ž too, but few of its languages do.
    const telling = own.filter((letter, at) => letter !== western[at] || 'šž'.includes(letter));
    if (telling.length > 1)
      best = { encoding, fit, isSure: new Set(telling).size >= TELLING_LETTERS };
  }
  return best;
}

/** The greatest share of the letters that one of the alphabets has. */
function bestFit(letters: string[], alphabets: string[]): number {
  const held = (alphabet: string) => letters.filter((letter) => alphabet.includes(letter)).length;
  return Math.max(...alphabets.map(held)) / Math.max(1, letters.length);
}
