import { expect, it } from 'vitest';
import { openMemory } from '../support/open-memory.ts';

const SECRET = 'correct-horse-42';
const URL = `postgres://app:${SECRET}@db.example/shop`;

const WRITES = {
  remember: (mem, settings) => mem.remember(`Use ${URL}`, { metadata: { URL }, ...settings }),
  rememberMany: (mem, settings) => mem.rememberMany([{ content: `Use ${URL}` }], settings),
  update: async (mem, settings) =>
    mem.update((await mem.remember('Use')).id, { content: `Use ${URL}`, ...settings }),
  import: (mem, settings) => mem.importFromString(`content\nUse ${URL}`, 'csv', settings),
};

it.each(Object.keys(WRITES))('%s redacts as the call says, or else the memory', async (name) => {
  for (const [redact, settings, isKept] of [
    [undefined, {}, true],
    [undefined, { redact: true }, false],
    [true, {}, false],
    [true, { redact: false }, true],
  ]) {
    const mem = await openMemory({ path: ':memory:', redact });
    await WRITES[name](mem, settings);
    const text = await mem.exportToString();
    expect([text.includes('db.example'), text.includes(SECRET)]).toEqual([true, isKept]);
  }
});

it("redacts a message's text and tool calls", async () => {
  const { conversations } = await openMemory({ path: ':memory:', redact: true });
  const { id: conversationId } = await conversations.createConversation({ userId: 'ann' });
  await conversations.storeMessage({
    conversationId,
    role: 'tool',
    content: URL,
    toolCalls: [URL],
  });
  const text = JSON.stringify(await conversations.getMessages(conversationId));
  expect(text.match(/db\.example/g)).toHaveLength(2);
  expect(text).not.toContain(SECRET);
});

it("redacts feedback's queries, conversations' titles and the graph's properties", async () => {
  const mem = await openMemory({ path: ':memory:', redact: true });
  const { id } = await mem.remember('Use the shop database');
  await mem.feedback(id, 'used', URL);
  await mem.feedbackFromResponse([id], 'Done', URL);
  const chat = await mem.conversations.createConversation({ userId: 'ann', title: URL });
  await mem.conversations.updateConversation(chat.id, { metadata: { URL } });
  const shop = await mem.addEntity({ label: 'Shop', properties: { URL } });
  await mem.addRelation({ sourceId: shop.id, targetId: id, properties: { URL } });
  const text = await mem.exportToString();
  expect(text.match(/db\.example/g)).toHaveLength(6);
  expect(text).not.toContain(SECRET);
});

it("leaves no secret in an imported chunk's title or heading", async () => {
  const [source, target] = [await openMemory(), await openMemory()];
  await source.ingest(new File([`# Use ${URL}\nKeep it safe.`], 'a.md'));
  await target.importFromString(await source.exportToString(), 'json', { redact: true });
  expect(await target.list()).toMatchObject([
    { source: { uri: 'a.md', heading: expect.stringContaining('[redacted]') } },
  ]);
  expect(await target.exportToString()).not.toContain(SECRET);
});
