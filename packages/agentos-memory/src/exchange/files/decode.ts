import { MemoryError } from '../../base/errors.ts';
import {
  applicableEncoding,
  concatBytes,
  type Decode,
  declaredEncoding,
  decoderFor,
  markedEncoding,
  SNIFF_BYTES,
  strictUtf8,
  unmarkedUtf16,
  works,
} from './encoding.ts';
import { askForEncoding, guessingDecoder } from './guess.ts';

export interface DecodeOptions {
  /** What to call the file in an error. */
  name?: string;
  /** The encoding of a file that has no byte-order mark. Detected when left out. */
  encoding?: string;
  /** Told when a code page other than Windows-1252 was guessed, or fits better. */
  onGuess?(warning: MemoryError): void;
}

/** Whether the first bytes of a file are something other than text in any encoding. */
export function looksBinary(bytes: Uint8Array): boolean {
  return !markedEncoding(bytes) && hasBinaryBytes(bytes) && !unmarkedUtf16(bytes);
}

/** A whole file as text, with `\n` line ends and no byte-order mark. */
export function decodeText(bytes: Uint8Array, options: DecodeOptions = {}): string {
  return cleanText(chooseDecoder(bytes, options)(bytes, true));
}

/** As `decodeText`, piece by piece. No piece ends inside a character or a line end. */
export async function* decodeStream(
  source: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  options: DecodeOptions = {},
): AsyncGenerator<string> {
  let head: Uint8Array = new Uint8Array();
  let decode: Decode | undefined;
  let held = '';
  for await (const piece of source) {
    let text: string;
    if (decode) {
      text = held + decode(piece, false);
    } else {
      head = concatBytes([head, piece]);
      if (head.length < SNIFF_BYTES) continue;
      decode = chooseDecoder(head, options);
      text = withoutMark(decode(head, false));
    }
    held = /\r{1,2}$/.exec(text.slice(-2))?.[0] ?? '';
    if (text.length > held.length) yield unixLines(text.slice(0, text.length - held.length));
  }
  const rest = decode
    ? unixLines(held + decode(new Uint8Array(), true))
    : decodeText(head, options);
  if (rest) yield rest;
}

/** Gives text that is already a string the same treatment as a decoded file. */
export function cleanText(text: string): string {
  return unixLines(withoutMark(text));
}

function withoutMark(text: string): string {
  return text.replace(/^\ufeff+/, '');
}

function unixLines(text: string): string {
  // \r\r\n is what CRLF becomes when a Windows program translates it a second time.
  return text.replace(/\r\r\n|\r\n?/g, '\n');
}

function chooseDecoder(
  head: Uint8Array,
  { name = 'The file', encoding, onGuess }: DecodeOptions,
): Decode {
  const marked = markedEncoding(head);
  const declared = declaredEncoding(head);
  const known = marked ?? encoding ?? unmarkedUtf16(head) ?? applicableEncoding(head, [declared]);
  if (known) return decoderFor(known);
  if (hasBinaryBytes(head)) {
    throw new MemoryError('UNKNOWN_FORMAT', `${name} holds binary data, not text.`);
  }
  const isUnknown = declared && !/^utf/i.test(declared) && !works(() => decoderFor(declared));
  if (isUnknown && (/2022|^hz/i.test(declared) || !works(() => strictUtf8.decode(head)))) {
    throw askForEncoding(
      `${name} says that it is in ${declared}, which cannot be read. Save it as UTF-8, or name its code page with the "encoding" option.`,
    );
  }
  return guessingDecoder(name, onGuess);
}

function hasBinaryBytes(bytes: Uint8Array): boolean {
  const length = Math.min(bytes.length, SNIFF_BYTES);
  let controls = 0;
  for (let at = 0; at < length; at++) {
    const byte = bytes[at] ?? 0;
    // Text has tabs and line ends; logs add backspaces and escapes, DOS an end-of-file byte.
    if (byte < 8 || (byte > 13 && byte < 32 && byte !== 26 && byte !== 27)) controls += 1;
  }
  return controls > 1 && controls * 50 > length;
}
