import type { TextSpan } from '../../../base/text/match-spans.ts';
import { DAY_MS } from '../../../base/time.ts';
import { fromWallClock, toWallClock } from '../../../base/time-zone.ts';
import {
  calendarDay,
  days,
  months,
  startOfDay,
  startOfWeek,
  type TimeRange,
  unitBefore,
} from './calendar.ts';

// Date libraries answer with an instant. Recall needs periods, and "in March" means any March.

/** The time that a query asks about, and the words that said so. */
export interface Period {
  ranges: TimeRange[];
  spans: TextSpan[];
}

const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');
const WEEKDAYS = 'monday tuesday wednesday thursday friday saturday sunday'.split(' ');
const NUMBERS = 'one two three four five six seven eight nine ten eleven twelve'.split(' ');
// As in the northern hemisphere.
const SEASON_STARTS: Readonly<Record<string, number>> = {
  spring: 2,
  summer: 5,
  autumn: 8,
  fall: 8,
  winter: 11,
};
const YEARS_BACK = 12;

const MONTH =
  '(?<month>january|february|march|april|june|july|august|september|october|november|december|(?:jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec)\\b\\.?)';
const SEASON = `(?<month>${Object.keys(SEASON_STARTS).join('|')})`;
const YEAR = '(?<year>(?:19|20)\\d\\d)';
const DAY_OF_MONTH = '(?<day>\\d{1,2})(?:st|nd|rd|th)?';
const COUNT = `(?<count>\\d{1,3}|an?|(?:a )?few|(?:a )?couple(?: of)?|${NUMBERS.join('|')})`;
const UNIT = '(?<unit>day|weekend|week|month|year)';
// "May", "March" and "2048" are other things too, unless such a word comes first.
const CUE =
  '(?<=\\b(?:in|during|since|before|after|until|between|from|around|early|late|mid|(?:as|start|beginning|middle|end|half|weeks?|weekend|month) of)[ -])';

type Groups = Partial<Record<'year' | 'month' | 'day' | 'count' | 'unit' | 'which', string>>;
type Reader = (groups: Groups, now: number) => TimeRange[];

function named({ year, month = '', day }: Groups, now: number): TimeRange[] {
  const season = SEASON_STARTS[month];
  const index = /^\d/.test(month) ? Number(month) - 1 : MONTHS.indexOf(month.slice(0, 3));
  const next = new Date(now).getUTCFullYear() + 1;
  const years = year
    ? [Number(year)]
    : Array.from({ length: YEARS_BACK }, (_, back) => next - back);
  return years.flatMap((each) => {
    if (month === '') return months(each, 0, 12);
    // The winter of a year is the one that begins it or the one that ends it.
    if (month === 'winter' && year) return [months(each, -1, 3), months(each, 11, 3)];
    if (season !== undefined) return months(each, season, 3);
    return day ? calendarDay(each, index, Number(day)) : months(each, index, 1);
  });
}

/** 3/5/2024 is in March or in May, depending on who wrote it. */
function eitherOrder(groups: Groups, now: number): TimeRange[] {
  return [
    ...named(groups, now),
    ...named({ ...groups, month: groups.day, day: groups.month }, now),
  ];
}

function latestNamed(groups: Groups, now: number): TimeRange[] {
  const passed = ({ start, end }: TimeRange) => (groups.which === 'this' ? start : end) <= now;
  return named(groups, now).filter(passed).slice(0, 1);
}

function countOf(count = 'a'): number {
  if (count.includes('few')) return 3;
  if (count.includes('couple')) return 2;
  return /^\d/.test(count) ? Number(count) : NUMBERS.indexOf(count) + 1 || 1;
}

function ago({ count, unit = '' }: Groups, now: number): TimeRange[] {
  const back = countOf(count);
  const vagueness = count?.includes('few') ? 1 : 0;
  const { start } = unitBefore(now, unit, back + vagueness);
  return [{ start, end: unitBefore(now, unit, back - vagueness).end }];
}

function recent({ count, unit = '' }: Groups, now: number): TimeRange[] {
  const { start, end } = unitBefore(now, unit, 1);
  return [
    { start: startOfDay(now - countOf(count) * (end - start)), end: startOfDay(now) + DAY_MS },
  ];
}

