import type { IncomingMessage } from 'node:http';
import { badRequest, Refusal } from './refusal.ts';

const MOST_JSON_BYTES = 4_000_000;
export const MOST_FILE_BYTES = 100_000_000;

const UTF8 = new TextDecoder('utf-8', { fatal: true });

/** Reads Node's own request, which spares making a web stream of it. */
export function readBytes(request: IncomingMessage, most: number): Promise<Buffer> {
  const tooLarge = () =>
    new Refusal(413, 'LIMIT_EXCEEDED', `The body is over ${most / 1e6} MB. Send it in parts.`);
  return new Promise((resolve, reject) => {
    if (Number(request.headers['content-length']) > most) return reject(tooLarge());
    const chunks: Buffer[] = [];
    let size = 0;
    const take = (chunk: Buffer) => {
      size += chunk.length;
      if (size <= most) return void chunks.push(chunk);
      request.off('data', take);
      reject(tooLarge());
    };
    request
      .on('data', take)
      .on('end', () => resolve(Buffer.concat(chunks)))
      .on('error', () => reject(badRequest('The body broke off. Send the request again.')));
  });
}

/** An empty body counts as an empty object. */
export async function readJson(request: IncomingMessage): Promise<unknown> {
  const bytes = await readBytes(request, MOST_JSON_BYTES);
  try {
    return bytes.length === 0 ? {} : JSON.parse(UTF8.decode(bytes));
  } catch {
    throw badRequest('The body is not JSON in UTF-8. Send an object, such as {"query":"tea"}.');
  }
}
