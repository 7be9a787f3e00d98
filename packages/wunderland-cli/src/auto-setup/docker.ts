import { execFile } from 'node:child_process';
import { CommandError } from '../exit.ts';
import type { Service } from './services.ts';

interface Answer {
  ok: boolean;
  output: string;
}

function docker(args: string[], env: Record<string, string> = {}): Promise<Answer> {
  return new Promise((resolve, reject) => {
    execFile('docker', args, { env: { ...process.env, ...env } }, (error, stdout, stderr) => {
      if (error?.code === 'ENOENT') {
        reject(
          new CommandError(
            'Docker is not installed. Install it from https://docs.docker.com/get-docker/, or name a running server with --connection or --url.',
          ),
        );
      }
      resolve({ ok: !error, output: (error ? stderr : stdout).trim() });
    });
  });
}

async function must(args: string[], remedy: string, env?: Record<string, string>): Promise<void> {
  const { ok, output } = await docker(args, env);
  if (!ok) throw new CommandError(`"docker ${args[0]}" failed (${output}). ${remedy}`);
}

/** Starts the service's container. If there is none, `beforeCreating` is called and one is created. */
export async function startContainer(
  service: Service,
  port: number,
  secret: string,
  { say, beforeCreating }: { say(step: string): void; beforeCreating(): void },
): Promise<void> {
  const { container, image, secretVariable } = service;
  await must(['info'], 'Start Docker, and try again.');
  const state = await docker(['inspect', '--format', '{{.State.Running}}', container]);
  if (state.ok) {
    if (state.output === 'true') return;
    say(`Starting the container ${container}`);
    return must(['start', container], `"docker logs ${container}" may say why.`);
  }
  say(`Pulling ${image}`);
  await must(['pull', '--quiet', image], 'Check the network, and try again.');
  beforeCreating();
  say(`Creating the container ${container} on port ${port}`);
  await must(
    [
      ...['run', '--detach', '--name', container, '--restart', 'unless-stopped'],
      ...['--publish', `127.0.0.1:${port}:${service.ports.container}`],
      ...['--volume', `${container}-data:${service.dataFolder}`],
      // Named without its value, which would show in the process list.
      ...['--env', secretVariable, ...service.runFlags, image],
    ],
    `If the port is taken, run "docker rm ${container}" and choose another with --port.`,
    { [secretVariable]: secret },
  );
}
