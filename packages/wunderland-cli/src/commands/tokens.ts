import type { Owner } from '@tracekeep/agentos-memory';
import { type Command, Option } from 'commander';
import { CommandError, usageError } from '../exit.ts';
import { withMemory } from '../session.ts';
import { dayWriter } from '../settings/time-zone.ts';
import { printResult } from '../terminal/output.ts';
import { fields, headed } from '../terminal/table.ts';
import { oneLine } from '../terminal/text.ts';
import { ownerOf } from '../views/traces.ts';
import { addCommand, type CommonFlags, commonFlags, ownerFlags } from './flags.ts';

async function tokensOf(flags: CommonFlags) {
  return new (await import('../serve/access/tokens.ts')).Tokens(flags);
}

export function addTokenCommands(program: Command): void {
  const token = program
    .command('token')
    .description('manage the tokens that confine a caller of "serve"');

  addCommand(token, 'issue', {
    summary: 'issue a token that reaches one owner only',
    flags: [...ownerFlags(), new Option('--name <name>', 'what it is for'), ...commonFlags()],
    examples: ['token issue --scope-id mira --name laptop'],
  }).action(async (flags: CommonFlags & Partial<Owner> & { name?: string }) => {
    const { scope, scopeId, name } = flags;
    if (!scopeId) throw usageError("Name the token's owner with --scope-id.");
    const { owner } = await withMemory(flags, 'create', async (mem) =>
      mem.forOwner({ scope, scopeId }),
    );
    printResult(flags, (await tokensOf(flags)).issue(owner, name), ({ id, token: secret }) => [
      `Issued a token for ${ownerOf(owner)}. It is shown only here.`,
      ...fields({ id, token: secret }),
    ]);
  });

  addCommand(token, 'list', {
    summary: 'list the issued tokens',
    isDefault: true,
    flags: commonFlags(),
    examples: ['token list'],
  }).action(async (flags: CommonFlags) => {
    const day = dayWriter();
    printResult(flags, (await tokensOf(flags)).list(), (grants) =>
      grants.length === 0
        ? 'No tokens. "wunderland token issue --scope-id <id>" issues one.'
        : headed(
            ['ID', 'ISSUED', 'OWNER', 'NAME'],
            grants.map((one) => [
              one.id,
              day(one.createdAt),
              ownerOf(one),
              oneLine(one.name ?? ''),
            ]),
          ),
    );
  });

  addCommand(token, 'revoke <id>', {
    summary: 'revoke a token, on a running server too',
    flags: commonFlags(),
    examples: ['token revoke <id>'],
  }).action(async (id: string, flags: CommonFlags) => {
    if (!(await tokensOf(flags)).revoke(id)) {
      throw new CommandError(
        'This brain has no token with that id. "wunderland token" lists them.',
      );
    }
    printResult(flags, { revoked: id }, () => `Revoked ${id}`);
  });
}
