import { DEFAULT_OWNER, Memory } from '@tracekeep/agentos-memory';
import { expect, it } from 'vitest';
import { eachBackend } from '../support/each-backend.ts';
import { listening } from '../support/embedders.ts';
import { contents, dump } from '../support/filled-brain.ts';

const refuses = (call, code = 'INVALID_ARGUMENT') =>
  expect((async () => call())()).rejects.toMatchObject({ code });
const found = async (mem, query, options) =>
  (await mem.recall(query, options)).map(({ trace }) => trace.content).sort();

/** Gives an owner one of everything, each with `word` in it. */
async function furnish(own, word) {
  const trace = await own.remember(`Note ${word}`, { entities: [word] });
  const entity = await own.addEntity({ label: `Firm ${word}` });
  const relation = await own.addRelation({ sourceId: trace.id, targetId: entity.id });
  await own.ingest(new File([`Note in a file, ${word}`], `${word}.txt`));
  const [document] = await own.documents.list();
  const chat = await own.conversations.createConversation({ title: word });
  const message = await own.conversations.storeMessage({
    conversationId: chat.id,
    role: 'user',
    content: `Note aloud, ${word}`,
  });
  await own.conversations.rememberConversation(chat.id);
  return { trace, entity, relation, document, chat, message };
}

it.each([undefined, {}, { scopeId: undefined }, { scopeId: '' }, { scopeId: 42 }, { userId: 'a' }])(
  'gives no view for the owner %j',
  (owner) => {
    expect(() => new Memory({ onWarning() {} }).forOwner(owner)).toThrow(/owner/);
  },
);

