/**
 * UTF-8, or UTF-16 where a byte-order mark says so, as Windows PowerShell's does. Anything else
 * gives undefined: a code page would have to be guessed.
 */
export function decodeUnicode(bytes: Uint8Array): string | undefined {
  const mark = Buffer.from(bytes.subarray(0, 2)).toString('hex');
  const encoding = mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}
