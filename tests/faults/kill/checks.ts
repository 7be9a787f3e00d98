// For each job, what must hold of the brain that a kill has left.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Memory, MigrationEngine } from '@tracekeep/agentos-memory';
import { expect } from 'vitest';
import { everything, held } from '../../formats/support.ts';
import { faultsBesidesPgvector } from '../../support/integrity.ts';
import { BY_SECTION, embed, manualOf, SECTIONS, textsOf, transcriptOf } from './jobs.mjs';

const ALL = { status: 'all', limit: 1e9 };

const contentsOf = (traces) => traces.map(({ content }) => content);
const idsOf = (traces) => traces.map(({ id }) => id);
const editionsOf = (texts) => texts.flatMap((text) => /Edition (\w+)/.exec(text)?.[1] ?? []);

export async function checked(config, check) {
  const mem = await Memory.create(config);
  try {
    const result = await check(mem);
    await mem.catchUp();
    expect(faultsBesidesPgvector(await mem.verify())).toEqual([]);
    return result;
  } finally {
    await mem.close();
  }
}

async function holdsAll(mem, { done }) {
  const contents = contentsOf(await mem.list(ALL));
  const stored = new Set(contents);
  expect(stored.size).toBe(contents.length);
  expect(done.flatMap(textsOf).filter((text) => !stored.has(text))).toEqual([]);
  for (const token of done) {
    const hits = await mem.recall(token, { vectorWeight: 0 });
    expect(hits.map(({ trace }) => trace.content)).toContain(textsOf(token)[0]);
  }
  return stored;
}

async function holdsWholeBatches(mem, kill) {
  const stored = await holdsAll(mem, kill);
  expect(stored.size % 3).toBe(0);
  return stored;
}

/** The files that hold an owner's name, words or vectors. */
export function filesWith(dir, tokens) {
  const marks = tokens.flatMap((token) => {
    const raw = embed(textsOf(token)[0]);
    const unit = raw.map((element) => element * (1 / Math.hypot(...raw)));
    return [token, ...[raw, unit].map((vector) => Buffer.from(Float32Array.from(vector).buffer))];
  });
  return readdirSync(dir).filter((name) => {
    const bytes = readFileSync(join(dir, name));
    return marks.some((mark) => bytes.includes(mark));
  });
}

/** The visible chunks of each document, which must be all the sections of one edition. */
async function documentsOf(mem) {
  const documents = [];
  for (const { id, uri } of await mem.documents.list()) {
    const chunks = await mem.list({ documentId: id, limit: 1e9 });
    const editions = editionsOf(contentsOf(chunks));
    expect(editions).toEqual(Array(SECTIONS).fill(editions[0]));
    documents.push({ name: basename(uri), edition: editions[0], chunks });
  }
  return documents;
}

const syncNotes = (mem, dir) => mem.ingest(join(dir, 'notes'), { sync: true, ...BY_SECTION });

/** What a job needs besides the seeded traces. Its check gets the result as `prepared`. */
export const PREPARE = {
  async 'folder sync'(mem, dir) {
    mkdirSync(join(dir, 'notes'));
    writeFileSync(join(dir, 'notes/moved.md'), manualOf('first'));
    await syncNotes(mem, dir);
    return idsOf((await documentsOf(mem))[0].chunks).sort();
  },
};