function ahead({ count, unit = '' }: Groups, now: number): TimeRange[] {
  return [unitBefore(now, unit, -countOf(count))];
}

function coming({ count, unit = '' }: Groups, now: number): TimeRange[] {
  const { start, end } = unitBefore(now, unit, -1);
  return [
    { start: startOfDay(now), end: startOfDay(now + countOf(count) * (end - start)) + DAY_MS },
  ];
}

function nextNamed(groups: Groups, now: number): TimeRange[] {
  return named(groups, now)
    .filter(({ start }) => start > now)
    .slice(-1);
}

/** "On Friday" may be the last or the coming one, and "next Friday" the coming one or next week's. */
function weekday({ day = '', which }: Groups, now: number): TimeRange[] {
  const today = startOfDay(now);
  const thisWeek = startOfWeek(now) + WEEKDAYS.indexOf(day) * DAY_MS;
  const last = thisWeek < today ? thisWeek : thisWeek - 7 * DAY_MS;
  const next = thisWeek > today ? thisWeek : thisWeek + 7 * DAY_MS;
  const meant: Record<string, number[]> = {
    last: [last],
    next: [next, thisWeek + 7 * DAY_MS],
    coming: [next],
    this: [thisWeek, last + 7 * DAY_MS],
  };
  return [...new Set(meant[which ?? ''] ?? [last, last + 7 * DAY_MS])].map((start) =>
    days(start, 1),
  );
}

function rules(list: [pattern: string, read: Reader][]): [RegExp, Reader][] {
  return list.map(([pattern, read]) => [new RegExp(`\\b${pattern}(?!\\w)`, 'g'), read]);
}

// The more exact patterns come first, and take their words away from the later ones.
const ABSOLUTE = rules([
  [`${YEAR}[-/](?<month>0?[1-9]|1[0-2])[-/](?<day>\\d\\d?)(?:t[\\d:.]+z?)?`, named],
  [`(?<day>\\d\\d?)[./](?<month>\\d\\d?)[./]${YEAR}`, eitherOrder],
  [`${DAY_OF_MONTH} (?:of )?${MONTH}(?:(?:, ?| )${YEAR})?`, named],
  [`${MONTH} (?:the )?${DAY_OF_MONTH}(?:(?:, ?| )${YEAR})?`, named],
  [`${MONTH},? (?:of )?${YEAR}`, named],
  [`${SEASON},? (?:of )?${YEAR}`, named],
  [`${CUE}${YEAR}-(?<month>0[1-9]|1[0-2])`, named],
  [`${CUE}${YEAR}`, named],
  [`${CUE}${MONTH}`, named],
  [`(?<=\\bbetween \\w+ and |\\bfrom \\w+ to )${MONTH}`, named],
  [`(?<=\\bbetween \\w+ and |\\bfrom \\w+ to )${YEAR}`, named],
  [`(?<=\\b(?:in|during|over) (?:the )?)${SEASON}`, named],
]);

const RELATIVE = rules([
  [`${COUNT} ${UNIT}s? from (?:now|today)`, ahead],
  ['day before yesterday', (_, now) => [unitBefore(now, 'day', 2)]],
  ['(?:yesterday|last night)', (_, now) => [unitBefore(now, 'day', 1)]],
  ['(?:today|tonight|this (?:morning|afternoon|evening))', (_, now) => [unitBefore(now, 'day', 0)]],
  [`${COUNT} ${UNIT}s? ago`, ago],
  [`(?:last|past) ${COUNT} ${UNIT}s`, recent],
  [`(?:past|(?<=\\b(?:in|over|during) the )last) ${UNIT}`, recent],
  [
    `(?<which>last|this) ${UNIT}(?! of)`,
    ({ which, unit = '' }, now) => [unitBefore(now, unit, which === 'last' ? 1 : 0)],
  ],
  [`(?<which>last|this) ${SEASON}`, latestNamed],
  [`(?<which>last|this(?! may)) ${MONTH}`, latestNamed],
  ['day after tomorrow', (_, now) => [unitBefore(now, 'day', -2)]],
  ['tomorrow', (_, now) => [unitBefore(now, 'day', -1)]],
  [`(?:next|coming) ${COUNT} ${UNIT}s`, coming],
  [`(?:coming|(?<=\\b(?:in|over|during|within) the )next) ${UNIT}s?`, coming],
  [`(?<!\\bthe )next ${UNIT}`, ahead],
  // "In a week" is as often a rate: "how many classes in a week".
  [`(?<=\\bin )(?!an? (?:day|week|month|year))${COUNT} ${UNIT}s?`, ahead],
  [`next ${SEASON}`, nextNamed],
  [`next ${MONTH}`, nextNamed],
  [
    `(?<which>last|next|this|coming|on) (?<day>${WEEKDAYS.join('|')})(?! (?:morning|afternoon|evening|night)s)`,
    weekday,
  ],
]);

