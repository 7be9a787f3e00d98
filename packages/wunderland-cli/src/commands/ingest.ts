import { resolve } from 'node:path';
import type { IngestOptions, IngestResult } from '@tracekeep/agentos-memory';
import { type Command, Option } from 'commander';
import { CommandError, EXIT } from '../exit.ts';
import { withMemory } from '../session.ts';
import { userPath } from '../settings/files.ts';
import { longWork } from '../terminal/long-work.ts';
import { printResult, printWarning } from '../terminal/output.ts';
import { faultsOf, ingestView, warningsOf } from '../views/ingest.ts';
import { keepInStep } from '../watch/keep-in-step.ts';
import { toList, toNumber } from './flag-values.ts';
import {
  addCommand,
  type CommonFlags,
  commonFlags,
  encodingFlag,
  metadataFlag,
  ownerFlags,
  tagsFlag,
  typeFlag,
} from './flags.ts';
import { assertExists } from './source-path.ts';

function combined(a: IngestResult, b: IngestResult): IngestResult {
  return {
    succeeded: a.succeeded.concat(b.succeeded),
    unchanged: a.unchanged.concat(b.unchanged),
    failed: a.failed.concat(b.failed),
    skipped: a.skipped.concat(b.skipped),
    warnings: a.warnings.concat(b.warnings),
    chunksCreated: a.chunksCreated + b.chunksCreated,
    tracesCreated: a.tracesCreated + b.tracesCreated,
  };
}

function report(flags: CommonFlags, result: IngestResult): void {
  const { succeeded, failed, removed } = result;
  if (flags.json || succeeded.length > 0 || removed?.length || failed.length === 0)
    printResult(flags, result, ingestView);
  warningsOf(result).forEach(printWarning);
  const faults = faultsOf(result);
  if (faults.length > 1) faults.forEach(printWarning);
  if (faults[0] === undefined) return;
  throw new CommandError(
    faults.length > 1 ? `${faults.length} files could not be read.` : faults[0],
    succeeded.length > 0 ? EXIT.partial : EXIT.failed,
  );
}

async function ingest(sources: string[], flags: CommonFlags & IngestOptions): Promise<void> {
  sources.filter((source) => !/^[a-z][a-z\d+.-]+:\/\//i.test(source)).forEach(assertExists);
  const result = await withMemory(flags, 'create', (mem, options) =>
    longWork(flags.sync ? 'Syncing' : 'Ingesting', async ({ signal, progress }) => {
      const results: IngestResult[] = [];
      for (const source of sources)
        results.push(await mem.ingest(source, { ...options, signal, onProgress: progress }));
      return results.reduce(combined);
    }),
  );
  report(flags, result);
}

function readingFlags(): Option[] {
  return [
    new Option('--recursive', 'enter subfolders, as is the default').hideHelp(),
    new Option('--no-recursive', 'leave subfolders out'),
    new Option('--include <glob>', 'only these files; repeatable').argParser(toList),
    new Option('--exclude <glob>', 'not these files; repeatable').argParser(toList),
    new Option('--follow-links', 'follow symbolic links to outside or hidden files'),
    new Option('--chunk-strategy <name>', 'where to cut').choices([
      'fixed',
      'semantic',
      'hierarchical',
      'layout',
    ]),
    new Option('--chunk-size <characters>', 'the longest chunk').argParser(toNumber),
    new Option('--chunk-overlap <characters>', 'how much of a chunk the next repeats').argParser(
      toNumber,
    ),
    new Option('--format <name>', 'read every file as this, such as markdown'),
    encodingFlag(),
    new Option('--max-bytes <count>', 'the largest file or download').argParser(toNumber),
    new Option('--pdf-timeout-ms <ms>', 'the longest that reading one PDF may take').argParser(
      toNumber,
    ),
    new Option(
      '--pdf-memory-bytes <count>',
      'the most memory that reading one PDF may take',
    ).argParser(toNumber),
    new Option('--redact', 'replace keys, tokens and passwords'),
    ...ownerFlags(),
    typeFlag(),
    tagsFlag('tags for every chunk, between commas'),
    metadataFlag(),
    ...commonFlags(),
  ];
}

export function addIngestCommands(memory: Command): void {
  addCommand(memory, 'ingest <sources...>', {
    summary: 'store files, folders or URLs as searchable chunks',
    flags: [
      new Option('--gitignore', 'leave out what git ignores'),
      new Option('--link', 'link the people, places and things that the text names'),
      new Option('--timeout-ms <ms>', 'the longest that a download may take').argParser(toNumber),
      new Option('--max-redirects <count>', 'the most redirects to follow').argParser(toNumber),
      new Option('--allow-private-addresses', 'let URLs lead to private and loopback addresses'),
      ...readingFlags(),
    ],
    examples: [
      'memory ingest notes/ handbook.pdf',
      'memory ingest . --include "**/*.md" --tags docs',
    ],
  }).action(ingest);

  addCommand(memory, 'sync <folder>', {
    summary: 'make the memory match a folder, following renames and deletions',
    flags: [
      new Option('--watch', 'keep it so, until Ctrl-C'),
      new Option('--no-gitignore', 'also store what git ignores'),
      new Option('--no-link', 'do not link the people, places and things that the text names'),
      ...readingFlags(),
    ],
    examples: ['memory sync notes/', 'memory sync notes/ --watch'],
  }).action(
    async (
      folder: string,
      { watch, ...given }: CommonFlags & IngestOptions & { watch?: boolean },
    ) => {
      const flags = { ...given, sync: true };
      if (!watch) return ingest([folder], flags);
      assertExists(folder);
      await withMemory(flags, 'create', (mem, options) =>
        keepInStep(mem, resolve(userPath(folder)), options, flags.json),
      );
    },
  );
}