eachBackend(({ open }) => {
  it('keeps user 42 from everything of organization 42', async () => {
    const mem = await open();
    const user = mem.forOwner({ scopeId: '42' });
    const firm = mem.forOwner({ scope: 'organization', scopeId: '42' });
    await furnish(user, 'mine');
    const { trace, entity, relation, document, chat, message } = await furnish(firm, 'theirs');
    const before = await dump(firm);
    expect(before).toMatchObject({
      conversations: [{ id: chat.id }],
      messages: [{ id: message.id }],
    });

    const { graph, conversations, documents } = user;
    const [search] = user.createTools().filter(({ name }) => name === 'memory_search');
    const seen = await Promise.all([
      user.recall('note', { scopeId: undefined }),
      user.context('note'),
      user.list({ status: 'all' }),
      user.exportToString(),
      user.exportToString({ format: 'csv' }),
      search.execute({ query: 'note' }),
      graph.findEntities(),
      documents.list(),
      conversations.listConversations(),
    ]);
    for (const answer of seen) expect(JSON.stringify(answer)).toMatch(/^(?!.*theirs).*mine/);
    expect(await user.health()).toMatchObject({
      activeTraces: 3,
      graphEdges: 2,
      documentsIngested: 1,
    });

    for (const [call, answer] of [
      [() => user.get(trace.id), null],
      [() => user.purge({ threadId: chat.id }), 0],
      [() => user.feedbackFromResponse([trace], trace.content), []],
      [() => graph.getEntity(entity.id), null],
      [() => graph.removeEntity(entity.id), false],
      [() => graph.removeRelation(relation.id), false],
      [() => documents.get(document.id), null],
      [() => conversations.getConversation(chat.id), null],
      [() => conversations.getMessage(message.id), null],
      [() => conversations.getMessages(chat.id), []],
      [() => conversations.getMessageCount(chat.id), 0],
      [() => conversations.deleteMessage(message.id), false],
      [() => conversations.deleteMessagesForConversation(chat.id), 0],
      [() => conversations.deleteConversation(chat.id), false],
    ]) {
      expect(await call(), String(call)).toEqual(answer);
    }
    for (const call of [
      ...['history', 'forget', 'restore', 'purge'].map((name) => () => user[name](trace.id)),
      () => user.update(trace.id, { content: 'Defaced' }),
      () => user.remember('Defaced', { supersedes: trace.id }),
      () => user.feedback(trace.id, 'ignored'),
      () => user.addRelation({ sourceId: trace.id, targetId: entity.id }),
      () => graph.neighbors(entity.id),
      () => graph.shortestPath(entity.id, trace.id),
      () => documents.remove(document.id),
      () => conversations.updateConversation(chat.id, { title: 'Defaced' }),
      () => conversations.storeMessage({ conversationId: chat.id, role: 'user', content: 'Hi' }),
      () => conversations.rememberConversation(chat.id),
    ]) {
      await refuses(call, 'NOT_FOUND');
    }
    await refuses(() => user.addEntity({ id: entity.id, label: 'Defaced' }), 'ALREADY_EXISTS');
    await user.importFromString(JSON.stringify(before));
    await user.consolidate();
    await user.erase();
    expect(await dump(firm)).toEqual(before);
  });

  it('refuses a call through a view that names another owner', async () => {
    const ann = (await open()).forOwner({ scopeId: 'ann' });
    for (const call of [
      () => ann.remember('Hello', { scopeId: 'bob' }),
      () => ann.rememberMany([{ content: 'Hello' }, { content: 'Hi', scope: 'persona' }]),
      () => ann.recall('hello', { owners: [{ scopeId: 'ann' }, { scopeId: 'bob' }] }),
      () => ann.purge({ scopeId: 'bob' }),
      () => ann.purge({ scopeId: undefined }),
      () => ann.purge({}),
      () => ann.exportToString({ scopeId: 'bob' }),
      () => ann.conversations.listConversations('bob'),
      () => ann.conversations.createConversation({ userId: 'bob' }),
      () => ann.createTools({ scopeId: 'bob' }),
      () => ann.forOwner({ scopeId: 'bob' }),
    ]) {
      await refuses(call);
    }
    expect(await ann.list({ scopeId: 'ann' })).toEqual([]);
  });

  it('searches a user and their organization at once, and nobody else', async () => {
    const mem = await open();
    const owners = [{ scopeId: 'ann' }, { scope: 'organization', scopeId: 'acme' }];
    const others = [{ scopeId: 'acme' }, { scope: 'organization', scopeId: 'ann' }, {}];
    await mem.rememberMany(
      [...owners, ...others].map((owner, at) => ({ content: `Holiday rule ${at}`, ...owner })),
    );
    const theirs = ['Holiday rule 0', 'Holiday rule 1'];
    expect(await found(mem, 'holiday', { owners })).toEqual(theirs);
    expect(await contents(mem, { owners })).toEqual(theirs);
    expect(await found(mem, 'holiday', { owners: [DEFAULT_OWNER] })).toEqual(['Holiday rule 4']);
    expect(await contents(mem.forOwner(DEFAULT_OWNER))).toEqual(['Holiday rule 4']);
    expect(await found(mem, 'holiday', { owners: [] })).toEqual([]);
    await refuses(() => mem.recall('holiday', { owners: [{ scopeId: undefined }] }));
  });

  it('with requireOwner, refuses each call that names none, and takes a bare id for a user', async () => {
    const mem = await open({ requireOwner: true });
    const firm = mem.forOwner({ scope: 'organization', scopeId: '42' });
    const { trace, chat } = await furnish(firm, 'theirs');
    for (const call of [
      ...['list', 'exportToString', 'consolidate', 'createTools'].map((name) => () => mem[name]()),
      ...['get', 'history', 'forget', 'purge'].map((name) => () => mem[name](trace.id)),
      ...['remember', 'recall', 'context', 'importFromString'].map((name) => () => mem[name]('a')),
      () => mem.recall('note', { scope: 'organization', scopeId: undefined }),
      () => mem.recall('note', { owners: undefined }),
      () => mem.rememberMany([{ content: 'a', scopeId: 'x' }, { content: 'b' }]),
      () => mem.purge({ threadId: chat.id }),
      () => mem.ingest(new File(['a'], 'a.txt')),
      () => mem.graph.findEntities(),
      () => mem.documents.list(),
      () => mem.conversations.getMessages(chat.id),
    ]) {
      await refuses(call);
    }
    expect(await mem.recall('note', { scopeId: '42' })).toEqual([]);
    expect(await mem.purge({ scopeId: '42' })).toBe(0);
    expect(await mem.recall('note', { owners: [firm.owner] })).toHaveLength(3);
    expect((await mem.health()).activeTraces).toBe(3);
  });

  it('warns once of a scopeId that is undefined, and purges nothing for one', async () => {
    const { warnings, onWarning } = listening();
    const mem = await open({ onWarning });
    const { id } = await mem.remember('Hello', { scopeId: 'ann', threadId: 'general' });
    await mem.list();
    expect(warnings).toEqual([]);
    expect(await mem.list({ scopeId: undefined })).toHaveLength(1);
    await mem.recall('hello', { scopeId: undefined });
    expect(warnings).toMatchObject([{ message: expect.stringContaining('forOwner') }]);
    await refuses(() => mem.purge({ threadId: 'general' }, { scopeId: undefined }));
    await refuses(() => mem.purge(id, { scopeId: undefined }));
    expect(await mem.list()).toHaveLength(1);
  });

  it.each(['bob', 'ann'])(
    "keeps Ann's relation when %s has traces with her entities' ids",
    async (scopeId) => {
      const mem = await open();
      const [ann, importer] = [mem.forOwner({ scopeId: 'ann' }), mem.forOwner({ scopeId })];
      for (const id of ['1', '2']) await ann.addEntity({ id, label: `Thing ${id}` });
      await ann.addRelation({ sourceId: '1', targetId: '2' });
      await importer.importFromString('id,content\n1,First row\n2,Second row', 'csv');
      const copy = await open();
      expect((await copy.importFromString(await mem.exportToString())).errors).toEqual([]);

      for (const remove of ['forget', 'purge']) {
        for (const { id } of await importer.list({ status: 'all' })) await importer[remove](id);
        for (const { graph } of [ann, copy]) {
          expect(await graph.traverse('1')).toMatchObject([{ node: { label: 'Thing 2' } }]);
        }
        expect((await mem.health()).graphEdges).toBe(1);
      }
    },
  );

  it.each([
    ['for another owner', (text) => [text, 'json', { scopeId: 'bob' }]],
    ['from a brain with the same ids', (text) => [text.replaceAll('"ann"', '"bob"')]],
  ])("moves a conversation's turns with it when it is imported %s", async (_, argumentsFor) => {
    const mem = await open();
    const [ann, bob] = ['ann', 'bob'].map((scopeId) => mem.forOwner({ scopeId }));
    const { chat } = await furnish(ann, 'plans');
    const source = argumentsFor(await ann.exportToString());
    await mem.importFromString(...source);
    expect(await mem.importFromString(...source)).toMatchObject({ imported: 0, conflicted: 0 });
    expect(await mem.purge({ threadId: chat.id })).toBe(1);
    const [{ id }] = await bob.conversations.listConversations();
    expect(await contents(bob, { threadId: id })).toEqual(['Note aloud, plans']);
    expect(await bob.conversations.getMessageCount(id)).toBe(1);
  });
});
