/** The words as one command line, in which no character of theirs means anything to the shell. */
export function commandLine(words: readonly string[], usesPowerShell = false): string {
  const isPowerShell = usesPowerShell && process.platform === 'win32';
  const quote = isPowerShell ? "''" : "'\\''";
  const line = words
    .map((word) => (/^[\w/.:-][\w/.:@+-]*$/.test(word) ? word : `'${word.replaceAll("'", quote)}'`))
    .join(' ');
  return isPowerShell ? `& ${line}` : line;
}
