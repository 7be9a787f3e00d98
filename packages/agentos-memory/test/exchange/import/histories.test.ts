import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { tempDir } from '../../../../../tests/support/temp.ts';
import { projectOwner } from '../../../src/index.ts';
import { openMemory } from '../../support/open-memory.ts';
import { folderOf } from '../files/folder.ts';
import { file, imported } from '../support.ts';

const lines = (records) => `${records.map((record) => JSON.stringify(record)).join('\n')}\n`;
const time = (second) => new Date(Date.UTC(2025, 2, 5, 9, 0, second)).toISOString();
const KEY = `ghp_${'a1B2'.repeat(9)}`;

describe('Claude Code', () => {
  const line = (second, type, content, { id, ...more } = {}) => ({
    parentUuid: null,
    cwd: '/demo',
    sessionId: 's',
    type,
    uuid: `u${second}`,
    timestamp: time(second),
    message: { id, role: type, content },
    ...more,
  });
  const text = (said) => [{ type: 'text', text: said }];
  const SESSION = [
    { type: 'queue-operation', sessionId: 's', content: 'Queued' },
    line(1, 'user', 'Caveat', { isMeta: true }),
    line(2, 'user', '<command-name>/clear</command-name>\n<command-args></command-args>'),
    line(3, 'user', `<system-reminder>Be brief</system-reminder>Deploy with ${KEY}`),
    line(4, 'user', 'Search the logs', { isSidechain: true }),
    line(5, 'assistant', text('First part.'), { id: 'm' }),
    line(6, 'assistant', [{ type: 'tool_use', id: 't' }], { id: 'm' }),
    line(7, 'assistant', text('Second part.'), { id: 'm' }),
    line(8, 'user', text('[Request interrupted by user]')),
    line(0, 'user', 'Thanks'),
  ];
  const SAID = ['Deploy with [redacted]', 'First part.\n\nSecond part.', 'Thanks'];

  it('keeps what was said, and counts every other line', async () => {
    const { memory, result, texts } = await imported(file('s.jsonl', lines(SESSION)));
    expect(texts).toEqual(SAID);
    expect(Object.values(result.ignored).reduce((a, b) => a + b)).toBe(SESSION.length - 4);
    expect(await memory.exportToString()).not.toContain(KEY);
    expect((await imported(file('s.jsonl', lines(SESSION)), { redact: false })).texts[0]).toContain(
      KEY,
    );
  });

  it('adds only what is new, wherever the file ended before', async () => {
    const whole = lines(SESSION);
    const { memory } = await imported(file('s.jsonl', lines(SESSION.slice(0, 2))));
    for (let end = 400; end < whole.length + 150; end += 150) {
      expect(await memory.importFrom(file('s.jsonl', whole.slice(0, end)))).toMatchObject({
        failed: 0,
        conflicted: 0,
      });
    }
    expect((await memory.list({ order: 'asc' })).map(({ content }) => content)).toEqual(SAID);
  });

  describe('beside the hooks', () => {
    async function hooked(turns) {
      const memory = await openMemory();
      const options = { ...projectOwner('/demo'), threadId: 's' };
      for (const [second, turn] of turns) {
        await memory.afterTurn({ ...turn, occurredAt: Date.parse(time(second)) + 300 }, options);
      }
      return memory;
    }

    it('adds only the turns that they missed, however often it is imported', async () => {
      const log = `Why?\n${'A line of the log. '.repeat(2000)}Tell me.`;
      const memory = await hooked([
        [20, { prompt: 'Yes' }],
        [21, { answer: 'First part.\nSecond part.' }],
        [300, { prompt: log }],
      ]);
      const session = file(
        's.jsonl',
        lines([
          line(1, 'user', 'Yes'),
          line(20, 'user', 'Yes'),
          line(21, 'assistant', text('First part.'), { id: 'm' }),
          line(22, 'assistant', text('Second part.'), { id: 'm' }),
          line(30, 'user', log),
        ]),
      );
      const clean = { failed: 0, conflicted: 0 };
      expect(await memory.importFrom(session)).toMatchObject({ ...clean, imported: 1, skipped: 3 });
      expect(await memory.importFrom(session)).toMatchObject({ ...clean, imported: 0, skipped: 4 });
      expect(await memory.list({ limit: 1 })).toMatchObject([{ occurredAt: Date.parse(time(1)) }]);
    });

    it('knows their turns in a session that resumes theirs, and the same words said later', async () => {
      const memory = await hooked([[1, { prompt: 'Go on' }]]);
      const said = (second, sessionId) =>
        file('t.jsonl', lines([line(second, 'user', 'Go on', { sessionId })]));
      expect(await memory.importFrom(said(1, 't'))).toMatchObject({ imported: 0, skipped: 1 });
      expect(await memory.importFrom(said(600, 'u'))).toMatchObject({ imported: 1 });
    });

    it('leaves their turn forgotten, and lets a purge of it take the message', async () => {
      const memory = await hooked([[1, { prompt: 'The door code is 4711' }]]);
      const [{ id }] = await memory.list();
      await memory.forget(id);
      await memory.importFrom(file('s.jsonl', lines([line(1, 'user', 'The door code is 4711')])));
      expect(await memory.list()).toEqual([]);
      await memory.purge(id);
      expect(await memory.exportToString()).not.toContain('door code');
    });
  });

  it('gives each transcript of a folder to its project, and a resumed turn once', async () => {
    const root = folderOf({
      'a/s.jsonl': lines([line(1, 'user', 'Alpha')]),
      'a/t.jsonl': lines([
        line(1, 'user', 'Alpha', { sessionId: 't' }),
        line(2, 'user', 'More', { sessionId: 't' }),
      ]),
      'a/memory/MEMORY.md': 'A note',
      'b/u.jsonl': lines([line(3, 'user', 'Beta', { sessionId: 'u', cwd: 'C:\\work' })]),
    });
    const { memory, result, traces } = await imported(root);
    expect(result).toMatchObject({ failed: 0, conflicted: 0, ignored: { 'other .md files': 1 } });
    expect(traces.map(({ content, scopeId }) => `${content} ${scopeId}`)).toEqual([
      'Alpha project:/demo',
      'More project:/demo',
      'Beta project:C:\\work',
    ]);
    expect(await memory.forOwner(projectOwner('/demo')).erase()).toMatchObject({
      traces: 2,
      conversations: 2,
    });

    await memory.forOwner({ scopeId: 'ann' }).importFrom(root);
    expect(await memory.list({ scope: 'user', scopeId: 'ann' })).toHaveLength(3);
  });
});

