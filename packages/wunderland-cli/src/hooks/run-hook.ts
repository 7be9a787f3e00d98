import { Console } from 'node:console';
import { parseArgs } from 'node:util';
import type { BrainFlags } from '../commands/flags.ts';
import { tolerateClosedPipes } from '../terminal/output.ts';
import { CLIENT_NAMES, type ClientName, type Moment, PROTOCOLS } from './clients.ts';
import { readEvent } from './event.ts';
import { logFault } from './fault-log.ts';
import { handleEvent } from './handle-event.ts';

/** After this the agent goes on, with whatever has been recalled by then. */
const DEADLINE_MS = 4000;

const TEXT = { type: 'string' } as const;
const OPTIONS = { home: TEXT, path: TEXT, 'agent-id': TEXT };

/** Even among flags that are wrong, since the client must get its reply. */
function clientNamedIn(args: string[]): ClientName | undefined {
  const { positionals } = parseArgs({ args, options: OPTIONS, strict: false });
  return CLIENT_NAMES.find((name) => positionals.includes(name));
}

function brainNamedIn(args: string[]): BrainFlags {
  const { values } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
  if (values.home) process.env.WUNDERLAND_HOME = values.home;
  return { path: values.path, agentId: values['agent-id'] };
}

/** `wunderland hook`. It never rejects, and may leave work pending: end the process after it. */
export async function runHook(args: string[]): Promise<void> {
  tolerateClosedPipes();
  // Standard output goes to the model, whatever a driver may log.
  globalThis.console = new Console(process.stderr);
  const client = clientNamedIn(args);
  const report = (fault: unknown) => logFault(client ?? 'hook', fault);
  let moment: Moment | undefined;
  let context = '';

  async function work(): Promise<void> {
    const brain = brainNamedIn(args);
    if (!client) throw new Error(`A hook needs one of these clients: ${CLIENT_NAMES.join(', ')}.`);
    const event = await readEvent(PROTOCOLS[client]);
    moment = event?.moment;
    const inject = (text: string) => {
      context = text;
    };
    if (event) await handleEvent(event, { client, brain, inject, report });
  }

  await new Promise((resolve, reject) => {
    const late = `It gave up after ${DEADLINE_MS / 1000} s: the store did not answer, or the input did not end.`;
    setTimeout(() => reject(new Error(late)), DEADLINE_MS);
    process.on('uncaughtException', reject);
    work().then(resolve, reject);
  }).catch(report);

  const reply = client && PROTOCOLS[client].reply(moment, context);
  if (reply) await new Promise((done) => process.stdout.write(`${JSON.stringify(reply)}\n`, done));
}
