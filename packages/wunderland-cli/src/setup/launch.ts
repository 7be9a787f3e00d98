import { resolve } from 'node:path';
import type { BrainFlags } from '../commands/flags.ts';
import { installedPath } from '../installed.ts';
import { homeFolder, userPath } from '../settings/files.ts';

/** How a client starts this command, whatever its PATH, folder and environment. */
export interface Launch {
  node: string;
  script: string;
  /** They name the brain. */
  flags: string[];
}

export function currentLaunch({ path, agentId }: BrainFlags): Launch {
  const flags = {
    '--home': process.env.WUNDERLAND_HOME ? homeFolder() : undefined,
    '--path': path && resolve(userPath(path)),
    '--agent-id': agentId,
  };
  return {
    node: process.execPath,
    script: installedPath('bin', 'wunderland.js'),
    flags: Object.entries(flags).flatMap(([flag, value]) => (value ? [flag, value] : [])),
  };
}

/** The launch in the words that start a server, unless a user has written them in another form. */
export function launchOf([node = '', script = '', command, ...rest]: string[]): Launch | undefined {
  const flags = ['--home', '--path', '--agent-id'].flatMap((flag) =>
    rest.includes(flag) ? [flag, rest[rest.indexOf(flag) + 1] ?? ''] : [],
  );
  return command === 'mcp' ? { node, script, flags } : undefined;
}
