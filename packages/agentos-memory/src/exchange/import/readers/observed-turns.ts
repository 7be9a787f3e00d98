import { groupBy } from '../../../base/group-by.ts';
import { redactSecrets } from '../../../base/redact/redact.ts';
import type { Brain } from '../../../store/brain/brain.ts';
import type { StoredTrace } from '../../../store/model/stored-trace.ts';
import type { Owner } from '../../../store/model/trace.ts';
import { selectTraces } from '../../../store/traces/select.ts';
import type { SessionTurn } from './session.ts';

/** A thread, with the times of its first and its last turn. */
interface Span {
  id: string;
  earliest: number;
  latest: number;
}

/** A hook stamps a turn with its own time, which is this near to the transcript's. */
const HOOK_LAG_MS = 60_000;
/** A hook keeps only the two ends of a very long text. */
const END_LENGTH = 2000;
const TURNS_OF_OWNER = 't.scope_id = ? AND t.scope = ? AND t.version = 1 AND t.author IS NOT NULL';

/** The same for a hook's and a transcript's wording of one turn. */
function wordsOf(role: string | undefined, text: string): string {
  const words = redactSecrets(text).replace(/\s+/g, '');
  return `${role}\0${words.slice(0, END_LENGTH)}\0${words.slice(-END_LENGTH)}`;
}

/** Finds the turns of transcripts that a coding agent's hooks stored as they were said. */
export class ObservedTurns {
  readonly #brain: Brain;
  /** By owner. Read once, since no index finds an owner's turns by their time. */
  readonly #spans = new Map<string, Span[]>();

  constructor(brain: Brain) {
    this.#brain = brain;
  }

  /**
   * Pairs turns with the traces of the same words, the nearest in time first. A resumed session
   * repeats turns of the one before, so a trace of another thread counts if it has their time too.
   */
  async among(
    turns: readonly SessionTurn[],
    owner: Owner,
    threadId: string,
  ): Promise<Map<SessionTurn, StoredTrace>> {
    const observed = await this.#around(turns, owner, threadId);
    const pairs = new Map<SessionTurn, StoredTrace>();
    if (observed.length === 0) return pairs;

    const byWords = groupBy(observed, ({ author, content }) => wordsOf(author, content));
    const candidates = turns.flatMap((turn) =>
      (byWords.get(wordsOf(turn.role, turn.parts.join('\n'))) ?? [])
        .map((trace) => ({
          turn,
          trace,
          lag: Math.abs((trace.occurredAt ?? 0) - (turn.time ?? 0)),
        }))
        .filter(({ trace, lag }) => trace.threadId === threadId || lag <= HOOK_LAG_MS),
    );
    const taken = new Set<StoredTrace>();
    for (const { turn, trace } of candidates.sort((a, b) => a.lag - b.lag)) {
      if (pairs.has(turn) || taken.has(trace)) continue;
      pairs.set(turn, trace);
      taken.add(trace);
    }
    return pairs;
  }

  /** What was observed in the thread, or in another at the same time, as it was first stored. */
  async #around(
    turns: readonly SessionTurn[],
    owner: Owner,
    threadId: string,
  ): Promise<StoredTrace[]> {
    const times = turns.flatMap(({ time }) => time ?? []).sort((a, b) => a - b);
    const [from, to] = [(times[0] ?? 0) - HOOK_LAG_MS, (times.at(-1) ?? 0) + HOOK_LAG_MS];
    const threads = (await this.#spansOf(owner))
      .filter(({ id, earliest, latest }) => id === threadId || (earliest <= to && latest >= from))
      .map(({ id }) => id);
    if (threads.length === 0) return [];
    const { sql, parameters } = this.#brain.dialect.inList('t.thread_id', threads);
    const traces = await selectTraces(this.#brain, this.#brain.db, {
      sql: `${sql} AND t.thread_id IS NOT NULL AND ${TURNS_OF_OWNER}`,
      parameters: [...parameters, owner.scopeId, owner.scope],
    });
    return traces.filter(({ metadata }) => metadata.importedFrom === undefined);
  }

  async #spansOf({ scope, scopeId }: Owner): Promise<Span[]> {
    const { db, tables } = this.#brain;
    const key = `${scope}:${scopeId}`;
    const spans =
      this.#spans.get(key) ??
      (await db.all<Span>(
        `SELECT thread_id AS id, min(occurred_at) AS earliest, max(occurred_at) AS latest
         FROM ${tables.traces} t WHERE ${TURNS_OF_OWNER} AND thread_id IS NOT NULL GROUP BY thread_id`,
        [scopeId, scope],
      ));
    this.#spans.set(key, spans);
    return spans;
  }
}