describe('Codex', () => {
  const message = (role, text, phase) => ({
    type: 'message',
    role,
    phase,
    content: [{ type: role === 'user' ? 'input_text' : 'output_text', text }],
  });
  const ITEMS = [
    message('developer', 'Rules'),
    message('user', '# AGENTS.md instructions for /demo\n\nUse tabs'),
    message('user', '<environment_context>\n<cwd>/demo</cwd>\n</environment_context>'),
    message(
      'user',
      '# Context from my IDE setup:\n\n## Open tabs:\n- a.ts\n\n## My request for Codex:\nyes',
    ),
    message('assistant', 'Looking.', 'commentary'),
    { type: 'function_call', name: 'shell' },
    message('assistant', 'Done.', 'final_answer'),
    message('user', 'yes'),
  ];

  it.each([
    [
      'with',
      [
        { type: 'session_meta', payload: { id: 's' } },
        ...ITEMS.map((payload, at) => ({ timestamp: time(at), type: 'response_item', payload })),
      ],
    ],
    ['without', [{ id: 's', timestamp: time(0) }, { record_type: 'state' }, ...ITEMS]],
  ])('reads a rollout %s envelopes', async (_name, records) => {
    const { traces } = await imported(file('rollout-1.jsonl', lines(records)));
    expect(traces).toMatchObject(
      ['yes', 'Done.', 'yes'].map((content) => ({
        content,
        threadId: 's',
        scopeId: 'project:/demo',
        occurredAt: expect.any(Number),
      })),
    );
  });
});

it('gives a subfolder and a worktree to their repository', () => {
  const [root, plain] = [tempDir(), tempDir()];
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=x', '-c', 'user.email=x@example.com', ...args], {
      cwd: root,
    });
  git('init', '-q');
  git('commit', '-q', '--allow-empty', '-m', 'x');
  git('worktree', 'add', '-q', join(plain, 'tree'));
  mkdirSync(join(root, 'sub'));
  for (const folder of [root, join(root, 'sub'), join(root, 'gone/too'), join(plain, 'tree')]) {
    expect(projectOwner(folder)).toEqual({ scope: 'thread', scopeId: `project:${root}` });
  }
  expect(projectOwner(`${plain}/`).scopeId).toBe(`project:${plain}`);
});

it("gives mem0's memories to their owners", async () => {
  const results = [
    {
      id: '1',
      memory: 'Tea',
      userId: 'ann',
      run_id: 'r',
      agent_id: 'bot',
      metadata: { a: 1 },
      expiration_date: '2999-01-01',
    },
    { id: '2', memory: 'Tea', user_id: null, agent_id: 'bot' },
    { id: '3', user_id: 'ann' },
  ];
  const { result, traces } = await imported(file('all.json', { results }));
  expect(result).toMatchObject({ format: 'mem0', imported: 2, failed: 1 });
  expect(traces).toMatchObject([
    {
      scope: 'user',
      scopeId: 'ann',
      threadId: 'r',
      metadata: { a: 1, agent_id: 'bot' },
      expiresAt: Date.UTC(2999, 0, 2),
    },
    { scope: 'persona', scopeId: 'bot' },
  ]);
});

it('counts every file of a vault', async () => {
  const film = '---\nalias: levain\nyear: 1999\n---\n';
  const { result, traces } = await imported(
    folderOf({ 'a.md': film, 'b.md': film, 'c.md': '', 'd.png': 'x' }),
  );
  expect(result).toMatchObject({
    imported: 2,
    ignored: { 'empty notes': 1, 'other .png files': 1 },
  });
  expect(traces[0]).toMatchObject({
    content: 'a\nalias: levain\nyear: 1999',
    metadata: { title: 'a', aliases: ['levain'] },
  });
});
