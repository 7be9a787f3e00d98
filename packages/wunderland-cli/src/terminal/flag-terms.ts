/** What the library puts on an error, or on a result's entry for one, about the API that it names. */
interface Fault {
  apiTerms?: { written: string; option?: string; call?: string }[];
  cause?: unknown;
}

const OPTIONS_WITH_FLAGS = new Set(
  `encoding format maxBytes timeoutMs pdfTimeoutMs pdfMemoryBytes maxRedirects allowPrivateAddresses dateOrder
  sourceAgentId chunkSize chunkOverlap chunkStrategy gitignore`.split(/\s+/),
);
const COMMANDS: Readonly<Record<string, string>> = {
  repair: 'wunderland doctor --repair',
  reembed: 'wunderland memory reembed',
};

/** `--scope-id` for `scopeId`. */
export function flagFor(option: string): string {
  return `--${option.replace(/[A-Z]/g, '-$&').toLowerCase()}`;
}

/** The message of a fault of the library, with its remedy as a flag or a command. */
export function inFlagTerms(message: string, fault: unknown): string {
  if (!fault) return message;
  const { apiTerms = [], cause } = fault as Fault;
  let text = message;
  for (const { written, option = '', call = '' } of apiTerms) {
    const ours = OPTIONS_WITH_FLAGS.has(option)
      ? flagFor(option)
      : COMMANDS[call] && `${written.startsWith('C') ? 'Run' : 'run'} "${COMMANDS[call]}"`;
    // The last, since a file's name comes before the remedy and may have the same words.
    const at = text.lastIndexOf(written);
    if (ours && at >= 0) text = text.slice(0, at) + ours + text.slice(at + written.length);
  }
  // A message may quote that of its cause.
  return inFlagTerms(text, cause);
}
