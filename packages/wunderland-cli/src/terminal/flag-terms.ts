const flagOf = (option: string) => `--${option.replace(/[A-Z]/g, '-$&').toLowerCase()}`;

// Only the library's own phrases: a bare "format" may be a column of the user's file.
const OPTION = new RegExp(
  [
    'the "(encoding|maxBytes|timeoutMs|pdfTimeoutMs|maxRedirects|allowPrivateAddresses)" option',
    '(?<=pass |Leave out )"(format)"',
    '(?<=^| )(dateOrder|sourceAgentId|chunkSize|chunkOverlap|chunkStrategy)(?=[ ,]|\\.$)',
  ].join('|'),
  'g',
);

/** A message of the library, with its remedy as a flag or a command. */
export function inFlagTerms(message: string): string {
  return message
    .replace(OPTION, (_phrase, a?: string, b?: string, c?: string) => flagOf(a ?? b ?? c ?? ''))
    .replace('Call repair(), or run', 'Run')
    .replace(
      /([Cc])all reembed\(\)/,
      (_call, c: string) => `${c === 'C' ? 'R' : 'r'}un "wunderland memory reembed"`,
    );
}
