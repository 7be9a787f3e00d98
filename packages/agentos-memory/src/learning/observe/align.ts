import { groupBy } from '../../base/group-by.ts';

/** A turn, stored or sent, as far as telling turns apart needs it. */
export interface Mark {
  /** The same for the same words from the same speaker. */
  said: string;
  messageId?: string | undefined;
  occurredAt?: number | undefined;
}

/** For each sent turn, the stored turn that it is, if any. */
export type Alignment = (Mark | undefined)[];

/** Fewer characters than this, speakers included, may well recur by chance. */
const TELLING_LENGTH = 50;
const TELLING_PROMPT_LENGTH = 25;

function couldBe(sent: Mark | undefined, stored: Mark | undefined): boolean {
  if (!sent || sent.said !== stored?.said) return false;
  if (sent.messageId && stored.messageId) return sent.messageId === stored.messageId;
  return sent.occurredAt === undefined || sent.occurredAt === stored.occurredAt;
}

function isSurely(sent: Mark, stored: Mark): boolean {
  const isNamed = sent.occurredAt !== undefined || Boolean(sent.messageId && stored.messageId);
  return isNamed && couldBe(sent, stored);
}

function byWords(marks: readonly Mark[]): Map<string, Mark[]> {
  return groupBy(marks, ({ said }) => said);
}

/** Pairs each sent turn with the first stored one that fits and is not taken. */
function pair(sent: readonly Mark[], stored: readonly Mark[], fits: typeof isSurely): Alignment {
  const free = byWords(stored);
  return sent.map((mark) => {
    const same = free.get(mark.said) ?? [];
    const index = same.findIndex((other) => fits(mark, other));
    return index < 0 ? undefined : same.splice(index, 1)[0];
  });
}

/** A transcript that grew, or a window that slid, begins with the turns that end the thread. */
function overlap(sent: readonly Mark[], stored: readonly Mark[]): Mark[] {
  for (let from = Math.max(0, stored.length - sent.length); from < stored.length; from++) {
    let length = 0;
    while (couldBe(sent[length], stored[from + length])) length++;
    if (from + length === stored.length) return stored.slice(from);
  }
  return [];
}

/**
 * A transcript that was edited, compacted or sent late shares turns with the thread, but not as its
 * end. What it repeats reaches to the latest of them that was said only once, and on from there.
 */
function shared(sent: readonly Mark[], stored: readonly Mark[]): Alignment {
  const groups = byWords(stored);
  const places = new Map(stored.map((mark, place) => [mark, place]));
  let [end, storedEnd] = [0, 0];
  for (const [index, mark] of sent.entries()) {
    const [only, another] = groups.get(mark.said) ?? [];
    const place = only && !another && couldBe(mark, only) ? places.get(only) : undefined;
    if (place !== undefined && place >= storedEnd) [end, storedEnd] = [index + 1, place + 1];
  }
  while (couldBe(sent[end], stored[storedEnd])) [end, storedEnd] = [end + 1, storedEnd + 1];
  return pair(sent.slice(0, end), stored, couldBe);
}

/** Whether what is shared shows a transcript sent again, and not words that were said again. */
function isTelling(found: Alignment, sent: readonly Mark[], stored: readonly Mark[]): boolean {
  const matched = found.filter((mark) => mark !== undefined);
  const length = matched.reduce((sum, { said }) => sum + said.length, 0);
  if (matched.length < 2) {
    // The last prompt, with another answer.
    const isRetry = sent.length > 1 && found[0] === stored.at(-2);
    return isRetry && length >= TELLING_PROMPT_LENGTH;
  }
  const isFromStart = found[0] === stored[0];
  if (sent.length === 2) return isFromStart && found[1] === stored[1] && length >= TELLING_LENGTH;
  return isFromStart || matched.length === stored.length || length >= TELLING_LENGTH;
}

function byPosition(sent: readonly Mark[], stored: readonly Mark[]): Alignment {
  const tail = overlap(sent, stored);
  // Its first words may also happen to be the thread's last.
  if (tail.length > 1 || (tail.length === 1 && !couldBe(sent[0], stored[0]))) return tail;
  const found = shared(sent, stored);
  return found.length > tail.length && isTelling(found, sent, stored) ? found : tail;
}

/**
 * Finds the sent turns that a thread holds already: by id or time where they have one, and else by
 * their place, unless the caller says that all are new. In doubt a turn counts as new, since a
 * repeat does less harm than a loss.
 */
export function align(sent: readonly Mark[], stored: readonly Mark[], allNew: boolean): Alignment {
  const sure = pair(sent, stored, isSurely);
  if (allNew) return sure;
  const placed = byPosition(sent, stored);
  const taken = new Set(sure);
  return sure.map((mark, index) => mark ?? (taken.has(placed[index]) ? undefined : placed[index]));
}
