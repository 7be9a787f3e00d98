import type { Erased, Owner, PurgeFilter } from '@tracekeep/agentos-memory';
import { type Command, Option } from 'commander';
import { usageError } from '../exit.ts';
import { namedOwner } from '../owner.ts';
import { withMemory } from '../session.ts';
import { confirm } from '../terminal/confirm.ts';
import { printResult, printWarning } from '../terminal/output.ts';
import { count, oneLine, shorten } from '../terminal/text.ts';
import {
  addCommand,
  type CommonFlags,
  commonFlags,
  filterFlags,
  ownerFlags,
  yesFlag,
} from './flags.ts';
import { wholeId } from './trace-id.ts';

function describe({ traces, entities, documents, conversations }: Erased): string {
  const parts = [
    count(traces, 'memory', 'memories'),
    count(entities, 'entity', 'entities'),
    count(documents, 'document'),
  ];
  return `${parts.join(', ')} and ${count(conversations, 'conversation')}`;
}

export function addRemoveCommands(memory: Command): void {
  addCommand(memory, 'forget <id>', {
    summary: 'hide a memory until it is restored',
    flags: [...ownerFlags(), yesFlag().hideHelp(), ...commonFlags()],
    examples: ['memory forget <id>'],
  }).action(async (given: string, flags: CommonFlags & Partial<Owner>) => {
    const id = await withMemory(flags, 'require', async (mem, owner) => {
      const whole = await wholeId(mem, given, owner);
      await mem.forget(whole, namedOwner(owner));
      return whole;
    });
    printResult(
      flags,
      { id, forgotten: true },
      () => `Forgot ${oneLine(id)}. "wunderland memory restore" brings it back.`,
    );
  });

  addCommand(memory, 'restore <id>', {
    summary: 'bring back a memory that was hidden, has expired, or whose successor was forgotten',
    flags: [...ownerFlags(), ...commonFlags()],
    examples: ['memory restore <id>'],
  }).action(async (id: string, flags: CommonFlags & Partial<Owner>) => {
    const trace = await withMemory(flags, 'require', async (mem, owner) =>
      mem.restore(await wholeId(mem, id, owner), owner),
    );
    printResult(flags, trace, () => `Restored ${oneLine(trace.id)}`);
  });

  addCommand(memory, 'purge [id]', {
    summary: 'delete memories and all their versions for good',
    flags: [
      ...filterFlags(),
      new Option('--status <status>', 'only the active, or only the forgotten').choices([
        'active',
        'forgotten',
      ]),
      yesFlag(),
      ...commonFlags(),
    ],
    examples: [
      'memory purge <id>',
      'memory purge --scope-id mira --yes',
      'memory purge --status forgotten',
    ],
  }).action(
    async (given: string | undefined, flags: CommonFlags & PurgeFilter & { yes?: boolean }) => {
      const purged = await withMemory(flags, 'require', async (mem, { yes: _yes, ...filter }) => {
        if (given !== undefined) {
          const { scope: _scope, scopeId: _scopeId, ...conditions } = filter;
          if (Object.keys(conditions).length > 0)
            throw usageError('Give an id or a filter, not both.');
          const id = await wholeId(mem, given, flags);
          const versions = await mem.history(id, namedOwner(flags));
          const text = shorten(oneLine(versions.at(-1)?.content ?? ''), 60);
          await confirm(`delete "${text}" (${count(versions.length, 'version')})`, flags);
          const purged = await mem.purge(id, namedOwner(flags));
          const uri = versions[0]?.source?.uri;
          if (uri)
            printWarning(
              `Remove the passage from ${uri} too, or ingesting it again may bring it back.`,
            );
          return purged;
        }
        if (Object.keys(filter).length === 0)
          throw usageError('Give the id of a memory, or a filter such as --scope-id.');
        // An unset shell variable must not widen the purge.
        if (filter.tags?.length === 0)
          throw usageError('--tags is empty, so nothing was purged. Name a tag, or leave it out.');
        const matching = flags.yes ? 0 : await mem.purge({ ...filter, dryRun: true });
        if (matching > 0) {
          await confirm(`delete ${count(matching, 'memory', 'memories')} with all versions`, flags);
        }
        // Even with nothing to delete, it scrubs what an earlier purge had to leave.
        return mem.purge(filter);
      });
      printResult(flags, { purged }, () => `Purged ${count(purged, 'memory', 'memories')}`);
    },
  );

  addCommand(memory, 'erase', {
    summary:
      'delete all that one owner has, for good: memories, graph, documents and conversations',
    flags: [...ownerFlags(), yesFlag(), ...commonFlags()],
    examples: [
      'memory erase --scope-id mira',
      'memory erase --scope organization --scope-id acme --yes',
    ],
  }).action(async (flags: CommonFlags & Partial<Owner> & { yes?: boolean }) => {
    const { scope = 'user', scopeId } = flags;
    if (!scopeId) throw usageError('Name the owner to erase with --scope-id. Nothing was erased.');
    const whom = `the ${scope} "${oneLine(scopeId)}"`;
    const erased = await withMemory(flags, 'require', async (mem) => {
      const owner = mem.forOwner({ scope, scopeId });
      const { totalTraces } = await owner.health();
      await confirm(
        `delete all of ${whom}, who has ${count(totalTraces, 'memory', 'memories')}`,
        flags,
      );
      return owner.erase();
    });
    printResult(flags, erased, () => `Erased ${whom}: ${describe(erased)}`);
  });
}
