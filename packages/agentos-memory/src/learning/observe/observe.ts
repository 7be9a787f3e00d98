import { type Checks, checkBoolean, checkOptions } from '../../base/input/checks.ts';
import { redactFields } from '../../base/redact/redact.ts';
import { CLOCK_SKEW_MS } from '../../base/time.ts';
import type { Brain } from '../../store/brain/brain.ts';
import { toMemoryTrace } from '../../store/model/stored-trace.ts';
import type { MemoryTrace, Owner, TraceChanges } from '../../store/model/trace.ts';
import { insertTraces, newTrace } from '../../store/traces/mutations.ts';
import {
  CHANGE_CHECKS,
  type CheckedChanges,
  OWNER_CHECKS,
} from '../../store/traces/trace-input.ts';
import { type Alignment, align } from './align.ts';
import { type ObservedMessage, type Turn, turnsOf } from './messages.ts';
import { knownTurns, saidIn } from './thread.ts';

type Shared = 'threadId' | 'tags' | 'metadata' | 'importance' | 'expiresAt';

interface Switches {
  /** The messages are new, and no transcript that was sent before in part. */
  append?: boolean;
  /** Replaces keys, tokens and passwords. Default: true, unless the memory's `redact` is false. */
  redact?: boolean;
  /** Links the names in each turn. Default: true, unless the memory's `link` is false. */
  link?: boolean;
  /** Leaves the turns for a memory with `extract` to distil. Default: whether this one has it. */
  extract?: boolean;
}

export interface ObserveOptions extends Partial<Owner>, Pick<TraceChanges, Shared>, Switches {}

/** What a memory's own settings say about observing. */
interface Defaults {
  redact?: boolean;
  link?: boolean;
  extract?: unknown;
}

const CHECKS: Checks<Owner & Pick<CheckedChanges, Shared> & Switches> = {
  ...OWNER_CHECKS,
  threadId: CHANGE_CHECKS.threadId,
  tags: CHANGE_CHECKS.tags,
  metadata: CHANGE_CHECKS.metadata,
  importance: CHANGE_CHECKS.importance,
  expiresAt: CHANGE_CHECKS.expiresAt,
  append: checkBoolean,
  redact: checkBoolean,
  link: checkBoolean,
  extract: checkBoolean,
};

/**
 * A time for each turn, which keeps them in order and tells a repeat from the first. One with no
 * time of its own lies just before the next that has one, or else at `now`.
 */
function timesOf(turns: readonly Turn[], found: Alignment, last: number, now: number): number[] {
  const given = turns.map((turn, index) => turn.occurredAt ?? found[index]?.occurredAt);
  const open = given.length - 1 - given.findLastIndex((time) => time !== undefined);
  let next = Math.max(now, last + open) + 1;
  const times = given.toReversed().map((time) => {
    next = time ?? next - 1;
    return next;
  });
  return times.reverse();
}

/** Stores the turns that the thread lacks, all or none, and answers with them. */
export async function observe(
  brain: Brain,
  defaults: Defaults,
  messages: readonly ObservedMessage[],
  options?: ObserveOptions,
): Promise<MemoryTrace[]> {
  const {
    append = false,
    redact = defaults.redact ?? true,
    link = defaults.link ?? true,
    extract = defaults.extract !== undefined,
    ...given
  } = checkOptions(options, CHECKS);
  const turns = turnsOf(messages).map((turn) => (redact ? redactFields(turn) : turn));
  if (turns.length === 0) return [];
  const shared = redact ? redactFields(given) : given;
  const { scope = 'user', scopeId = '', threadId } = shared;

  const added = await brain.write(async (write) => {
    const { now } = write;
    const known = await knownTurns(write, { scope, scopeId, threadId }, turns);
    const sent = turns.map((turn) => ({ ...turn, said: saidIn(turn) }));
    const found = align(sent, known, append);
    const last = known.findLast(({ occurredAt = 0 }) => occurredAt < now + CLOCK_SKEW_MS);
    const times = timesOf(turns, found, last?.occurredAt ?? 0, now);

    const taken = new Set(known.map(({ said, occurredAt }) => `${said}\0${occurredAt}`));
    const isTaken = (key: string) => taken.has(key) || !taken.add(key);
    const traces = turns.flatMap(({ role, author, content, messageId }, index) => {
      if (found[index]) return [];
      const metadata = { ...shared.metadata, role, ...(messageId && { messageId }) };
      const draft = { ...shared, content, author, metadata, occurredAt: times[index] };
      const trace = newTrace(draft, now);
      // The same words at the same given time would be one trace to an import or a merge.
      if (isTaken(`${saidIn(trace)}\0${trace.occurredAt}`)) trace.dedup = false;
      return extract ? { ...trace, extractAt: now } : trace;
    });
    write.link = link;
    await insertTraces(write, traces);
    return traces;
  });
  return added.map((trace) => toMemoryTrace(trace, trace.createdAt, brain.decay));
}
