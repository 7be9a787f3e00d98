import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '@tracekeep/sql-storage-core';
import { CommandError, usageError } from '../exit.ts';
import { SettingsFile } from '../settings/files.ts';
import type { StoreSettings } from '../settings/store.ts';
import { printStep } from '../terminal/output.ts';
import { startContainer } from './docker.ts';
import { SERVICES } from './services.ts';

const POLL_MS = 500;
const PATIENCE_MS = 15_000;

interface Secret {
  secret?: string;
  port?: number;
}

/** Makes sure that the store runs on this machine, and gives its address. */
export async function provision(
  kind: string,
  wantedPort: number | undefined,
): Promise<Partial<StoreSettings>> {
  const service = SERVICES[kind];
  if (!service) throw usageError('--auto-setup can start only postgres and qdrant.');
  const file = new SettingsFile<Secret>(`${service.container}.json`, {
    secret: 'string',
    port: 'number',
  });
  const saved = file.read();
  const secret = saved?.secret ?? randomBytes(24).toString('hex');
  const port = wantedPort ?? saved?.port ?? service.ports.host;
  if (!Number.isInteger(port) || port < 1 || port > 65_535)
    throw usageError('--port must be from 1 to 65535.');
  const address = service.address(port, secret);
  const fault = () => service.check(address).then(() => undefined, messageOf);
  // Qdrant's health check takes no key, and a server that was not created here has its own.
  const withItsKey = () =>
    address.apiKey && file.read()?.port !== port
      ? { ...address, apiKey: process.env.QDRANT_API_KEY || undefined }
      : address;
  if ((await fault()) === undefined) return withItsKey();

  await startContainer(service, port, secret, {
    say: printStep,
    // The volume keeps its first secret, and the container its port, even if the migration fails.
    beforeCreating: () => file.write({ secret, port }),
  });
  const ownPort = file.read()?.port ?? port;
  for (const deadline = Date.now() + PATIENCE_MS; ; await sleep(POLL_MS)) {
    const problem = await fault();
    if (problem === undefined) return withItsKey();
    if (ownPort !== port) {
      throw new CommandError(
        `${service.container} does not answer on port ${port} (${problem}). It was created on port ${ownPort}, so leave out --port.`,
      );
    }
    if (Date.now() > deadline) {
      throw new CommandError(
        `${service.container} is not ready after ${PATIENCE_MS / 1000} seconds (${problem}). See "docker logs ${service.container}", and try again.`,
      );
    }
  }
}
