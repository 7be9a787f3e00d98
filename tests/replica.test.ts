import { Memory } from '@tracekeep/agentos-memory';
import { expect, it, onTestFinished, vi } from 'vitest';
import { startPostgres } from './support/postgres-server.ts';

async function open({ url }) {
  const mem = await Memory.create({ connectionString: url, onWarning: expect.unreachable });
  onTestFinished(() => mem.close());
  return mem;
}

it('recalls from a streaming replica what is written to the primary', async () => {
  const primary = await startPostgres();
  onTestFinished(primary.stop);
  const writer = await open(primary);
  await primary.halt();
  const replica = await startPostgres({ replicaOf: primary });
  onTestFinished(replica.stop);
  await primary.resume();

  const reader = await open(replica);
  const { id } = await writer.remember('The ferry leaves at six');
  const recalled = async () => (await reader.recall('ferry')).map(({ trace }) => trace.id);
  await vi.waitFor(async () => expect(await recalled()).toEqual([id]), { timeout: 60_000 });
  await expect(reader.remember('Not here')).rejects.toMatchObject({ code: 'READ_ONLY' });
});