const MIGHT_HAVE_DATE = new RegExp(
  `\\b(?:(?:19|20)\\d\\d|${MONTH}|${Object.keys(SEASON_STARTS).join('|')}|night|tonight|tomorrow|morning|afternoon|evening|week|month|year)|day`,
  'i',
);
// In "the week before 3 May" the date is an anchor, not one end of all time.
const OPEN_END =
  /(?<!(?:day|week|weekend|month|night)s? )\b(?:(since|after)|before|until) (?:the )?$/;
const BETWEEN = /\b(?:between|from) $/;
const MAX_MENTIONS = 4;

function mentions(
  text: string,
  list: [RegExp, Reader][],
  now: number,
): (TextSpan & Pick<Period, 'ranges'>)[] {
  const found: ReturnType<typeof mentions> = [];
  for (const [pattern, read] of list) {
    for (const { 0: words, index: start, groups = {} } of text.matchAll(pattern)) {
      const end = start + words.length;
      if (found.length === MAX_MENTIONS) break;
      if (found.some((other) => other.start < end && start < other.end)) continue;
      const ranges = read(groups, now);
      if (ranges.length > 0) found.push({ start, end, ranges });
    }
  }
  return found.sort((a, b) => a.start - b.start);
}

/** `now` and the result are on the wall clock. */
function readPeriod(query: string, now: number): Period | undefined {
  // Only ASCII changes case, so that offsets stay as they are.
  const text = query.replace(/[A-Z]+/g, (letters) => letters.toLowerCase()).replace(/\s/g, ' ');
  // Beside a date, "last week" is counted from that date and not from now.
  const absolute = mentions(text, ABSOLUTE, now);
  const found = absolute.length > 0 ? absolute : mentions(text, RELATIVE, now);
  const [first, second] = found;
  if (!first) return undefined;

  const spans = found.map(({ start, end }) => ({ start, end }));
  const lead = text.slice(Math.max(0, first.start - 30), first.start);
  if (second && BETWEEN.test(lead)) {
    const ranges = second.ranges.flatMap(({ end }) => {
      const from = first.ranges.find(({ start }) => start < end);
      return from ? { start: from.start, end } : [];
    });
    if (ranges.length > 0) return { ranges, spans };
  }
  const open = second ? null : OPEN_END.exec(lead);
  const anchor = first.ranges.find(({ start }) => start <= now);
  if (open && anchor) {
    const range = open[1]
      ? { start: anchor.start, end: Number.MAX_SAFE_INTEGER }
      : { start: Number.MIN_SAFE_INTEGER, end: anchor.start };
    return { ranges: [range], spans };
  }
  return { ranges: found.flatMap(({ ranges }) => ranges), spans };
}

/** Reads English dates, such as "in March", "next week" or "3 May 2024", as of `now`. */
export function findPeriod(query: string, now: number, timeZone = 'UTC'): Period | undefined {
  if (!MIGHT_HAVE_DATE.test(query)) return undefined;
  const period = readPeriod(query, toWallClock(now, timeZone));
  if (!period) return undefined;
  const instant = (time: number) =>
    Math.abs(time) === Number.MAX_SAFE_INTEGER ? time : fromWallClock(time, timeZone);
  const ranges = period.ranges.map(({ start, end }) => ({
    start: instant(start),
    end: instant(end),
  }));
  return { ranges, spans: period.spans };
}
