import { Command } from 'commander';
import { version } from '../package.json' with { type: 'json' };
import { addCodingAgentCommands } from './commands/coding-agents.ts';
import { addConfigCommands } from './commands/config.ts';
import { addDoctorCommand } from './commands/doctor.ts';
import { addDocumentCommands } from './commands/documents.ts';
import { addGraphCommands } from './commands/graph.ts';
import { addIngestCommands } from './commands/ingest.ts';
import { addMcpCommand } from './commands/mcp.ts';
import { addMigrateCommand } from './commands/migrate.ts';
import { addObserveCommands } from './commands/observe.ts';
import { addReadCommands } from './commands/read-traces.ts';
import { addRemoveCommands } from './commands/remove-traces.ts';
import { addServeCommand } from './commands/serve.ts';
import { addTokenCommands } from './commands/tokens.ts';
import { addTransferCommands } from './commands/transfer.ts';
import { addUpkeepCommands } from './commands/upkeep.ts';
import { addWriteCommands } from './commands/write-traces.ts';
import { usageError } from './exit.ts';
import { printError } from './terminal/output.ts';

const OVERVIEW = `
Examples:
  wunderland memory remember "Mira prefers dark mode"
  wunderland memory ingest notes/
  wunderland memory recall "what does Mira prefer?"
  wunderland setup claude-code

"wunderland add" and "wunderland search" are short for "memory remember" and "memory recall".

Environment:
  WUNDERLAND_HOME   the folder of the default brain and the settings (~/.wunderland)
  WUNDERLAND_DEBUG  print the stack trace of an error
  NO_COLOR          print no colour

Exit codes:
  0    done, even where nothing matched
  1    failed
  2    the command line is wrong, or lacks --yes
  3    some files or records failed, and the rest are stored
  130  interrupted`;

export function createProgram(): Command {
  const program = new Command('wunderland')
    .description('Long-term memory for AI agents, from the terminal.')
    .version(version)
    .exitOverride()
    .configureOutput({ outputError: (text) => printError(text.replace(/^error: /, '')) })
    .addHelpText('after', OVERVIEW);

  const memory = program.command('memory').description('store, find and manage memories');
  addWriteCommands(memory);
  addReadCommands(memory);
  addObserveCommands(memory);
  addRemoveCommands(memory);
  addIngestCommands(memory);
  addDocumentCommands(memory);
  addTransferCommands(memory);
  addGraphCommands(memory);
  addMigrateCommand(memory);
  addUpkeepCommands(memory);
  addCodingAgentCommands(program);
  addMcpCommand(program);
  addServeCommand(program);
  addTokenCommands(program);
  addDoctorCommand(program);
  addConfigCommands(program);
  program.on('command:*', ([name]: string[]) => {
    const isMemoryCommand = memory.commands.some((command) => command.name() === name);
    const remedy = isMemoryCommand
      ? `Did you mean "wunderland memory ${name}"?`
      : '"wunderland --help" lists them.';
    throw usageError(`There is no command "${name}". ${remedy}`);
  });
  return program;
}
