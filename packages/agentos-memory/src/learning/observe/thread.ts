import type { SqlFragment } from '@tracekeep/sql-storage-core';
import { groupBy } from '../../base/group-by.ts';
import type { Write, WriteListener } from '../../store/brain/brain.ts';
import { readMeta, writeMeta } from '../../store/brain/counters.ts';
import type { StoredTrace } from '../../store/model/stored-trace.ts';
import type { Owner } from '../../store/model/trace.ts';
import { fingerprintOf } from '../../store/traces/identity.ts';
import { selectTraces } from '../../store/traces/select.ts';
import { EVENT_TIME_SQL } from '../../store/traces/trace-filter.ts';
import type { Mark } from './align.ts';
import type { Turn } from './messages.ts';

/** One owner's conversation. The turns that have no `threadId` count as one. */
export interface Thread extends Owner {
  threadId?: string | undefined;
}

type Words = Pick<StoredTrace, 'author' | 'content'>;

/** When a purged turn was said, and a hash of it that is too short to give its words away. */
type Gap = [occurredAt: number, hash: number];

/** How many more of a thread's turns are read than were sent. */
const LOOK_BACK = 200;
const MOST_GAPS = 1_000;

export const saidIn = ({ author, content }: Words): string => `${author}\0${content}`;

const timeOf = ({ occurredAt, createdAt }: StoredTrace) => occurredAt ?? createdAt;

const hashOf = ({ author, content }: Words) =>
  fingerprintOf({ scope: 'user', scopeId: '', author, content }) % 2 ** 20;

const gapsName = ({ scope, scopeId, threadId }: Thread) =>
  `purged_turns_${fingerprintOf({ scope, scopeId, threadId, content: '' })}`;

async function readGaps({ brain, db }: Write, thread: Thread): Promise<Gap[]> {
  return JSON.parse((await readMeta(db, brain.tables, gapsName(thread))) ?? '[]');
}

/** The turns as they were first stored, whatever has become of them since. */
function selectTurns(
  { brain, db }: Write,
  { scope, scopeId, threadId }: Thread,
  rest: SqlFragment,
): Promise<StoredTrace[]> {
  const inThread = threadId === undefined ? 't.thread_id IS NULL' : 't.thread_id = ?';
  return selectTraces(brain, db, {
    sql: `${inThread} AND t.scope_id = ? AND t.scope = ? AND t.version = 1 AND t.author IS NOT NULL ${rest.sql}`,
    parameters: [...(threadId === undefined ? [] : [threadId]), scopeId, scope, ...rest.parameters],
  });
}

/** The turns, however far back, that have the id or the time of a sent one. */
async function namedTurns(
  write: Write,
  thread: Thread,
  sent: readonly Turn[],
): Promise<StoredTrace[]> {
  const { dialect } = write.brain;
  const ids = sent.flatMap(({ messageId }) => messageId ?? []);
  const prints = sent.flatMap((turn) =>
    turn.occurredAt === undefined ? [] : fingerprintOf({ ...thread, ...turn }),
  );
  const among = ({ sql, parameters }: SqlFragment) =>
    selectTurns(write, thread, { sql: `AND ${sql}`, parameters });
  const hasId = { kind: 'in', key: 'messageId', values: ids, negated: false } as const;
  return [
    ...(ids.length > 0 ? await among(dialect.jsonFilter('t.metadata', hasId)) : []),
    ...(prints.length > 0 ? await among(dialect.inList('t.fingerprint', prints)) : []),
  ];
}

/** The thread's turns that the sent ones could be, in order, with those that were purged. */
export async function knownTurns(
  write: Write,
  thread: Thread,
  sent: readonly Turn[],
): Promise<Mark[]> {
  const most = sent.length + LOOK_BACK;
  const byTime = thread.threadId === undefined ? '' : `${EVENT_TIME_SQL} DESC, `;
  const latest = await selectTurns(write, thread, {
    sql: `ORDER BY ${byTime}t.arrival DESC LIMIT ?`,
    parameters: [most],
  });
  const earlier = latest.length < most ? [] : await namedTurns(write, thread, sent);
  const marks = [...new Map([...latest, ...earlier].map((turn) => [turn.key, turn])).values()]
    .sort((a, b) => a.arrival - b.arrival)
    .map((turn) => {
      const { messageId } = turn.metadata;
      const id = typeof messageId === 'string' ? { messageId } : {};
      return { said: saidIn(turn), occurredAt: timeOf(turn), ...id };
    });

  const gaps = await readGaps(write, thread);
  const words = new Map(gaps.length > 0 ? sent.map((turn) => [hashOf(turn), saidIn(turn)]) : []);
  for (const [occurredAt, hash] of gaps) marks.push({ said: words.get(hash) ?? '', occurredAt });
  return marks.sort((a, b) => a.occurredAt - b.occurredAt);
}

/**
 * The caller's transcript still holds a turn that was purged here, and would bring it back. So a
 * thread keeps note of its gaps, for as long as it has any turn left.
 */
export const notePurgedTurns: WriteListener = {
  async beforeCommit(write: Write): Promise<void> {
    const spoken = write.erased.filter(
      ({ version, author }) => version === 1 && author !== undefined,
    );
    const { brain, db } = write;
    for (const [name, erased] of groupBy(spoken, gapsName)) {
      const thread = erased[0] as Thread;
      const left = await selectTurns(write, thread, { sql: 'LIMIT 1', parameters: [] });
      const turns = erased.filter(({ metadata }) => metadata.role !== undefined);
      if (left.length === 0) {
        await db.run(`DELETE FROM ${brain.tables.meta} WHERE name = ?`, [name]);
      } else if (turns.length > 0) {
        const gaps = turns.map((turn): Gap => [timeOf(turn), hashOf(turn)]);
        const all = [...(await readGaps(write, thread)), ...gaps].slice(-MOST_GAPS);
        await writeMeta(db, brain.tables, name, JSON.stringify(all));
      }
    }
  },
};
