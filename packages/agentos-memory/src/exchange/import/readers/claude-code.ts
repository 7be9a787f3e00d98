import type { Fields } from '../../records/sections.ts';
import { listIn, recordIn, textIn, timeIn } from '../values.ts';
import { HELPER_LINES, OTHER_LINES, type Session, TOOL_LINES, withoutTagged } from './session.ts';

/** What the client, and not the person, puts into a message of the user's. */
const WRAPPERS =
  'command-(?:name|message|args|contents)|local-command-[a-z]+|bash-(?:input|stdout|stderr)|system-reminder|' +
  'ide_[a-z_]+|user-prompt-submit-hook|task-notification';
const NOTICE =
  /^(\[Request interrupted by user[^\]]*\]$|Caveat: The messages below were generated|This session is being continued from a previous conversation)/;

/** Adds a line of Claude Code's transcript to the session, or says as what it is left out. */
export function takeClaudeCodeLine(
  session: Session,
  line: Fields,
  position: string,
): string | undefined {
  const { type: role } = line;
  session.title =
    textIn(line.customTitle) ?? session.title ?? textIn(role === 'summary' && line.summary);
  if (role !== 'user' && role !== 'assistant') return OTHER_LINES;
  // A resumed session begins with lines of the one before.
  session.id = textIn(line.sessionId) ?? session.id;
  session.folder ??= textIn(line.cwd);
  if (line.isSidechain) return HELPER_LINES;
  const { id, content, model } = recordIn(line.message);
  if (line.isMeta || line.isCompactSummary || line.isApiErrorMessage || model === '<synthetic>')
    return OTHER_LINES;

  const blocks =
    typeof content === 'string' ? [{ type: 'text', text: content }] : listIn(content).map(recordIn);
  const written = blocks.flatMap(({ type, text }) => (type === 'text' && textIn(text)) || []);
  if (written.length === 0) return TOOL_LINES;
  const said =
    role === 'user'
      ? written
          .map((text) => withoutTagged(text, WRAPPERS))
          .filter((text) => text && !NOTICE.test(text))
      : written;
  if (said.length === 0) return OTHER_LINES;

  const text = said.join('\n\n');
  const turnId = textIn(role === 'assistant' && id) ?? textIn(line.uuid);
  const open = session.turns.at(-1);
  if (role === 'assistant' && turnId && open?.id === turnId) {
    if (!open.parts.includes(text)) open.parts.push(text);
  } else {
    session.turns.push({
      id: turnId,
      position,
      role,
      parts: [text],
      time: timeIn(line.timestamp),
      model: textIn(model),
      branch: textIn(line.gitBranch),
    });
  }
  return undefined;
}
