import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodeStream, decodeText, looksBinary } from '../../../src/exchange/files/decode.ts';

const TEXT = 'Café „Gruß“ costs 5 €\nsecond line\n';
const utf16le = (text) => Buffer.from(text, 'utf16le');
const windows1252 = Buffer.from('Caf\xe9 \x84Gru\xdf\x93 costs 5 \x80\nsecond line\n', 'latin1');
const SAVED = {
  'UTF-8': Buffer.from(TEXT),
  'UTF-8 with a mark': Buffer.from(`\ufeff${TEXT}`),
  'UTF-16LE with a mark': utf16le(`\ufeff${TEXT}`),
  'UTF-16BE with a mark': utf16le(`\ufeff${TEXT}`).swap16(),
  'UTF-16LE': utf16le(TEXT),
  'UTF-16BE': utf16le(TEXT).swap16(),
  'UTF-32LE': new Uint8Array(Uint32Array.from(`\ufeff${TEXT}`, (c) => c.codePointAt(0)).buffer),
  'Windows-1252': windows1252,
  CRLF: Buffer.from(TEXT.replaceAll('\n', '\r\n')),
  CR: Buffer.from(TEXT.replaceAll('\n', '\r')),
};

async function streamed(bytes, size) {
  const pieces = [];
  for (let at = 0; at < bytes.length; at += size) pieces.push(bytes.subarray(at, at + size));
  let text = '';
  for await (const piece of decodeStream(pieces)) text += piece;
  return text;
}

describe('decoding', () => {
  it.each(Object.entries(SAVED))('reads %s', async (_name, bytes) => {
    expect(looksBinary(bytes)).toBe(false);
    expect(decodeText(bytes)).toBe(TEXT);
    expect(await streamed(bytes, 3)).toBe(TEXT);
  });

  it('streams the same text wherever the pieces are cut', async () => {
    const unit = fc.constantFrom('a', ' ', 'é', '語', '😀', '\r\n', '\n', '\r');
    await fc.assert(
      fc.asyncProperty(
        fc.string({ unit, maxLength: 60 }),
        fc.integer({ min: 1, max: 9 }),
        fc.constantFrom('utf8', 'utf16le'),
        async (tail, size, encoding) => {
          const bytes = Buffer.from(`${'word '.repeat(1700)}${tail}`, encoding);
          expect(await streamed(bytes, size)).toBe(decodeText(bytes));
        },
      ),
      { seed: 1, numRuns: 30 },
    );
  });

  it('finds Windows-1252 that starts late in a stream', async () => {
    const bytes = Buffer.concat([Buffer.from('plain '.repeat(5000)), windows1252]);
    expect((await streamed(bytes, 4096)).slice(-TEXT.length)).toBe(TEXT);
  });

  it('keeps UTF-8 that has one stray byte', () => {
    const bytes = Buffer.concat([Buffer.from('naïve café it'), Buffer.from([0x92, 0x73])]);
    expect(decodeText(bytes)).toBe('naïve café it’s');
  });

  it('asks for the code page rather than garbling it', () => {
    const bytes = Uint8Array.from([0xcf, 0xf0, 0xe8, 0xe2, 0xe5, 0xf2]);
    expect(() => decodeText(bytes)).toThrow(/"encoding" option/);
    expect(decodeText(bytes, { encoding: 'windows-1251' })).toBe('Привет');
    expect(() => decodeText(bytes, { encoding: 'klingon' })).toThrow(/Unknown encoding/);
  });

  it('refuses binary data', () => {
    const bytes = Uint8Array.from({ length: 500 }, (_, at) => (at * 37) % 256);
    expect(looksBinary(bytes)).toBe(true);
    expect(() => decodeText(bytes, { name: 'a.txt' })).toThrow('a.txt holds binary data');
  });
});

it('takes a stray NUL before a line end for no sign of UTF-16', () => {
  for (const text of ['Café opens at 8.\0\n', 'Café opens at 10.\0\n']) {
    expect(decodeText(Buffer.from(text))).toBe(text);
  }
  for (const text of ['会议改到周二上午举行\n', 'Встреча перенесена\n']) {
    expect(decodeText(utf16le(text))).toBe(text);
  }
});

describe('Latin letters in a code page that the text does not name', () => {
  function read(text, encoding) {
    const table = new TextDecoder(encoding).decode(Uint8Array.from({ length: 256 }, (_, at) => at));
    const bytes = Uint8Array.from(text, (letter) => table.indexOf(letter));
    let warning: string | undefined;
    const decoded = decodeText(bytes, { onGuess: ({ message }) => (warning = message) });
    return { decoded, warning };
  }

  it.each([
    ['windows-1257', 'Ačiū už laišką, rytoj važiuosime į sodą.'],
    ['windows-1257', 'Rīt mēs brauksim uz jūru, ņem līdzi siltu šalli.'],
    ['windows-1250', 'Proszę kupić żółty ser i mąkę.'],
    ['windows-1250', 'Schůzka se přesouvá na čtvrtek, děkuji.'],
  ])('reads %s, and says so: %s', (encoding, text) => {
    expect(read(text, encoding)).toEqual({
      decoded: text,
      warning: expect.stringContaining(`read as ${encoding}.`),
    });
  });

  it('names the likelier code page where a few letters leave a doubt', () => {
    expect(read('Kupi čaj, voće i meso.', 'windows-1250').warning).toMatch(
      /read as windows-1252, though its letters fit windows-1250 better/,
    );
  });

  it.each([
    '¿Cuándo llega el señor Muñoz? El 3º, con 20 m³.',
    'Hélène déjeune à côté du théâtre, où François a dîné.',
    'Það var góður dagur í Þórsmörk.',
    'Søren, Müller, João and Françoise',
    'Usa «Acme®» o la opción «guardar», según la nota¹.',
  ])('leaves Western text alone: %s', (text) => {
    expect(read(text, 'windows-1252')).toEqual({ decoded: text, warning: undefined });
  });
});
