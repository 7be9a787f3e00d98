import { decodeUnicode } from '../encoding.ts';
import { usageError } from '../exit.ts';

// Above the longest memory in any encoding, so that an endless stream ends in an error.
const MOST_BYTES = 8_000_000;

/** Standard input as text, without the line break that ends it. */
export async function readStdin(): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of process.stdin as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > MOST_BYTES)
      throw usageError('The input is too long for one memory. Save it as a file and ingest that.');
    chunks.push(chunk);
  }
  const text = decodeUnicode(Buffer.concat(chunks));
  if (text === undefined || text.includes('\0')) {
    throw usageError(
      'The input is not text in UTF-8 or marked UTF-16. Save it as a file and ingest that.',
    );
  }
  return text.replace(/\r\n?/g, '\n').trimEnd();
}
