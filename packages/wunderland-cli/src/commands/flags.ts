import { MEMORY_SCOPES, MEMORY_TYPES } from '@tracekeep/agentos-memory';
import { type Command, Option } from 'commander';
import { toCommaList, toJsonObject, toNumber, toTime } from './flag-values.ts';

// Flags are named after the library's options, so a command passes them on as they are.

export interface BrainFlags {
  path?: string;
  agentId?: string;
}

export interface CommonFlags extends BrainFlags {
  json?: boolean;
}

export function brainFlags(): Option[] {
  return [
    new Option('--path <file>', 'the brain file, in place of the configured store'),
    new Option('--agent-id <id>', 'the tenant within the store'),
  ];
}

export interface StoreFlags extends BrainFlags {
  connection?: string;
  url?: string;
  indexHost?: string;
}

export function storeFlags(): Option[] {
  return [
    new Option('--path <file>', 'the SQLite file that holds the rows'),
    new Option('--connection <url>', 'the Postgres that holds the rows (or DATABASE_URL)'),
    new Option(
      '--url <url>',
      "Qdrant's address (or QDRANT_URL), with QDRANT_API_KEY if it needs one",
    ),
    new Option(
      '--index-host <url>',
      "Pinecone's address (or PINECONE_INDEX_HOST), with PINECONE_API_KEY",
    ),
    new Option('--agent-id <id>', 'the tenant within the store'),
  ];
}

export function commonFlags(): Option[] {
  return [...brainFlags(), jsonFlag()];
}

export function homeFlag(): Option {
  return new Option('--home <folder>', 'as WUNDERLAND_HOME, which a client may not pass on');
}

export function jsonFlag(): Option {
  return new Option('--json', 'print the result as JSON');
}

export function yesFlag(): Option {
  return new Option('-y, --yes', 'do not ask first');
}

export function ownerFlags(): Option[] {
  return [
    new Option('--scope <scope>', 'the kind of owner').choices(MEMORY_SCOPES),
    new Option('--scope-id <id>', "the owner, such as a user's id"),
  ];
}

export function tagsFlag(description: string): Option {
  return new Option('--tags <tags>', description).argParser(toCommaList);
}

export function metadataFlag(): Option {
  return new Option('--metadata <json>', 'a JSON object').argParser(toJsonObject);
}

export function encodingFlag(): Option {
  return new Option('--encoding <name>', 'the code page of files that are not Unicode');
}

export function typeFlag(): Option {
  return new Option('--type <type>', 'the kind of memory').choices(MEMORY_TYPES);
}

export function limitFlag(description: string): Option {
  return new Option('-n, --limit <count>', description).argParser(toNumber);
}

/** What a trace can say about itself. */
export function traceFlags(): Option[] {
  return [
    typeFlag(),
    tagsFlag('tags, between commas'),
    new Option('--entities <names>', 'people, places and things, between commas').argParser(
      toCommaList,
    ),
    new Option('--importance <0-1>', 'sets the starting strength').argParser(toNumber),
    metadataFlag(),
    new Option('--author <name>', 'who said it'),
    new Option('--thread-id <id>', 'the conversation that it belongs to'),
    new Option('--occurred-at <date>', 'when it happened').argParser(toTime),
    new Option('--expires-at <date>', 'from then on it is as if forgotten').argParser(toTime),
    new Option('--pinned', 'never fade or prune it'),
  ];
}

export function filterFlags(): Option[] {
  return [
    ...ownerFlags(),
    typeFlag(),
    tagsFlag('only with all of these tags'),
    new Option('--filter <json>', 'conditions on metadata').argParser(toJsonObject),
    new Option('--author <name>', 'only by this author'),
    new Option('--thread-id <id>', 'only in this conversation'),
    new Option('--document-id <id>', 'only chunks of this document'),
    new Option('--min-strength <0-1>', 'only at least this strong').argParser(toNumber),
    new Option('--after <date>', 'only from this time on').argParser(toTime),
    new Option('--before <date>', 'only before this time').argParser(toTime),
    new Option('--as-of <date>', 'the versions that were current then').argParser(toTime),
  ];
}

export interface CommandHelp {
  summary: string;
  /** Runs when its parent is called alone. */
  isDefault?: boolean;
  flags: Option[];
  /** Command lines, without the leading `wunderland`. */
  examples: string[];
}

/** Adds a subcommand, such as `show <id>`, with its flags and examples. */
export function addCommand(
  parent: Command,
  usage: string,
  { summary, isDefault, flags, examples }: CommandHelp,
): Command {
  const command = parent.command(usage, { isDefault }).description(summary);
  for (const flag of flags) command.addOption(flag);
  const lines = examples.map((example) => `  wunderland ${example}`);
  return command.addHelpText('after', `\nExamples:\n${lines.join('\n')}`);
}
