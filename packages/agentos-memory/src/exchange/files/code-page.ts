import { analyse } from 'chardet';
import { likelierThanWestern } from './latin-alphabets.ts';

/** chardet's confidence is 80 and more for a right East Asian guess, and some 30 to 70 for an alphabet. */
const LEAST_CONFIDENCE = { eastAsian: 80, alphabet: 20, latin: 28 };
const LEAD_OVER_WESTERN = 8;
const FEWEST_LETTERS = 16;
const SAMPLE_BYTES = 32_768;

const EAST_ASIAN = /^(shift_jis|euc-jp|euc-kr|gb18030|big5)$/i;
const ALPHABET = /^(windows-125[1356]|iso-8859-[5-8]|koi8-r)$/i;
const LATIN = /^(windows-125[04]|iso-8859-[29])$/i;
const WESTERN = /^(windows-1252|iso-8859-1)$/i;

/** Code pages that chardet does not know, and takes for another or for none. */
const OVERLOOKED = ['x-mac-cyrillic', 'windows-1253'];

export interface Detected {
  encoding: string;
  /** A code page that fits better, on too little evidence to read the text so. */
  rival?: string;
}

/**
 * The code page of text that is not Unicode. Latin letters are Windows-1252 unless the evidence is
 * good, and other text then has none.
 * `raw` has a character for
 * each byte. `isLatin` says that its bytes beyond ASCII stand alone or in pairs, as accents do.
 */
export function detectCodePage(raw: string, isLatin: boolean): Detected | undefined {
  // Markup and lines of plain ASCII would outvote the text.
  const lines = raw
    .slice(0, 32 * SAMPLE_BYTES)
    .replace(/<[ -;=?-~]*>/g, ' ')
    .split(/[\r\n]/);
  const text = lines
    .filter((line) => /[\x80-\xff]/.test(line))
    .join('\n')
    .slice(0, SAMPLE_BYTES);
  const latin = isLatin ? likelierThanWestern(text) : undefined;
  const encoding = latin?.isSure ? latin.encoding : byStatistics(text, isLatin);
  if (encoding) return { encoding };
  return isLatin ? { encoding: 'windows-1252', rival: latin?.encoding } : undefined;
}

function byStatistics(text: string, isLatin: boolean): string | undefined {
  const sample = Uint8Array.from(text, (byte) => byte.charCodeAt(0));
  const letters = sample.filter((byte) => byte >= 0x80).length;
  if (letters < (isLatin ? 4 : FEWEST_LETTERS)) return undefined;
  const matches = analyse(sample);
  const best = (kind: RegExp, least: number) =>
    matches
      .find(({ name, confidence }) => kind.test(name) && confidence >= least)
      ?.name.toLowerCase();

  const eastAsian = best(EAST_ASIAN, LEAST_CONFIDENCE.eastAsian);
  if (eastAsian && letters >= FEWEST_LETTERS && oddities(sample, eastAsian) <= letters / 50)
    return eastAsian;
  if (isLatin) {
    const western = matches.find(({ name }) => WESTERN.test(name))?.confidence ?? 0;
    const latin = best(LATIN, Math.max(LEAST_CONFIDENCE.latin, western + LEAD_OVER_WESTERN));
    return (
      latin && fewestOddities(sample, [latin, ...(latin === 'iso-8859-2' ? ['windows-1250'] : [])])
    );
  }
  const alphabet = best(ALPHABET, LEAST_CONFIDENCE.alphabet);
  if (!alphabet) return undefined;
  const kin = OVERLOOKED[['windows-1251', 'iso-8859-7'].indexOf(alphabet)];
  const chosen = fewestOddities(sample, kin ? [alphabet, kin] : [alphabet]);
  return oddities(sample, chosen) <= letters / 100 ? chosen : undefined;
}

function fewestOddities(sample: Uint8Array, names: string[]): string {
  return names.reduce((a, b) => (oddities(sample, b) < oddities(sample, a) ? b : a));
}

/** What a wrong code page makes: holes, capitals inside words, and signs against letters. */
function oddities(sample: Uint8Array, encoding: string): number {
  const text = new TextDecoder(encoding).decode(sample, { stream: true });
  return (
    text.match(
      /[\ufffd\x80-\x9f]|(?![a-z][A-Z])\p{Ll}\p{Lu}|[†‡ˆ‰‹›€¤¦¨¬¯±¶¸¹ђѓљњќћџЂЃЉЊЌЋЏ]\p{L}|\p{L}[±¹¸]/gu,
    )?.length ?? 0
  );
}
