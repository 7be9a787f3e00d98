import { type Command, InvalidArgumentError, Option } from 'commander';
import type { ServeFlags } from '../serve/serve.ts';
import { withMemory } from '../session.ts';
import { addCommand, commonFlags } from './flags.ts';

const DEFAULT_PORT = 7373;

function toPort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('Give a number from 0 to 65535.');
}

/** An empty one, as from an unset variable, would have Node listen on every address. */
function toHost(text: string): string {
  const host = text.toLowerCase().replace(/^\[(.*)\]$/, '$1');
  if (/^[\w.-]+$|^[\da-f]*:[\da-f]*:[\da-f:.]*$/.test(host)) return host;
  throw new InvalidArgumentError('Give a name or an address, without a port.');
}

function toOrigin(text: string): string {
  if (/^[\w-]+:\/\/[^/*\s]+\/?$/.test(text)) return text.toLowerCase().replace(/\/$/, '');
  throw new InvalidArgumentError('Give one origin, such as https://app.example.com.');
}

function repeatable(flags: string, description: string, parse: (text: string) => string): Option {
  return new Option(flags, description).argParser((text, earlier: string[] = []) => [
    ...earlier,
    parse(text),
  ]);
}

export function addServeCommand(program: Command): void {
  addCommand(program, 'serve', {
    summary: 'serve the memory over HTTP: REST, MCP and the explorer',
    flags: [
      new Option('--port <port>', '0 takes any free one').argParser(toPort).default(DEFAULT_PORT),
      new Option('--host <address>', 'where to listen').argParser(toHost).default('127.0.0.1'),
      new Option('--open', 'open the explorer in a browser'),
      repeatable('--allow-host <name>', 'a further name that the server goes by', toHost),
      repeatable('--allow-origin <origin>', 'a site whose pages may call it', toOrigin),
      new Option('--new-token', 'replace the main token (WUNDERLAND_TOKEN sets your own)'),
      ...commonFlags(),
    ],
    examples: ['serve --open', 'serve --port 0 --json'],
  }).action(async (flags: ServeFlags) => {
    const { serve } = await import('../serve/serve.ts');
    await withMemory(flags, 'create', (mem) => serve(mem, flags));
  });
}
