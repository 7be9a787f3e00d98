import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startPinecone } from '../../../../../tests/support/pinecone/index.ts';
import { startQdrant } from '../../../../../tests/support/qdrant/index.ts';
import { tempDir } from '../../../../../tests/support/temp.ts';
import { byMeaning, byTopic, listening, vectorHealth } from '../../support/embedders.ts';
import { openMemory } from '../../support/open-memory.ts';

const embedder = { embed: byTopic, embeddings: { model: 'topics' } };
const WITH_VECTORS = { includeEmbeddings: true };

/** A brain whose two vectors have left its rows for the store. */
async function remoteBrain(store = 'qdrant') {
  const service = await (store === 'qdrant' ? startQdrant() : startPinecone());
  onTestFinished(() => service.close());
  const { url, indexHost, apiKey } = service;
  const address = store === 'qdrant' ? { url } : { indexHost, apiKey };
  const { codes, onWarning } = listening();
  const path = join(tempDir(), 'brain.sqlite');
  const config = { path, store, ...address, storeOptions: { maxRetries: 0 }, onWarning };
  const writer = await openMemory({ ...config, ...embedder });
  await writer.rememberMany([{ content: 'The dog sleeps' }, { content: 'Tea at five' }]);
  await writer.catchUp();
  await writer.close();
  return { service, path, codes, memory: await openMemory(config) };
}

describe.each(['json', 'sqlite'])('an export as %s', (format) => {
  const name = `backup.${format}`;

  it.each(['qdrant', 'pinecone'])('has the vectors that are in %s', async (store) => {
    const { memory, service, codes } = await remoteBrain(store);
    const target = join(tempDir(), name);
    await memory.export(target, WITH_VECTORS);
    await memory.close();
    await service.goDown();

    const path = format === 'sqlite' ? target : join(tempDir(), 'copy.sqlite');
    const copy = await openMemory({ path });
    if (format === 'json') await copy.importFrom(target);
    expect(await vectorHealth(copy)).toMatchObject({ model: 'topics', embedded: 2, missing: 0 });
    expect(await byMeaning(await openMemory({ path, ...embedder }), 'puppy')).toEqual([
      'The dog sleeps',
    ]);
    expect(codes).toEqual([]);
  });

  it('fails, and writes nothing, if the store is down or not configured', async () => {
    const { memory, service, path } = await remoteBrain();
    await service.goDown();
    const folder = tempDir();
    const exporting = (from) => from.export(join(folder, name), WITH_VECTORS);
    await expect(exporting(memory)).rejects.toMatchObject({ code: 'CONNECTION_FAILED' });
    await expect(exporting(await openMemory({ path }))).rejects.toMatchObject({
      code: 'INDEX_UNAVAILABLE',
    });
    expect(readdirSync(folder)).toEqual([]);
    await memory.export(join(folder, name));
    expect(readdirSync(folder)).toEqual([name]);
  });

  it('warns of vectors that the store has lost', async () => {
    const { memory, service, codes } = await remoteBrain();
    await memory.catchUp();
    const { points } = service.collections.get('agent_default');
    points.delete([...points.keys()][0]);
    const copy = await openMemory();
    await copy.importFrom(await memory.exportToBytes({ format, ...WITH_VECTORS }));
    expect(codes).toEqual(['INDEX_UNAVAILABLE']);
    expect(await vectorHealth(copy)).toMatchObject({ embedded: 1, missing: 1 });
  });
});
