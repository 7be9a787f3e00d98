import type { Fields } from '../../records/sections.ts';
import { listIn, recordIn, textIn, timeIn } from '../values.ts';
import { HELPER_LINES, OTHER_LINES, type Session, TOOL_LINES, withoutTagged } from './session.ts';

/** What the client, and not the person, sends in the user's name. */
const WRAPPERS =
  'environment_context|user_instructions|user_shell_command|user_action|turn_aborted|subagent_notification|skill|image';
const INSTRUCTIONS = /^(# AGENTS\.md instructions|<\/?image\b[^<>]*>$)/;
/** An editor's extension puts its open tabs and selection before this. */
const REQUEST = '## My request for Codex:';

/** Adds a line of a Codex rollout to the session, or says as what it is left out. */
export function takeCodexLine(
  session: Session,
  line: Fields,
  position: string,
): string | undefined {
  // Older files have no envelope, and their first line no type.
  const item = 'payload' in line ? recordIn(line.payload) : line;
  if (line.type === 'session_meta' || (line.type === undefined && 'id' in line)) {
    session.id ??= textIn(item.id);
    session.startedAt ??= timeIn(item.timestamp ?? line.timestamp);
    session.branch ??= textIn(recordIn(item.git).branch);
    session.isHelper ??= 'subagent' in recordIn(item.source);
  }
  if (line.type === 'session_meta' || line.type === 'turn_context')
    session.folder ??= textIn(item.cwd);
  if (session.isHelper) return HELPER_LINES;
  // An `event_msg` repeats a message.
  if (item !== line && line.type !== 'response_item') return OTHER_LINES;
  const { type = 'message', role, phase, content } = item;
  if (type !== 'message') return TOOL_LINES;
  if (role !== 'user' && role !== 'assistant') return OTHER_LINES;

  const written = [
    textIn(content),
    ...listIn(content).map((block) => textIn(recordIn(block).text)),
  ].flatMap((text) => text ?? []);
  if (role === 'user') {
    session.folder ??= /<cwd>([^<>\n]+)<\/cwd>|^Current working directory: (.+)/m
      .exec(written.join('\n'))
      ?.slice(1)
      .find(Boolean);
  }
  const text = (role === 'user' ? written.map(ownWords) : written).filter(Boolean).join('\n\n');
  if (!text) return OTHER_LINES;
  // Remarks on the way stay only where no answer came of them.
  for (let at = session.turns.length - 1; phase === 'final_answer'; at--) {
    const turn = session.turns[at];
    if (!turn?.isCommentary) break;
    turn.leftOut = 'remarks between tool calls';
  }
  session.turns.push({
    position,
    role,
    parts: [text],
    time: timeIn(line.timestamp),
    branch: session.branch,
    isCommentary: phase === 'commentary',
  });
  return undefined;
}

function ownWords(text: string): string {
  if (INSTRUCTIONS.test(text.trim())) return '';
  const at = text.trimStart().startsWith('# ') ? text.indexOf(REQUEST) : -1;
  return withoutTagged(at < 0 ? text : text.slice(at + REQUEST.length), WRAPPERS);
}
