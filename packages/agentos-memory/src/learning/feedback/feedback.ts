import {
  checkId,
  checkOptions,
  checkQuery,
  checkText,
  invalidArgument,
  isRecord,
  oneOf,
} from '../../base/input/checks.ts';
import { redactSecrets } from '../../base/redact/redact.ts';
import type { Brain, Write } from '../../store/brain/brain.ts';
import { newId } from '../../store/brain/ids.ts';
import { insertRows } from '../../store/model/rows.ts';
import { hiddenReason, type StoredTrace } from '../../store/model/stored-trace.ts';
import type { Owner, OwnerFilter } from '../../store/model/trace.ts';
import { setStrength } from '../../store/traces/mutations.ts';
import { currentTraces, isOwnedBy, requireTrace } from '../../store/traces/select.ts';
import { type CheckedOwners, OWNERS_CHECKS } from '../../store/traces/trace-input.ts';
import { assertCurrent } from '../../store/traces/versions.ts';
import { detectUse } from './detect-use.ts';
import { Finds } from './finds.ts';

export const FEEDBACK_SIGNALS = ['used', 'ignored'] as const;
export type FeedbackSignal = (typeof FEEDBACK_SIGNALS)[number];

export interface RetrievalFeedback {
  traceId: string;
  signal: FeedbackSignal;
  query?: string;
  timestamp: number;
}

/** A trace that was put in a prompt: the trace, its id, or a result of `recall`. */
export type InjectedTrace = string | { id: string } | { trace: { id: string } };

/** How much of the way to full strength a use goes. */
const USE_GAIN = 0.25;
/** How much of its strength an ignored trace keeps. */
export const IGNORED_SHARE = 0.85;

const COLUMNS = ['id', 'trace_id', 'signal', 'query', 'response_id', 'created_at', 'asked_by'];

/** Turns what became of recalled traces into their strength. */
export class Feedback {
  readonly #brain: Brain;
  readonly #enabled: boolean;
  readonly #finds: Finds;

  /** Unless `enabled`, calls check their arguments and change nothing. */
  constructor(brain: Brain, enabled: boolean) {
    this.#brain = brain;
    this.#enabled = enabled;
    this.#finds = new Finds(brain);
    brain.listen({ beforeCommit: eraseFeedback });
  }

  /** Keeps alive what an agent has found. It returns at once, and the write follows. */
  noteFound(traces: readonly { id: string }[]): void {
    if (this.#enabled) this.#finds.add(traces.map(({ id }) => id));
  }

  /** Resolves once every find is written, or has failed to be. */
  settle(): Promise<void> {
    return this.#finds.settle();
  }

  close(): Promise<void> {
    return this.#finds.close();
  }

  async record(
    traceId: string,
    signal: FeedbackSignal,
    query?: string,
    owner?: OwnerFilter,
  ): Promise<void> {
    const id = checkId(traceId, 'traceId');
    const checked = oneOf(FEEDBACK_SIGNALS)(signal, 'signal');
    const asked = this.#queryOf(query);
    const within = checkOptions(owner, OWNERS_CHECKS);
    if (!this.#enabled) return;
    await this.#brain.write(async (write) => {
      const trace = await requireTrace(write.brain, write.db, id, within);
      if (hiddenReason(trace, write.now)) assertCurrent(trace, write.now);
      await apply(write, [{ trace, signal: checked }], asked, null, within);
    });
  }

  /** Traces that were forgotten or superseded since they were recalled are passed over. */
  async fromResponse(
    injected: readonly InjectedTrace[],
    response: string,
    query?: string,
    owner?: OwnerFilter,
  ): Promise<RetrievalFeedback[]> {
    const ids = checkInjected(injected);
    const text = checkText(response, 'response');
    const asked = this.#queryOf(query);
    const within = checkOptions(owner, OWNERS_CHECKS);
    if (!this.#enabled || ids.length === 0) return [];
    return this.#brain.write(async (write) => {
      const current = await currentTraces(write.brain, write.db, ids);
      const byId = new Map(current.map((trace) => [trace.id, trace]));
      const traces = ids.flatMap((id) => byId.get(id) ?? []).filter((t) => isOwnedBy(t, within));
      const contents = traces.map(({ content }) => content);
      const used = detectUse(contents, text, asked);
      const verdicts = traces.map(
        (trace, index): Verdict => ({ trace, signal: used[index] ? 'used' : 'ignored' }),
      );
      return apply(write, verdicts, asked, newId(), within);
    });
  }

  #queryOf(given: unknown): string | undefined {
    const query = checkQuery(given ?? '', 'query');
    return (this.#brain.redact ? redactSecrets(query) : query) || undefined;
  }
}

interface Verdict {
  trace: StoredTrace;
  signal: FeedbackSignal;
}

async function apply(
  write: Write,
  verdicts: readonly Verdict[],
  query: string | undefined,
  responseId: string | null,
  { owners = [] }: CheckedOwners,
): Promise<RetrievalFeedback[]> {
  const { brain, db, now } = write;
  for (const { trace, signal } of verdicts) {
    const { id, baseStrength, useCount } = trace;
    // A use builds on the strength before it faded, so a used trace never falls behind an unused one.
    await (signal === 'used'
      ? setStrength(write, id, baseStrength + USE_GAIN * (1 - baseStrength), useCount + 1)
      : // The fading goes on from where it is: begun afresh each time, it would be far steeper.
        db.run(`UPDATE ${brain.tables.traces} SET strength = ? WHERE id = ?`, [
          baseStrength * IGNORED_SHARE,
          id,
        ]));
  }
  const asker = query && soleUser([...owners, ...verdicts.map(({ trace }) => trace)]);
  const rows = verdicts.map(({ trace, signal }) => [
    newId(),
    trace.id,
    signal,
    query ?? null,
    responseId,
    now,
    asker && !isOwnedBy(trace, { scope: 'user', scopeId: asker }) ? asker : null,
  ]);
  await insertRows(db, brain.tables.feedback, COLUMNS, rows);
  return verdicts.map(({ trace, signal }) => ({
    traceId: trace.id,
    signal,
    ...(query && { query }),
    timestamp: now,
  }));
}

function soleUser(owners: readonly Owner[]): string | undefined {
  const users = new Set(
    owners.flatMap(({ scope, scopeId }) => (scope === 'user' && scopeId) || []),
  );
  return users.size === 1 ? [...users][0] : undefined;
}

async function eraseFeedback({ brain, db, erased }: Write): Promise<void> {
  if (erased.length === 0) return;
  const ids = erased.map(({ id }) => id);
  const { sql, parameters } = brain.dialect.inList('trace_id', ids);
  await db.run(`DELETE FROM ${brain.tables.feedback} WHERE ${sql}`, parameters);
}

function checkInjected(injected: unknown): string[] {
  if (!Array.isArray(injected)) throw invalidArgument('traces', 'a list of traces', injected);
  const ids = Array.from(injected, (item: unknown, index) => {
    const trace = isRecord(item) && isRecord(item.trace) ? item.trace : item;
    return checkId(isRecord(trace) ? trace.id : trace, `The id of traces[${index}]`);
  });
  return [...new Set(ids)];
}
