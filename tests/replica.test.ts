import { expect, it, onTestFinished, vi } from 'vitest';
import { open } from './support/memory.ts';
import { startPostgres } from './support/postgres-server.ts';

const connect = ({ url }) => open({ connectionString: url, onWarning: expect.unreachable });

it('recalls from a streaming replica what is written to the primary', async () => {
  const primary = await startPostgres();
  onTestFinished(primary.stop);
  const writer = await connect(primary);
  await primary.halt();
  const replica = await startPostgres({ replicaOf: primary });
  onTestFinished(replica.stop);
  await primary.resume();

  const reader = await connect(replica);
  const { id } = await writer.remember('The ferry leaves at six');
  const recalled = async () => (await reader.recall('ferry')).map(({ trace }) => trace.id);
  await vi.waitFor(async () => expect(await recalled()).toEqual([id]), { timeout: 60_000 });
  await expect(reader.remember('Not here')).rejects.toMatchObject({ code: 'READ_ONLY' });
});
