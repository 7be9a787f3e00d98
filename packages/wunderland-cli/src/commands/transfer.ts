import {
  EXPORT_FORMATS,
  type ExportOptions,
  IMPORT_FORMATS,
  type ImportOptions,
} from '@tracekeep/agentos-memory';
import { type Command, Option } from 'commander';
import { CommandError, EXIT } from '../exit.ts';
import { withMemory } from '../session.ts';
import { inFlagTerms } from '../terminal/flag-terms.ts';
import { longWork } from '../terminal/long-work.ts';
import { printResult, printWarning } from '../terminal/output.ts';
import { count, oneLine } from '../terminal/text.ts';
import { conflictView, importView } from '../views/import.ts';
import { addCommand, type CommonFlags, commonFlags, encodingFlag, ownerFlags } from './flags.ts';
import { assertExists } from './source-path.ts';

const MOST_ERRORS_SHOWN = 20;

export function addTransferCommands(memory: Command): void {
  addCommand(memory, 'import <source>', {
    summary: "read an export, a CSV file, notes, a chat history or a coding agent's transcripts",
    flags: [
      new Option('--format <format>', 'where it cannot be detected').choices(IMPORT_FORMATS),
      new Option('--no-dedup', 'store a memory even where another has the same text'),
      new Option('--date-order <order>', 'how to read 01/02/2024').choices([
        'day-first',
        'month-first',
      ]),
      encodingFlag(),
      new Option(
        '--redact',
        'replace keys, tokens and passwords, as is the default for transcripts',
      ),
      new Option('--no-redact', 'keep them'),
      new Option('--link', 'link the people, places and things that the text names'),
      new Option('--source-agent-id <id>', 'the tenant to take from a file that holds several'),
      ...ownerFlags(),
      ...commonFlags(),
    ],
    examples: [
      'memory import chatgpt-export.zip',
      'memory import ~/.claude/projects',
      'memory import vault/ --format obsidian --scope-id mira',
    ],
  }).action(async (source: string, flags: CommonFlags & ImportOptions) => {
    assertExists(source);
    const result = await withMemory(flags, 'create', (mem, options) =>
      longWork('Importing', ({ signal, share }) =>
        mem.importFrom(source, {
          ...options,
          signal,
          onProgress: ({ fraction }) => share(fraction),
        }),
      ),
    );
    printResult(flags, result, importView);
    for (const conflict of result.conflicts.slice(0, MOST_ERRORS_SHOWN))
      printWarning(conflictView(conflict));
    for (const fault of result.errors.slice(0, MOST_ERRORS_SHOWN))
      printWarning(`${fault.position}: ${inFlagTerms(fault.message, fault)}`);
    if (result.failed === 0) return;
    throw new CommandError(
      `${count(result.failed, 'record')} could not be imported.`,
      result.imported + result.skipped > 0 ? EXIT.partial : EXIT.failed,
    );
  });

  addCommand(memory, 'export <target>', {
    summary: 'write the memory to a file or folder',
    flags: [
      new Option('--format <format>', 'where the name does not say').choices(EXPORT_FORMATS),
      new Option('--include-embeddings', 'with the vectors (JSON and SQLite)'),
      new Option('--no-include-conversations', 'without the stored conversations'),
      ...ownerFlags(),
      ...commonFlags(),
    ],
    examples: [
      'memory export backup.sqlite --include-embeddings',
      'memory export vault/ --format obsidian',
    ],
  }).action(async (target: string, flags: CommonFlags & ExportOptions) => {
    await withMemory(flags, 'require', (mem, options) =>
      longWork('Exporting', ({ signal, share }) =>
        mem.export(target, { ...options, signal, onProgress: ({ fraction }) => share(fraction) }),
      ),
    );
    printResult(flags, { exported: target }, () => `Exported to ${oneLine(target)}`);
  });
}
