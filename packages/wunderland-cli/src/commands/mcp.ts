import { type Owner, projectOwner } from '@tracekeep/agentos-memory';
import { type Command, Option } from 'commander';
import { withMemory } from '../session.ts';
import { userPath } from '../settings/files.ts';
import { addCommand, type BrainFlags, brainFlags, homeFlag, ownerFlags } from './flags.ts';

interface McpFlags extends BrainFlags, Partial<Owner> {
  project?: string | true;
  readOnly?: boolean;
  home?: string;
}

async function serve({ project: folder, readOnly, home, ...flags }: McpFlags): Promise<void> {
  if (home) process.env.WUNDERLAND_HOME = home;
  const { clientProject } = await import('../mcp/project.ts');
  const { createMcpServer } = await import('../mcp/server.ts');
  const { serveOverStdio } = await import('../mcp/stdio.ts');
  const named = typeof folder === 'string' && projectOwner(userPath(folder || '.'));
  const project = named ? async () => named : folder ? clientProject() : undefined;
  await withMemory(flags, 'create', (mem, owner) =>
    serveOverStdio(createMcpServer(mem, { owner, project, readOnly })),
  );
}

export function addMcpCommand(program: Command): void {
  addCommand(program, 'mcp', {
    summary: 'serve the memory tools to an MCP client over standard input and output',
    flags: [
      ...ownerFlags(),
      new Option(
        '--project [folder]',
        "only one project's memories and your own (default: the client's project)",
      ).conflicts(['scope', 'scopeId']),
      new Option('--read-only', 'offer only the tools that change nothing'),
      homeFlag(),
      ...brainFlags(),
    ],
    examples: ['mcp', 'mcp --project', 'mcp --path ~/brains/work.sqlite --scope-id mira'],
  }).action(serve);
}
