import { Argument, type Command, Option } from 'commander';
import { CommandError } from '../exit.ts';
import { CLIENT_NAMES, type ClientName } from '../hooks/clients.ts';
import type { SetupFlags } from '../setup/set-up.ts';
import { addCommand, brainFlags, commonFlags, homeFlag, yesFlag } from './flags.ts';

const clientArgument = () => new Argument('<client>', 'the coding agent').choices(CLIENT_NAMES);

export function addCodingAgentCommands(program: Command): void {
  addCommand(program, 'setup', {
    summary: 'give a coding agent the memory: register the MCP server and the hooks',
    flags: [
      new Option('--no-hooks', 'register only the MCP server, which stores no turn by itself'),
      new Option('--remove', 'take both out again, and keep the memories'),
      new Option('--dry-run', 'only show what would change'),
      yesFlag(),
      ...commonFlags(),
    ],
    examples: ['setup claude-code', 'setup codex --dry-run', 'setup cursor --remove'],
  })
    .addArgument(clientArgument())
    .action(async (client: ClientName, flags: SetupFlags) => {
      const { setUp } = await import('../setup/set-up.ts');
      await setUp(client, flags);
    });

  // For the help alone. A hook is started without commander, whose exit code 2 would erase a prompt.
  addCommand(program, 'hook', {
    summary: "answer one of a coding agent's events on standard input; it always exits with 0",
    flags: [homeFlag(), ...brainFlags()],
    examples: ['hook claude-code < event.json'],
  })
    .addArgument(clientArgument())
    .action(() => {
      throw new CommandError('A hook needs a process of its own. Start the wunderland command.');
    });
}