/** `done` has the tokens of the steps that were acknowledged, and `open` is that of the next. */
export const CHECKS = {
  remember: holdsWholeBatches,
  'sql.js save': holdsWholeBatches,
  import: holdsAll,
  async 'grouped writes'(mem, { done, stored, refused }) {
    const contents = await holdsWholeBatches(mem, { done: stored });
    expect(stored.length).toBeGreaterThanOrEqual(5 * done.length);
    expect(refused.length).toBeGreaterThanOrEqual(done.length);
    expect(refused.flatMap(textsOf).filter((text) => contents.has(text))).toEqual([]);
  },
  async 'sidecar save'(mem, kill) {
    await holdsWholeBatches(mem, kill);
    await mem.catchUp();
    expect((await mem.health()).indexes.vectors.tier).toBe('hnsw');
    for (const [text] of kill.done.map(textsOf)) {
      expect((await mem.recall(text, { vectorWeight: 1 }))[0].trace.content).toBe(text);
    }
  },
  async consolidate(mem, kill) {
    await holdsAll(mem, kill);
    const merged = await mem.list({ ...ALL, status: 'forgotten' });
    expect(merged.length).toBeGreaterThanOrEqual(kill.done.length);
    const visible = new Set(idsOf(await mem.list({ limit: 1e9 })));
    expect(merged.filter(({ mergedInto }) => !visible.has(mergedInto))).toEqual([]);
  },
  async ingest(mem, { done, open }) {
    const editions = editionsOf(contentsOf(await mem.list(ALL)));
    expect(editions).toEqual(Array(SECTIONS).fill(editions[0]));
    expect([done.at(-1), open]).toContain(editions[0]);
    expect(await mem.recall(editions[0], { limit: 50 })).toHaveLength(SECTIONS);
  },
  async observe(mem, { done, round }) {
    const thread = { threadId: String(round) };
    const turns = async () =>
      contentsOf(
        (await mem.list({ ...ALL, ...thread })).sort((a, b) => a.occurredAt - b.occurredAt),
      );
    const [before, after] = [0, 1].map((more) => transcriptOf(round, done.length + more));
    expect([contentsOf(before), contentsOf(after)]).toContainEqual(await turns());
    const [{ trace }] = await mem.recall(done.at(-1));
    expect(trace).toMatchObject({ content: before.at(-2).content, entities: ['Northwind Labs'] });
    // The agent starts again, and sends its whole transcript.
    await mem.observe(after, thread);
    expect(await turns()).toEqual(contentsOf(after));
  },
  async erase(mem, { done, open, filled, dir, seeded }) {
    expect(filesWith(dir, done)).toEqual([]);
    const left = await mem.forOwner({ scopeId: open }).erase();
    if (filled.includes(open)) {
      const { traces, entities, documents, conversations, messages } = left;
      expect([
        [3 + SECTIONS, 1, 1, 1, 1],
        [0, 0, 0, 0, 0],
      ]).toContainEqual([traces, entities, documents, conversations, messages]);
    }
    expect(filesWith(dir, [open])).toEqual([]);
    expect(await mem.health()).toMatchObject({ totalTraces: seeded, activeTraces: seeded });
  },
  async 'folder sync'(mem, { done, open, dir, prepared }) {
    const movedIds = (documents) =>
      idsOf(documents.find(({ name }) => name.startsWith('moved')).chunks).sort();
    const found = await documentsOf(mem);
    expect([done.at(-1), open]).toContain(found.find(({ name }) => name === 'edited.md').edition);
    expect(movedIds(found)).toEqual(prepared);

    await syncNotes(mem, dir);
    const synced = await documentsOf(mem);
    const inFolder = readdirSync(join(dir, 'notes')).map((name) => [
      name,
      ...editionsOf([readFileSync(join(dir, 'notes', name), 'utf8')]),
    ]);
    expect(synced.map(({ name, edition }) => [name, edition]).sort()).toEqual(inFolder.sort());
    expect(movedIds(synced)).toEqual(prepared);
    for (const { name, edition } of synced) {
      const hits = await mem.recall(edition, { limit: 100 });
      expect(hits.filter(({ trace }) => trace.source.uri.endsWith(name))).toHaveLength(SECTIONS);
    }
  },
  async migration(mem, { done, open, dir }) {
    await MigrationEngine.migrate({
      from: { type: 'sqlite', path: join(dir, 'brain.sqlite') },
      to: { type: 'sqlite', path: join(dir, `${open}.sqlite`) },
    });
    for (const token of [done.at(-1), open]) {
      await checked({ path: join(dir, `${token}.sqlite`) }, async (target) => {
        expect(idsOf(await target.list(ALL))).toEqual(idsOf(await mem.list(ALL)));
      });
    }
  },
  async upgrade(_mem, { done, open, dir }) {
    const pathOf = (token) => join(dir, `${token}.sqlite`);
    const path = pathOf(existsSync(pathOf(open)) ? open : done.at(-1));
    await checked({ path }, async (upgraded) => {
      expect(await everything(upgraded)).toMatchObject(held);
      expect(await upgraded.recall('zurich')).toHaveLength(1);
    });
  },
};
