import {
  DEFAULT_OWNER,
  Memory,
  type Owner,
  projectOwner,
  redactSecrets,
} from '@tracekeep/agentos-memory';
import { createStorageFeatures } from '@tracekeep/storage-features';
import type { BrainFlags } from '../commands/flags.ts';
import { currentStore } from '../settings/store.ts';
import { currentTimeZone } from '../settings/time-zone.ts';
import type { HookEvent } from './event.ts';
import { Outbox, type Turn } from './outbox.ts';
import { noteEmbedderFailure, quickEmbedder } from './quick-embedder.ts';

interface Hook {
  client: string;
  brain: BrainFlags;
  /** Takes the text for the model. */
  inject(text: string): void;
  /** Takes a fault that the rest of the work outlives. */
  report(fault: unknown): void;
}

const LOCK_WAIT_MS = 500;
/** The model still has this many of its session's turns before it. Older ones may be compacted away. */
const TURNS_IN_VIEW = 20;
/** The turns before were linked after their own answers. */
const LINK_BACK_MS = 86_400_000;

function turnOf(
  { moment, text, sessionId, turnId }: HookEvent,
  owner: Owner,
  client: string,
): Turn {
  const occurredAt = Date.now();
  const id = turnId ?? `${occurredAt}-${process.pid}`;
  return { id, occurredAt, [moment]: redactSecrets(text), owner, threadId: sessionId, client };
}

async function recall(memory: Memory, event: HookEvent, project: Owner): Promise<string> {
  const { moment, text, sessionId: threadId } = event;
  const owners = [project, DEFAULT_OWNER];
  if (moment === 'start') return (await memory.beforeTurn('', { owners, briefing: true })).text;
  if (moment === 'answer' || !text) return '';
  const inView = threadId ? await memory.list({ ...project, threadId, limit: TURNS_IN_VIEW }) : [];
  return (await memory.beforeTurn(text, { owners, exclude: inView.map(({ id }) => id) })).text;
}

function store(memory: Memory, { owner, threadId, client, ...turn }: Turn): Promise<unknown> {
  // Linking takes a fresh process as long as all the rest, so it is left until after the answer.
  return memory.afterTurn(turn, { ...owner, threadId, metadata: { client }, link: false });
}

export async function handleEvent(event: HookEvent, hook: Hook): Promise<void> {
  const { client, brain, inject, report } = hook;
  const project = projectOwner(event.folder);
  const outbox = new Outbox(brain);
  let unsaved = event.text ? turnOf(event, project, client) : undefined;
  try {
    if (unsaved) outbox.put(unsaved);
    unsaved = undefined;
  } catch (error) {
    report(error);
  }

  const memory = await Memory.create({
    ...currentStore(brain),
    ...(event.moment !== 'start' && quickEmbedder()),
    features: createStorageFeatures,
    // Only recall reckons days, and a zone's data is slow to load.
    ...(event.moment !== 'answer' && { timeZone: currentTimeZone() }),
    busyTimeoutMs: LOCK_WAIT_MS,
    onWarning(warning) {
      report(warning);
      if (warning.code === 'EMBEDDING_FAILED') noteEmbedderFailure();
    },
  });
  try {
    await recall(memory, event, project).then(inject, report);
    if (unsaved) await store(memory, unsaved);
    await outbox.deliver((turn) => store(memory, turn), report);
    if (event.moment === 'answer' && event.sessionId) {
      const after = Date.now() - LINK_BACK_MS;
      await memory.linkEntities({ ...project, threadId: event.sessionId, after });
    }
  } finally {
    await memory.close();
  }
}
