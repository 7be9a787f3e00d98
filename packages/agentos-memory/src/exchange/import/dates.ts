import { namingOptions } from '../../base/api-terms.ts';
import { DAY_MS } from '../../base/time.ts';
import type { DateOrder } from '../jobs/options.ts';
import { badRecord } from './entry.ts';

/** 30 December 1899, from which spreadsheets count days. */
const SERIAL_EPOCH = Date.UTC(1899, 11, 30);
const MONTHS =
  'january february march april may june july august september october november december'.split(
    ' ',
  );
const ZONE_HOURS = new Map(
  Object.entries({
    z: 0,
    utc: 0,
    gmt: 0,
    cet: 1,
    cest: 2,
    est: -5,
    edt: -4,
    cdt: -5,
    mst: -7,
    mdt: -6,
    pst: -8,
    pdt: -7,
  }),
);

const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /;
const TIME =
  /(?:t|,? (?:at )?)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:([ap])\.?m\.?)? ?([a-z]{1,4})? ?(?:([+-])(\d\d?):?(\d\d)?)?(?: \(.*\))?$/;
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)(?:t?(\d\d)(\d\d)(\d\d)(z|[+-]\d{4})?)?$/;
const YEAR_FIRST = /^(\d{4})[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)[.日]?$/;
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)$/;
const DAY_THEN_NAME =
  /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[ -]?(?:of )?(?<name>[a-z]{3,9})\.?,?[ -]?(?<year>\d{4}|\d\d)$/;
const NAME_THEN_DAY =
  /^(?<name>[a-z]{3,9})\.?[ -](?<day>\d\d?)(?:st|nd|rd|th)?,?[ -](?<year>\d{4}|\d\d)$/;

/** What a value says about the order of day and month: it proves one, needs one, or neither. */
export function orderOf(value: unknown): DateOrder | 'ambiguous' | undefined {
  const match = typeof value === 'string' && YEAR_LAST.exec(split(value).date);
  if (!match || match[2] === '.') return undefined;
  const [first, second] = [Number(match[1]), Number(match[3])];
  if (first === second || (first > 12 && second > 12)) return undefined;
  return first > 12 ? 'day-first' : second > 12 ? 'month-first' : 'ambiguous';
}

/** Epoch milliseconds from a date as people and programs write it. Without a zone it is UTC. */
export function readDate(value: unknown, name: string, order?: DateOrder): number {
  const text = typeof value === 'string' || typeof value === 'number' ? String(value).trim() : '';
  const shown = JSON.stringify(text.slice(0, 60));
  if (!order && orderOf(text) === 'ambiguous') {
    throw namingOptions(
      badRecord(
        `${name} is ${shown}, which may have the day or the month first. Set dateOrder to "day-first" or "month-first".`,
      ),
      'dateOrder',
    );
  }
  const isNumber = /^-?\d+([.,]\d+)?$/.test(text) && !COMPACT.test(text);
  const time = isNumber ? fromNumber(Number(text.replace(',', '.'))) : fromText(text, order);
  if (Number.isFinite(time)) return Math.round(time);
  throw badRecord(
    `${name} is ${shown}, which is not a date. Write it as 2024-03-31 or 2024-03-31T14:05:00Z.`,
  );
}

/** The size tells the unit: a spreadsheet's days, or seconds down to nanoseconds since 1970. */
function fromNumber(number: number): number {
  const size = Math.abs(number);
  if (number >= 10_000 && number < 100_000)
    return Math.round((SERIAL_EPOCH + number * DAY_MS) / 1000) * 1000;
  if (size < 1e8) return number === 0 ? 0 : Number.NaN;
  return size < 1e11 ? number * 1000 : size < 1e14 ? number : number / (size < 1e17 ? 1e3 : 1e6);
}

function split(written: string): { date: string; clock: RegExpExecArray | null } {
  const text = written
    .slice(0, 100)
    .trim()
    .toLowerCase()
    .replace(/\s+/g, ' ')
    .replace(WEEKDAY, '')
    .replace(
      COMPACT,
      (_, y, m, d, h = '00', min = '00', s = '00', zone = '') =>
        `${y}-${m}-${d}t${h}:${min}:${s}${zone}`,
    );
  const clock = TIME.exec(text);
  return { date: text.slice(0, clock?.index), clock };
}

function fromText(text: string, order: DateOrder | undefined): number {
  // The form that toISOString gives to a year beyond four digits.
  if (/^[+-]\d{6}-.*Z$/.test(text)) return Date.parse(text);
  const { date, clock } = split(text);
  const [year = '', month = 0, day = 0] = dateParts(date, order) ?? [];
  const fullYear = Number(year) + (year.length > 2 ? 0 : Number(year) < 70 ? 2000 : 1900);
  const midnight = new Date(0);
  midnight.setUTCFullYear(fullYear, month - 1, day);
  if (midnight.getUTCMonth() !== month - 1 || midnight.getUTCDate() !== day) return Number.NaN;
  return midnight.getTime() + (clock ? sinceMidnight(clock) : 0);
}

function dateParts(
  date: string,
  order: DateOrder | undefined,
): [year: string | undefined, month: number, day: number] | undefined {
  const iso = YEAR_FIRST.exec(date);
  if (iso) return [iso[1], Number(iso[2]), Number(iso[3])];
  const numeric = YEAR_LAST.exec(date);
  if (numeric) {
    const [first, second] = [Number(numeric[1]), Number(numeric[3])];
    // Dots are the mark of countries that put the day first.
    const monthFirst = order ? order === 'month-first' : second > 12;
    return monthFirst ? [numeric[4], first, second] : [numeric[4], second, first];
  }
  const named = (DAY_THEN_NAME.exec(date) ?? NAME_THEN_DAY.exec(date))?.groups;
  return (
    named && [
      named.year,
      MONTHS.findIndex((month) => month.startsWith(named.name ?? '')) + 1,
      Number(named.day),
    ]
  );
}

function sinceMidnight(clock: RegExpExecArray): number {
  const [
    ,
    hour,
    minute,
    second = '0',
    fraction = '0',
    half,
    zone = 'utc',
    sign,
    zoneHours,
    zoneMinutes = '0',
  ] = clock;
  if (Number(hour) > (half ? 12 : 24) || Number(minute) > 59 || Number(second) > 60)
    return Number.NaN;
  const hours = half ? (Number(hour) % 12) + (half === 'p' ? 12 : 0) : Number(hour);
  const offset = sign ? Number(`${sign}1`) * (Number(zoneHours) * 60 + Number(zoneMinutes)) : 0;
  const minutes = (hours - (ZONE_HOURS.get(zone) ?? Number.NaN)) * 60 + Number(minute) - offset;
  return (minutes * 60 + Number(second)) * 1000 + Number(fraction.padEnd(3, '0').slice(0, 3));
}
