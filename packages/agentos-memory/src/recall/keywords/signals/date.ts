import { DAY_MS } from '../../../base/time.ts';
import type { TimeRange } from '../query/calendar.ts';
import { findPeriod, type Period } from '../query/dates.ts';
import type { Candidate, Evidence } from '../scene.ts';
import type { TraceSignal } from './signal.ts';

const DATE_FACTOR = 3;
const PERIOD_SHARE = 0.1;
// Things are told of for a while after they happen, and planned shortly before.
const DAYS_AFTER = 10;
const DAYS_BEFORE = 4;
const JUST_OUTSIDE = 0.8;
const VAGUENESS = 0.1;
const MOST_SENTENCES = 8;

/** 1 inside the period, and fading to 0 on either side of it. */
export function closeness(time: number, { ranges }: Period): number {
  let best = 0;
  for (const { start, end } of ranges) {
    if (start <= time && time < end) return 1;
    const distance = time < start ? (start - time) / DAYS_BEFORE : (time - end) / DAYS_AFTER;
    best = Math.max(best, JUST_OUTSIDE * Math.exp(-distance / DAY_MS));
  }
  return best;
}

/** The period with the days around it in which `closeness` still matters. */
export function widened({ ranges }: Period): TimeRange[] {
  return ranges.map(({ start, end }) => ({
    start: Math.max(Number.MIN_SAFE_INTEGER, start - DAYS_BEFORE * DAY_MS),
    end: Math.min(Number.MAX_SAFE_INTEGER, end + DAYS_AFTER * DAY_MS),
  }));
}

/** Being from the time asked about is a faint match in itself: "What happened yesterday?" */
export const period: TraceSignal = ({ query }) => {
  const asked = query.period;
  if (!asked) return undefined;
  const worth =
    PERIOD_SHARE *
    query.terms.reduce((sum, { weight, isSubject }) => sum + (isSubject ? weight : 0), 0);
  return ({ time }) => (worth || 1) * closeness(time, asked);
};

/** A turn that says "last Friday" is about that day, as far as it lies in the period asked about. */
function toldCloseness(
  { time }: Candidate,
  { sentences }: Evidence,
  asked: Period,
  timeZone: string,
): number {
  let best = 0;
  for (const { text } of sentences.slice(0, MOST_SENTENCES)) {
    // "In May" may be any May, and is most likely the nearest.
    const distance = ({ start, end }: TimeRange) => Math.max(start - time, time - end);
    const [told] =
      findPeriod(text, time, timeZone)?.ranges.sort((a, b) => distance(a) - distance(b)) ?? [];
    if (!told) continue;
    for (const { start, end } of asked.ranges) {
      const overlap = Math.min(end, told.end) - Math.max(start, told.start);
      if (overlap > 0) best = Math.max(best, (overlap / (told.end - told.start)) ** VAGUENESS);
    }
  }
  return best;
}

/** A date in the query prefers the traces of that time. It is never a filter. */
export const date: TraceSignal = ({ query }) => {
  const asked = query.period;
  if (!asked) return undefined;
  return (candidate, own) => {
    const spoken = closeness(candidate.time, asked);
    const told = spoken < 1 ? toldCloseness(candidate, own, asked, query.timeZone) : 0;
    return DATE_FACTOR ** Math.max(spoken, told);
  };
};
