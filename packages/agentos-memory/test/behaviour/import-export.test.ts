import { createSqlJsAdapter as sqlite } from '@tracekeep/adapter-sqljs';
import { describe, expect, it } from 'vitest';
import { chatGptConversation } from '../support/chat-exports.ts';
import { eachBackend } from '../support/each-backend.ts';
import { contents, dump, fill } from '../support/filled-brain.ts';

const ownJson = (sections) => JSON.stringify({ format: 'tracekeep', version: 1, ...sections });
const numbered = (count) => Array.from({ length: count }, (_, at) => ({ content: `Fact ${at}` }));

eachBackend(({ open, place }) => {
  describe.each(['json', 'sqlite'])('the %s format', (format) => {
    it('round-trips everything, and adds nothing the second time', async () => {
      const [source, target] = [await open({ agentId: 'support' }), await open()];
      const { edited, successor } = await fill(source);
      const file = new File([await source.exportToBytes({ format, sqlite })], 'backup');

      expect(await target.importFrom(file, { sqlite })).toMatchObject({
        format,
        imported: 6,
        errors: [],
      });
      expect(await dump(target)).toEqual(await dump(source));
      expect((await target.health()).graphEdges).toBe((await source.health()).graphEdges);
      expect(await target.history(successor.id)).toHaveLength(2);
      expect((await target.recall('Zürich'))[0].trace.id).toBe(edited.id);

      expect(await target.importFrom(file, { sqlite })).toMatchObject({
        imported: 0,
        skipped: 6,
        errors: [],
      });
      expect(await dump(target)).toEqual(await dump(source));
    });

    it('carries embeddings on request, exactly, and only to a brain of the same model', async () => {
      const asked = [];
      const config = (model) => ({
        embeddings: { model },
        async embed(text) {
          if (model === 'one') asked.push(text);
          return [0.1, 1 / 3, text.length];
        },
      });
      const warnings = [];
      const source = await open(config('one'));
      await source.remember('Embedded once');
      const [plain, target] = [await open(), await open(config('one'))];
      const other = await open({ ...config('two'), onWarning: ({ code }) => warnings.push(code) });
      const includeEmbeddings = true;
      const bytes = await source.exportToBytes({ format, sqlite, includeEmbeddings });

      await plain.importFrom(await source.exportToBytes({ format, sqlite }), { sqlite });
      expect((await dump(plain, { includeEmbeddings })).embeddings).toBeUndefined();
      await target.importFrom(bytes, { sqlite });
      const { embeddings, traces } = await dump(target, { includeEmbeddings });
      expect(embeddings).toEqual({ model: 'one', dimensions: 3 });
      expect(Float32Array.from(traces[0].embedding)).toEqual(Float32Array.of(0.1, 1 / 3, 13));
      expect(asked).toEqual(['Embedded once']);
      expect(await other.importFrom(bytes, { sqlite })).toMatchObject({ imported: 1 });
      expect(warnings).toContain('EMBEDDING_MISMATCH');
    });

    it("holds nothing of another owner's or another tenant's", async () => {
      const memory = await open();
      await fill(memory);
      const text = new TextDecoder().decode(
        await memory.exportToBytes({ format, sqlite, scope: 'user', scopeId: 'ann' }),
      );
      expect(text).toContain('Hello ann');
      expect(text).toContain('works_at');
      // Whole words: a random id can hold any three letters.
      expect(text.match(/.{0,20}((of |Hello |@|persona)bob|quoted).{0,20}/gs)).toBeNull();

      const reopen = await place();
      const neighbour = await reopen({ agentId: 'neighbour' });
      await neighbour.remember('A secret of the neighbour');
      await neighbour.close();
      const bytes = await (await reopen()).exportToBytes({ format, sqlite });
      expect(new TextDecoder().decode(bytes)).not.toContain('neighbour');
    });

    it('shows one moment while writes go on', async () => {
      const [memory, target] = [await open({ durability: 'deferred' }), await open()];
      const traces = await memory.rememberMany(numbered(700));
      const writes = [];
      const onProgress = () => {
        if (writes.length > 0) return;
        writes.push(
          memory.update(traces.at(-1).id, { content: 'Changed' }),
          memory.remember('Later'),
        );
      };
      const bytes = await memory.exportToBytes({ format, sqlite, onProgress });
      expect(await Promise.all(writes)).toHaveLength(2);
      await target.importFrom(bytes, { sqlite });
      expect(await contents(target)).toEqual(traces.map(({ content }) => content));
    });
  });

  describe('importing into a brain that is in use', () => {
    it('brings back nothing that was forgotten or changed since', async () => {
      const memory = await open();
      const { edited, successor } = await fill(memory);
      await memory.importFromString('content\nTea\nCoffee', 'csv');
      const backup = await memory.exportToString();
      const [coffee, tea] = await memory.list({ limit: 2 });
      await memory.forget(tea.id);
      await memory.forget(successor.id);
      await memory.update(coffee.id, { content: 'Cocoa' });
      await memory.update(edited.id, { content: 'Ann moved away', entities: [] });
      await memory.ingest(new File(['Deploy on Fridays.'], 'runbook.md'), { scopeId: 'ann' });
      const before = await dump(memory);

      expect(await memory.importFromString(backup)).toMatchObject({ imported: 0, errors: [] });
      expect(await memory.importFromString('content\nTea\nCoffee', 'csv')).toMatchObject({
        skipped: 2,
      });
      expect(await dump(memory)).toEqual(before);
    });

    it('keeps the corrections to a document that is here with other content', async () => {
      const [source, target] = [await open(), await open()];
      const guide = (...names) =>
        new File([names.map((name) => `# ${name}\nAbout ${name}.`).join('\n')], 'guide.md');
      await source.ingest(guide('Tea', 'Milk'));
      await target.importFromString(await source.exportToString());
      await source.ingest(guide('Tea', 'Juice', 'Water'));
      for (const { id, content } of await source.list()) {
        if (!content.includes('Water'))
          await source.update(id, { content: `Not ${content.at(2)}` });
      }
      const later = await source.exportToString();

      expect(await target.importFromString(later)).toMatchObject({ imported: 2, errors: [] });
      expect((await target.list()).map(({ content }) => content.split('\n')[0]).sort()).toEqual([
        '# Milk',
        '# Tea',
        'Not J',
        'Not T',
      ]);
      expect(await target.importFromString(later)).toMatchObject({ imported: 0, errors: [] });
    });

    it('takes the versions that a later export has gained', async () => {
      const [source, target] = [await open(), await open()];
      const [a, b] = await source.rememberMany(numbered(2));
      await target.importFromString(await source.exportToString());
      await source.update(a.id, { content: 'Corrected' });
      await source.remember('Successor', { supersedes: b.id });
      await source.remember('Fact 0');
      await target.importFromString(await source.exportToString());
      expect(await dump(target)).toEqual(await dump(source));
    });

    it('links relations to the traces and entities that it has already', async () => {
      const [source, target] = [await open(), await open()];
      await fill(source);
      const own = await target.remember('Ann lives in Zürich', {
        scopeId: 'ann',
        entities: ['acme'],
      });
      const result = await target.importFromString(await source.exportToString());
      expect(result).toMatchObject({ imported: 5, skipped: 1, errors: [] });
      const { relations, entities } = await dump(target);
      expect(entities).toMatchObject([{ type: 'organization', implicit: false }]);
      expect(relations).toMatchObject([{ sourceId: own.id, targetId: entities[0].id }]);
    });

    it('gives everything to the owner named, apart from the original', async () => {
      const memory = await open();
      const { successor } = await fill(memory);
      const anns = await dump(memory, { scopeId: 'ann' });
      const backup = await memory.exportToString({ scopeId: 'ann' });
      expect(await memory.importFromString(backup, 'json', { scopeId: 'eve' })).toMatchObject({
        imported: 5,
        errors: [],
      });
      expect(await memory.importFromString(backup, 'json', { scopeId: 'eve' })).toMatchObject({
        imported: 0,
        errors: [],
      });

      const [{ trace }] = await memory.recall('bicycle', { scopeId: 'eve' });
      expect((await memory.history(trace.id)).map(({ scopeId }) => scopeId)).toEqual([
        'eve',
        'eve',
      ]);
      expect(await memory.history(successor.id)).toHaveLength(2);
      expect(await memory.conversations.listConversations('eve')).toHaveLength(1);
      await memory.purge({ scopeId: 'eve' });
      expect(await dump(memory, { scopeId: 'ann' })).toEqual(anns);
    });

    it("refuses records that point at another owner's", async () => {
      const memory = await open();
      const { old, firm } = await fill(memory);
      const [chat] = await memory.conversations.listConversations('ann');
      const text = ownJson({
        traces: [{ id: 'mine', content: 'Mine', lineage: old.id }],
        relations: [{ sourceId: 'mine', targetId: firm.id, type: 'knows' }],
        feedback: [{ traceId: old.id, signal: 'ignored' }],
        messages: [{ conversationId: chat.id, role: 'user', content: 'Stray' }],
      });
      const { errors } = await memory.importFromString(text, 'json', { scopeId: 'eve' });
      expect(errors.map(({ code }) => code)).toEqual(['NOT_FOUND', 'NOT_FOUND', 'NOT_FOUND']);
      expect(await memory.history('mine')).toHaveLength(1);
    });

    it('keeps two records that have one id, and repeats only without dedup', async () => {
      const memory = await open();
      for (const word of ['One', 'Uno', 'Uno'])
        await memory.importFromString(`id,content\n1,${word}`);
      await memory.importFromString('content\nOne', 'csv');
      expect(await contents(memory)).toEqual(['One', 'Uno']);
      await memory.importFromString('content\nOne', 'csv', { dedup: false });
      expect(await contents(memory)).toEqual(['One', 'Uno', 'One']);
    });

    it('stops when asked to, and finishes on the next try', async () => {
      const memory = await open();
      const text = JSON.stringify(numbered(1500));
      const stop = new AbortController();
      const stopped = memory.importFromString(text, 'json', {
        signal: stop.signal,
        onProgress: () => stop.abort(),
      });
      await expect(stopped).rejects.toMatchObject({ name: 'AbortError' });
      expect(await memory.importFromString(text)).toMatchObject({ imported: 500, skipped: 1000 });
    });
  });

  it('reports each bad record by position, and stores the rest', async () => {
    const memory = await open();
    const traces = [
      { content: 'First' },
      { content: ' ' },
      { content: 'x', scopeID: 'typo' },
      { content: 'x', importance: 7 },
      { content: 'x', earlier: [{ content: 'never ended' }] },
      null,
      { content: 'Last\u0000' },
    ];
    const { errors } = await memory.importFromString(ownJson({ traces }));
    expect(errors.map(({ position }) => position)).toEqual(
      [1, 2, 3, 4, 5].map((at) => `The input, traces[${at}]`),
    );
    expect(await contents(memory)).toEqual(['First', 'Last\ufffd']);
  });

  it('makes messages and traces of a chat, and purges the two together', async () => {
    const memory = await open();
    const importChat = (...texts) =>
      memory.importFromString(JSON.stringify([chatGptConversation('c1', ...texts)]), 'chatgpt', {
        scopeId: 'ann',
      });
    await importChat('Where is Oslo?', 'In Norway.');
    expect(await importChat('Where is Oslo?', 'In Norway.', 'Thanks')).toMatchObject({
      imported: 1,
      skipped: 2,
    });
    expect(await memory.conversations.listConversations('ann')).toMatchObject([
      { id: 'c1', title: 'Chat c1', lastActivity: 1_700_000_002_500 },
    ]);
    const [{ trace }] = await memory.recall('Norway');
    expect(trace).toMatchObject({
      author: 'assistant',
      threadId: 'c1',
      occurredAt: 1_700_000_001_500,
      scopeId: 'ann',
    });
    await memory.purge(trace.id);
    expect((await memory.conversations.getMessages('c1')).map(({ content }) => content)).toEqual([
      'Where is Oslo?',
      'Thanks',
    ]);
  });
});
