import { resolve } from 'node:path';
import type { ListDocumentsOptions, Owner } from '@tracekeep/agentos-memory';
import { type Command, Option } from 'commander';
import { CommandError } from '../exit.ts';
import { namedOwner } from '../owner.ts';
import { withMemory } from '../session.ts';
import { userPath } from '../settings/files.ts';
import { dayWriter } from '../settings/time-zone.ts';
import { colour } from '../terminal/colour.ts';
import { confirm } from '../terminal/confirm.ts';
import { printResult } from '../terminal/output.ts';
import { headed } from '../terminal/table.ts';
import { count, oneLine } from '../terminal/text.ts';
import {
  addCommand,
  type CommonFlags,
  commonFlags,
  limitFlag,
  ownerFlags,
  yesFlag,
} from './flags.ts';

export function addDocumentCommands(memory: Command): void {
  const documents = memory
    .command('documents')
    .description('list or remove what has been ingested');

  addCommand(documents, 'list', {
    summary: 'list documents, the latest first',
    isDefault: true,
    flags: [
      limitFlag('how many to show'),
      new Option('--include-removed', 'also those whose files a sync found gone'),
      ...ownerFlags(),
      ...commonFlags(),
    ],
    examples: ['memory documents'],
  }).action(async (flags: CommonFlags & ListDocumentsOptions) => {
    const found = await withMemory(flags, 'empty', (mem, options) => mem.documents.list(options));
    const day = dayWriter();
    printResult(flags, found, () =>
      found.length === 0
        ? 'No documents.'
        : headed(
            ['ID', 'DATE', 'FORMAT', 'CHUNKS', 'SOURCE'],
            found.map(({ id, ingestedAt, format, chunkCount, uri, removedAt }) => [
              colour.dim(oneLine(id)),
              day(ingestedAt),
              oneLine(format),
              String(chunkCount),
              oneLine(removedAt === undefined ? uri : `${uri} (removed)`),
            ]),
          ),
    );
  });

  addCommand(documents, 'remove <id-or-source>', {
    summary: 'delete a document and its chunks for good',
    flags: [...ownerFlags(), yesFlag(), ...commonFlags()],
    examples: ['memory documents remove notes/old.md'],
  }).action(async (name: string, flags: CommonFlags & Partial<Owner> & { yes?: boolean }) => {
    const removed = await withMemory(flags, 'require', async (mem, { scope, scopeId }) => {
      const all = await mem.documents.list({
        ...namedOwner({ scope, scopeId }),
        includeRemoved: true,
      });
      const [document, another] = all.filter(
        ({ id, uri }) => [id, uri].includes(name) || uri === resolve(userPath(name)),
      );
      if (!document)
        throw new CommandError(
          `There is no document "${name}". "wunderland memory documents" lists them.`,
        );
      if (another)
        throw new CommandError(`Several owners have ingested "${name}". Give the document's id.`);
      await confirm(
        `delete ${oneLine(document.uri)} (${count(document.chunkCount, 'chunk')}) from the memory`,
        flags,
      );
      return { id: document.id, chunks: await mem.documents.remove(document.id) };
    });
    printResult(flags, removed, ({ chunks }) => `Removed ${count(chunks, 'chunk')}`);
  });
}
