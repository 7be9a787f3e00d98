import { naming, optionTerm } from '../../base/api-terms.ts';
import { MemoryError } from '../../base/errors.ts';
import { type Detected, detectCodePage } from './code-page.ts';
import {
  concatBytes,
  type Decode,
  decoderFor,
  latin1,
  strictUtf8,
  windows1252,
} from './encoding.ts';

const UTF8_SEQUENCE_OR_STRAY_BYTE =
  /((?:[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3})+)|[\x80-\xff]/g;

const UTF8: Detected = { encoding: 'utf-8' };
const lenientUtf8 = new TextDecoder('utf-8', { ignoreBOM: true });

/**
 * For text that does not say its encoding. The first piece that is not plain ASCII settles it. A
 * stray byte in UTF-8 (a pasted curly quote) is read as Windows-1252. A code page that cannot be
 * told with confidence is refused, not garbled.
 */
export function guessingDecoder(name: string, onGuess?: (warning: MemoryError) => void): Decode {
  let isUtf8 = false;
  let other: Decode | undefined;
  let held: Uint8Array = new Uint8Array();
  return (piece, last) => {
    if (other) return other(piece, last);
    const all = concatBytes([held, piece]);
    const bytes = all.subarray(0, last ? all.length : endOfWholeCharacters(all));
    held = all.slice(bytes.length);
    let known: Detected | undefined;
    try {
      const text = strictUtf8.decode(bytes);
      isUtf8 ||= text.length !== bytes.length;
      // Japanese mail switches to its own letters with these escapes, and so passes for ASCII.
      if (
        isUtf8 ||
        !(text.includes('\x1b$B') && ['B', 'J'].some((set) => text.includes(`\x1b(${set}`)))
      )
        return text;
      known = { encoding: 'iso-2022-jp' };
    } catch {
      // Not UTF-8 throughout: look closer.
    }
    const raw = latin1(bytes);
    const { encoding, rival } = known ?? (isUtf8 ? UTF8 : guessEncoding(raw, name));
    if (encoding === 'utf-8') {
      isUtf8 = true;
      return raw.replace(UTF8_SEQUENCE_OR_STRAY_BYTE, (stray, sequence?: string) =>
        sequence
          ? lenientUtf8.decode(Uint8Array.from(sequence, (byte) => byte.charCodeAt(0)))
          : windows1252(stray),
      );
    }
    if (encoding !== 'windows-1252' || rival) {
      const doubt = rival ? `, though its letters fit ${rival} better` : '';
      onGuess?.(
        askForEncoding(
          `${name} does not say its encoding, and was read as ${encoding}${doubt}. If that is wrong, name its code page with the "encoding" option.`,
        ),
      );
    }
    other = decoderFor(encoding);
    return other(all, last);
  };
}

export function askForEncoding(message: string): MemoryError {
  return naming(new MemoryError('UNREADABLE_FILE', message), optionTerm('encoding'));
}

function guessEncoding(raw: string, name: string): Detected {
  let wellFormed = 0;
  let stray = 0;
  let crowded = 0;
  for (const { 1: sequence, index } of raw.matchAll(UTF8_SEQUENCE_OR_STRAY_BYTE)) {
    if (sequence) wellFormed += sequence.length;
    else stray += 1;
    if (!sequence && /[\x80-\xff]/.test(raw.charAt(index - 1) + raw.charAt(index + 1)))
      crowded += 1;
  }
  // Much of GBK is valid UTF-8 by chance, but its other bytes lie within runs, unlike a pasted quote.
  if (wellFormed >= stray * 2 && wellFormed >= crowded * 10) return UTF8;
  // Latin accents stand alone or in pairs; Cyrillic, Greek and East Asian text comes in runs.
  const inRuns = raw.match(/[\x80-\xff]{4,}|(?:[\x81-\x9f][@-~\x80-\xfc]){3,}/g)?.join('').length;
  const isLatin = (inRuns ?? 0) * 2 < wellFormed + stray;
  const detected = detectCodePage(raw, isLatin);
  if (detected) return detected;
  throw askForEncoding(
    `${name} is not in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8, or name its code page with the "encoding" option (such as windows-1251 or shift_jis).`,
  );
}

function endOfWholeCharacters(bytes: Uint8Array): number {
  for (let at = bytes.length - 1; at >= Math.max(0, bytes.length - 3); at--) {
    const byte = bytes[at] ?? 0;
    if (byte < 0x80) break;
    if (byte >= 0xc0) return at;
  }
  return bytes.length;
}
