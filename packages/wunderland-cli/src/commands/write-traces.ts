import type { Owner, RememberOptions, TraceChanges } from '@tracekeep/agentos-memory';
import { type Command, Option } from 'commander';
import { usageError } from '../exit.ts';
import { namedOwner } from '../owner.ts';
import { withMemory } from '../session.ts';
import { dayWriter } from '../settings/time-zone.ts';
import { printResult } from '../terminal/output.ts';
import { readStdin } from '../terminal/stdin.ts';
import { oneLine } from '../terminal/text.ts';
import {
  addCommand,
  type CommonFlags,
  commonFlags,
  encodingFlag,
  ownerFlags,
  traceFlags,
} from './flags.ts';
import { wholeId } from './trace-id.ts';

type TextFlags = CommonFlags & { encoding?: string };

async function textOf(words: readonly string[], encoding?: string): Promise<string> {
  const text =
    words.length === 0 || words.join() === '-' ? await readStdin(encoding) : words.join(' ');
  // Caught here as well as in the library, so that the mistake does not create a brain.
  if (text.trim() === '') throw usageError('The text is empty. Give the text to remember.');
  return text;
}

export function addWriteCommands(memory: Command): void {
  addCommand(memory, 'remember [text...]', {
    summary: 'store a memory, given as words or on standard input',
    flags: [
      ...ownerFlags(),
      ...traceFlags(),
      new Option('--supersedes <id>', 'the memory that this one replaces'),
      new Option('--no-dedup', 'store it even if another memory has the same text'),
      new Option('--redact', 'replace keys, tokens and passwords in it'),
      encodingFlag(),
      ...commonFlags(),
    ],
    examples: [
      'memory remember "Mira prefers dark mode" --tags ui --scope-id mira',
      'memory remember < note.txt',
    ],
  })
    .alias('add')
    .action(async (words: string[], { encoding, ...flags }: TextFlags & RememberOptions) => {
      if (words.length === 0 && process.stdin.isTTY)
        throw usageError('Give the text to remember, or pipe it in.');
      const content = await textOf(words, encoding);
      const started = Date.now();
      const trace = await withMemory(flags, 'create', async (mem, options) => {
        options.supersedes &&= await wholeId(mem, options.supersedes, options);
        return mem.remember(content, options);
      });
      const day = dayWriter();
      printResult(flags, trace, ({ id, createdAt }) =>
        createdAt < started
          ? `Remembered ${oneLine(id)} already, on ${day(createdAt)}. No copy was made.`
          : `Remembered ${oneLine(id)}`,
      );
    });

  addCommand(memory, 'update <id> [text...]', {
    summary: 'store a new version of a memory, and keep the earlier one',
    flags: [
      ...traceFlags(),
      new Option('--no-pinned', 'let it fade again'),
      new Option('--no-expiry', 'keep it for good'),
      encodingFlag(),
      ...ownerFlags(),
      ...commonFlags(),
    ],
    examples: [
      'memory update <id> "Mira prefers light mode"',
      'memory update <id> --tags ui,settled --pinned',
    ],
  }).action(
    async (
      id: string,
      words: string[],
      { encoding, ...flags }: TextFlags & TraceChanges & Partial<Owner> & { expiry: boolean },
    ) => {
      const text = words.length > 0 ? { content: await textOf(words, encoding) } : {};
      const trace = await withMemory(
        flags,
        'require',
        async (mem, { scope, scopeId, expiry, ...rest }) => {
          const changes = { ...rest, ...text, ...(!expiry && { expiresAt: null }) };
          if (Object.keys(changes).length === 0)
            throw usageError('Give a new text, or a flag to change.');
          return mem.update(await wholeId(mem, id, flags), changes, namedOwner({ scope, scopeId }));
        },
      );
      printResult(flags, trace, () => `Updated ${oneLine(trace.id)}, now version ${trace.version}`);
    },
  );

  addCommand(memory, 'feedback <id> <used|ignored>', {
    summary: 'say whether a recalled memory was of use, which moves its rank',
    flags: [new Option('--query <text>', 'the question that recalled it'), ...commonFlags()],
    examples: ['memory feedback <id> used'],
  }).action(
    async (given: string, signal: 'used' | 'ignored', flags: CommonFlags & { query?: string }) => {
      const id = await withMemory(flags, 'require', async (mem, { query }) => {
        const whole = await wholeId(mem, given, {});
        await mem.feedback(whole, signal, query);
        return whole;
      });
      printResult(flags, { id, signal }, () => `Recorded ${oneLine(id)} as ${signal}`);
    },
  );
}
