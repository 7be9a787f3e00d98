import { CommandError } from '../exit.ts';
import { type ClientName, PROTOCOLS } from '../hooks/clients.ts';
import { commandLine } from '../terminal/shell.ts';
import { CLIENT_SETTINGS, type ClientSettings } from './clients.ts';
import { type Path, valueAt } from './formats/format.ts';
import type { Launch } from './launch.ts';
import { SettingsText } from './settings-text.ts';

const SERVER_NAME = 'wunderland';
const PROGRAM = String.raw`(^|[\s/\\'"])wunderland(\.js|\.cmd)?['"]?`;

const listIn = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

/** A server's command and arguments. */
function wordsOf(server: unknown): string[] {
  return [valueAt(server, ['command']) ?? '', ...listIn(valueAt(server, ['args']))].map(String);
}

const isOurServer = (server: unknown) =>
  new RegExp(`${PROGRAM} mcp\\b`).test(wordsOf(server).join(' '));

/** What one client's settings say about the memory. Changes are planned here, and not yet saved. */
export class Registration {
  readonly client: ClientSettings;
  readonly #name: ClientName;
  readonly #servers: SettingsText;
  readonly #hooks: SettingsText;
  readonly #serverPath: Path;
  readonly #events: string[];

  constructor(name: ClientName) {
    this.#name = name;
    this.client = CLIENT_SETTINGS[name];
    const { serversFile, hooksFile, serversKey } = this.client;
    this.#servers = new SettingsText(serversFile());
    this.#hooks = hooksFile() === serversFile() ? this.#servers : new SettingsText(hooksFile());
    this.#serverPath = [serversKey, SERVER_NAME];
    this.#events = Object.values(PROTOCOLS[name].events);
  }

  get changedFiles(): SettingsText[] {
    return [...new Set([this.#servers, this.#hooks])].filter(({ changes }) => changes.length > 0);
  }

  /** The words that start our server, if it is registered. */
  get server(): string[] | undefined {
    const server = this.#servers.get(...this.#serverPath);
    return isOurServer(server) ? wordsOf(server) : undefined;
  }

  /** The command lines of our hooks, for each event that should have one. */
  get hooks(): { event: string; commands: string[] }[] {
    return this.#events.map((event) => ({
      event,
      commands: this.#ourHooks(event).map((path) => String(this.#hooks.get(...path, 'command'))),
    }));
  }

  /** What in the user's own settings works against the set-up. */
  get warnings(): string[] {
    const { serversKey, hooksOff } = this.client;
    const unconfined = Object.entries(this.#servers.get(serversKey) ?? {})
      .filter(([name, server]) => name !== SERVER_NAME && isOurServer(server))
      .filter(([, server]) => !/ --(project|scope|path)/.test(wordsOf(server).join(' ')))
      .map(
        ([name]) =>
          `The server "${name}" in ${this.#servers.path} also serves this memory, with every project's. Remove it to keep projects apart.`,
      );
    const file = hooksOff?.file === 'serversFile' ? this.#servers : this.#hooks;
    return hooksOff && file.get(...hooksOff.path) === hooksOff.value
      ? [...unconfined, `${hooksOff.path.join('.')} in ${file.path} turns all hooks off.`]
      : unconfined;
  }

  hookCommand({ node, script, flags }: Launch): string {
    return commandLine([node, script, 'hook', this.#name, ...flags], this.client.usesPowerShell);
  }

  /** Of entries that are there, only the command changes: a timeout or `env` is the user's. */
  addServer({ node, script, flags }: Launch): void {
    const path = this.#serverPath;
    const wanted = { command: node, args: [script, 'mcp', '--project', ...flags] };
    if (this.server) {
      for (const [key, value] of Object.entries(wanted)) this.#servers.set([...path, key], value);
    } else if (this.#servers.get(...path) === undefined) {
      this.#servers.set(path, { ...this.client.serverFields, ...wanted });
    } else {
      throw new CommandError(
        `${this.#servers.path} has another server named "${SERVER_NAME}". Nothing was changed. Rename it and try again.`,
      );
    }
  }

  addHooks(launch: Launch): void {
    const [file, command] = [this.#hooks, this.hookCommand(launch)];
    for (const [key, value] of Object.entries(this.client.hooksFileFields ?? {}))
      if (file.get(key) === undefined) file.set([key], value);
    for (const event of this.#events) {
      const [first, ...repeats] = this.#ourHooks(event);
      for (const path of repeats.reverse()) this.#removeHook(path);
      const end = listIn(file.get('hooks', event)).length;
      if (first) file.set([...first, 'command'], command);
      else file.set(['hooks', event, end], this.client.hookEntry(command));
    }
  }

  removeServer(): void {
    if (this.server) this.#servers.remove(this.#serverPath);
  }

  removeHooks(): void {
    for (const event of this.#events)
      for (const path of this.#ourHooks(event).reverse()) this.#removeHook(path);
  }

  /** An event lists hooks, or groups of them. */
  #ourHooks(event: string): Path[] {
    const ours = new RegExp(`${PROGRAM} hook ${this.#name}\\b`);
    return listIn(this.#hooks.get('hooks', event))
      .flatMap((item, at): Path[] => [
        ['hooks', event, at],
        ...listIn(valueAt(item, ['hooks'])).map((_, inner) => ['hooks', event, at, 'hooks', inner]),
      ])
      .filter((path) => ours.test(String(this.#hooks.get(...path, 'command'))));
  }

  #removeHook(path: Path): void {
    const group = path.slice(0, 3);
    this.#hooks.remove(listIn(this.#hooks.get(...group, 'hooks')).length > 1 ? path : group);
  }
}
