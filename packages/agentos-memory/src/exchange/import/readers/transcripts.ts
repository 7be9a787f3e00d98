import { projectOwner } from '#platform/exchange/files/project';
import { isRecord } from '../../../base/input/checks.ts';
import { redactSecrets } from '../../../base/redact/redact.ts';
import { withoutContext } from '../../../learning/observe/injected.ts';
import type { StreamedFile } from '../../files/source-file.ts';
import { derivedId } from '../../records/derived-id.ts';
import type { Fields } from '../../records/sections.ts';
import {
  type Entry,
  failedEntry,
  ignore,
  type ReadContext,
  type Reading,
  textOf,
  untilFault,
} from '../entry.ts';
import { type JsonItem, jsonLines } from '../json-stream.ts';
import { embeddedJson, listIn, recordIn } from '../values.ts';
import { takeClaudeCodeLine } from './claude-code.ts';
import { takeCodexLine } from './codex.ts';
import { ObservedTurns } from './observed-turns.ts';
import { OTHER_LINES, type Session, type SessionTurn, type TranscriptFormat } from './session.ts';

/** Which coding agent wrote a file that begins with `head`, if one did. */
export function transcriptFormat(head: string): TranscriptFormat | undefined {
  for (const line of head.split('\n', 200)) {
    const { type, payload, content, record_type, ...rest } = recordIn(embeddedJson(line));
    if (
      isRecord(payload) &&
      /^(session_meta|response_item|turn_context|event_msg)$/.test(String(type))
    )
      return 'codex';
    const [block] = listIn(content).map(recordIn);
    if (record_type === 'state' || /^(in|out)put_text$/.test(String(block?.type))) return 'codex';
    if (
      isRecord(rest.message) &&
      ('sessionId' in rest || 'parentUuid' in rest) &&
      content === undefined
    )
      return 'claude-code';
    if ('leafUuid' in rest || type === 'file-history-snapshot' || type === 'queue-operation')
      return 'claude-code';
  }
  // The first line may be longer than the head.
  if (/^\{"timestamp":"[^"]*",("ordinal":\d+,)?"type":"session_meta"/.test(head)) return 'codex';
  return /^\{("parentUuid":|"type":"(queue-operation|file-history-snapshot)")/m.test(head)
    ? 'claude-code'
    : undefined;
}

/** Each file is one conversation, and belongs to the project in which it took place. */
export function readTranscripts(
  files: Map<StreamedFile, TranscriptFormat>,
  context: ReadContext,
): Reading {
  const observed = new ObservedTurns(context.parts.brain);
  async function* one(file: StreamedFile, format: TranscriptFormat): AsyncGenerator<Entry> {
    const session: Session = { turns: [] };
    const take = format === 'codex' ? takeCodexLine : takeClaudeCodeLine;
    let broken: JsonItem | undefined;
    for await (const item of jsonLines(file.name, textOf(file, context))) {
      if (broken) yield failedEntry(broken.position, broken.error);
      broken = item.error && item;
      const leftOut = broken ? undefined : take(session, recordIn(item.value), item.position);
      if (leftOut) ignore(context, leftOut);
    }
    if (broken && session.id === undefined) yield failedEntry(broken.position, broken.error);
    else if (broken) ignore(context, 'last lines that are still being written');
    yield* sessionEntries(session, format, file.name, context, observed);
  }
  async function* entries(): AsyncGenerator<Entry> {
    for (const [file, format] of files) yield* untilFault(file.name, one(file, format));
  }
  return { format: [...files.values()][0] ?? 'claude-code', entries: entries() };
}

async function* sessionEntries(
  session: Session,
  importedFrom: TranscriptFormat,
  position: string,
  context: ReadContext,
  observed: ObservedTurns,
): AsyncGenerator<Entry> {
  const { scope, scopeId, redact = true } = context.options;
  const clean = (text: string) => (redact ? redactSecrets(text) : text).trim();
  const turns = session.turns.flatMap((turn) => {
    const parts = turn.parts.map((part) => clean(withoutContext(part))).filter(Boolean);
    if (turn.leftOut || parts.length === 0) ignore(context, turn.leftOut ?? OTHER_LINES);
    return turn.leftOut || parts.length === 0 ? [] : { ...turn, parts };
  });
  const [first] = turns;
  if (!first) return;

  // Where the caller names the owner, the file does not get to have folders looked at.
  const project =
    scopeId === undefined && session.folder ? projectOwner(session.folder) : undefined;
  const owner = {
    scope: scope ?? project?.scope ?? 'user',
    scopeId: scopeId ?? project?.scopeId ?? '',
  };
  const start = turns.find(({ time }) => time)?.time ?? session.startedAt;
  const threadId = session.id ?? derivedId(String(start), first.parts[0] ?? '');
  const title = session.title && clean(session.title);
  const conversation = {
    id: threadId,
    scope: owner.scope,
    userId: owner.scopeId,
    title,
    createdAt: start,
    lastActivity: start,
    metadata: { importedFrom },
  };
  yield { position, read: () => [['conversations', conversation]] };

  const twins = await observed.among(turns, owner, threadId);
  let sentAt = start;
  for (const [at, turn] of turns.entries()) {
    const { role, model, parts, branch } = turn;
    const occurredAt = turn.time ?? (start === undefined ? undefined : start + at);
    // Times are not always in order, and the file's order is the true one.
    sentAt = Math.max(sentAt ?? 0, occurredAt ?? 0) || undefined;
    // Without the session's id, since a session that is resumed repeats the turns of the one before.
    const id = derivedId(
      owner.scope,
      owner.scopeId,
      turn.id ?? '',
      String(occurredAt ?? `${threadId} ${at}`),
      role,
      parts[0] ?? '',
    );
    const metadata = { role, importedFrom, folder: session.folder, gitBranch: branch };
    const fields = { ...owner, id, author: role, threadId, occurredAt, metadata };
    const twin = twins.get(turn);
    // With the identity of the hook's trace, the merge knows it for a duplicate.
    const trace = twin
      ? { ...fields, content: twin.content, threadId: twin.threadId, occurredAt: twin.occurredAt }
      : withGrowth(turn, fields);
    const message = {
      id: derivedId(id, threadId, String(parts.length)),
      traceId: id,
      conversationId: threadId,
      arrival: at + 1,
      role,
      content: parts.join('\n\n'),
      model,
      sentAt,
    };
    yield {
      position: turn.position,
      read: () => [
        ['messages', message],
        ['traces', trace],
      ],
    };
  }
}

/** A reply of several parts has a version for each, so that it goes on from wherever an earlier import saw it end. */
function withGrowth({ parts, time = 0 }: SessionTurn, fields: Fields): Fields {
  const versions = parts.map((_, at) => ({
    ...fields,
    content: parts.slice(0, at + 1).join('\n\n'),
    ...(parts.length > 1 && {
      validFrom: time + at,
      validTo: at < parts.length - 1 ? time + at + 1 : undefined,
    }),
  }));
  return { ...versions.pop(), earlier: versions };
}
