import type { Checks } from '../../base/input/checks.ts';
import { dayAndClockOf, dayOf, startOfDay } from '../../base/time-zone.ts';
import {
  BUDGET_CHECKS,
  type BudgetOptions,
  DEFAULT_MAX_TOKENS,
  estimateTokens,
  type MemoryContext,
} from '../../recall/context.ts';
import { findPeriod } from '../../recall/keywords/query/dates.ts';
import { labelOf } from '../../recall/labels.ts';
import type { Brain } from '../../store/brain/brain.ts';
import { type StoredTrace, statedTimeOf, toMemoryTrace } from '../../store/model/stored-trace.ts';
import {
  type CheckedFilter,
  checkFilter,
  FILTER_CHECKS,
  type TraceFilter,
} from '../../store/traces/trace-filter.ts';
import { clipped, type Entry, layOut } from './layout.ts';
import { readSources, type Sources } from './sources.ts';
import { assertionsIn, lastingWeight } from './statements.ts';

export interface BriefingOptions extends TraceFilter, BudgetOptions {}

const CHECKS: Checks<CheckedFilter & BudgetOptions> = {
  ...FILTER_CHECKS,
  ...BUDGET_CHECKS,
};

const DAYS_AHEAD = 14;
const DAYS_OVERDUE = 3;
const LONGEST_FACT = 600;
const LONGEST_EVENT = 280;
const MOST_STATEMENTS = 200;
/** How many of the latest turns are read for plans. */
const TURNS_WITH_PLANS = 500;

interface Calendar {
  now: number;
  zone: string;
  /** What counts as due soon. */
  from: number;
  until: number;
}

function entryOf(trace: StoredTrace, text: string, zone: string): Entry {
  const time = statedTimeOf(trace);
  return { trace, text, time, label: labelOf(trace, dayOf(time, zone)) };
}

function momentOf(time: number, zone: string): string {
  const { day, clock } = dayAndClockOf(time, zone);
  return clock.startsWith('00:00') ? day : `${day} ${clock.slice(0, 5)}`;
}

/** The first period that a text names and that had not begun when it was said. */
function periodAhead({ text, time }: Entry, zone: string) {
  return findPeriod(text, time, zone)?.ranges.find(
    ({ start, end }) => start > time && end < Number.MAX_SAFE_INTEGER,
  );
}

function dueSoon(
  plans: StoredTrace[],
  said: Entry[],
  { now, zone, from, until }: Calendar,
): Entry[] {
  const dated: Entry[] = [];
  const undated: Entry[] = [];
  const addIfDue = (entry: Entry, since: number): boolean => {
    const period = periodAhead(entry, zone);
    if (period && period.end > since && period.start < until) {
      const label = `for ${dayOf(period.start, zone)}, said ${entry.label}`;
      dated.push({ ...entry, time: period.start, label });
    }
    return period !== undefined;
  };
  for (const trace of plans) {
    const entry = entryOf(trace, clipped(trace.content, LONGEST_FACT), zone);
    const time = trace.occurredAt;
    if (time !== undefined) dated.push({ ...entry, time, label: `due ${momentOf(time, zone)}` });
    else if (!addIfDue(entry, from))
      undated.push({ ...entry, time: until, label: `noted ${entry.label}` });
  }
  for (const entry of said) addIfDue(entry, now);
  return [...dated.sort((a, b) => Math.abs(a.time - now) - Math.abs(b.time - now)), ...undated];
}

/** The weightiest first, and of the same words only the latest. */
function lastingAmong(said: Entry[]): { entry: Entry; weight: number }[] {
  const seen = new Set<string>();
  return said
    .map((entry) => ({ entry, weight: lastingWeight(entry.text) }))
    .filter(({ weight }) => weight > 0)
    .sort((a, b) => b.weight - a.weight || b.entry.time - a.entry.time)
    .filter(({ entry: { trace, text } }) => {
      const words = `${trace.author} ${text.toLowerCase().replace(/[\s\p{P}]+/gu, '')}`;
      return !seen.has(words) && seen.add(words);
    })
    .slice(0, MOST_STATEMENTS);
}

function sectionsOf({ pinned, facts, notes, plans, turns, latest }: Sources, calendar: Calendar) {
  const { now, zone } = calendar;
  const whole = (traces: StoredTrace[], length: number) =>
    traces.map((trace) => entryOf(trace, clipped(trace.content, length), zone));
  const said = turns.map((turn) =>
    assertionsIn(turn.content).map((text) => entryOf(turn, text, zone)),
  );
  const statements = lastingAmong(said.flat());
  const weighing = (...weights: number[]) =>
    statements.flatMap(({ entry, weight }) => (weights.includes(weight) ? entry : []));
  // A note is a fact once it is no longer news, or where it was given weight.
  const standing = notes.filter(
    ({ id, importance }) => importance > 0.5 || !latest.some((trace) => trace.id === id),
  );
  return [
    { heading: 'Pinned', share: 0.8, entries: whole(pinned, Infinity) },
    {
      heading: `Due soon (today is ${dayOf(now, zone)})`,
      share: 0.3,
      entries: dueSoon(plans, said.slice(0, TURNS_WITH_PLANS).flat(), calendar),
    },
    {
      heading: 'Facts and preferences',
      share: 0.65,
      entries: [
        ...whole(facts, LONGEST_FACT),
        ...weighing(3),
        ...whole(standing, LONGEST_FACT),
        ...weighing(2, 1),
      ],
    },
    {
      heading: 'What happened last',
      share: 1,
      entries: latest.map((trace) =>
        entryOf(trace, clipped(trace.content.replace(/\s+/g, ' '), LONGEST_EVENT), zone),
      ),
    },
  ];
}

/** What an agent should know before any question. It writes nothing. */
export async function briefing(brain: Brain, options?: BriefingOptions): Promise<MemoryContext> {
  const {
    maxTokens = DEFAULT_MAX_TOKENS,
    countTokens = estimateTokens,
    ...filter
  } = checkFilter(brain, options, CHECKS);
  const zone = filter.timeZone ?? brain.timeZone;
  const now = Date.now();
  const from = startOfDay(now, zone, -DAYS_OVERDUE);
  const calendar = { now, zone, from, until: startOfDay(now, zone, DAYS_AHEAD + 1) };

  const sources = await brain.read((db) => readSources(brain, db, filter, now, calendar));
  const { text, traces } = layOut(sectionsOf(sources, calendar), maxTokens, countTokens);
  return { text, traces: traces.map((trace) => toMemoryTrace(trace, now, brain.decay)) };
}
