import { invalidArgument } from './input/checks.ts';
import { DAY_MS, LATEST_DATE } from './time.ts';

// A "wall clock" is what a zone's clocks show, as the epoch milliseconds at which UTC's would show
// the same. Days are all equally long on it, so `Date.UTC` and the `getUTC…` methods reckon there.

const OFFSET = /([+−-])(\d\d):(\d\d)(?::(\d\d))?$/;
const ISO_TIME =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d:?\d\d)?)?$/i;

const formats = new Map<string, Intl.DateTimeFormat>();

function formatOf(timeZone: string): Intl.DateTimeFormat {
  // Names match in any case, and the keys must stay few.
  const key = timeZone.toLowerCase();
  const format =
    formats.get(key) ?? new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  formats.set(key, format);
  return format;
}

/** An IANA name. UTC needs no time zone data, which is slow to load. */
export function checkTimeZone(value: unknown, name: string): string {
  if (value === 'UTC') return value;
  try {
    if (typeof value === 'string' && formatOf(value)) return value;
  } catch {}
  throw invalidArgument(name, 'a time zone such as Europe/Paris or UTC', value);
}

function withinDates(time: number): number {
  return Math.max(-LATEST_DATE, Math.min(time, LATEST_DATE));
}

function offsetAt(time: number, timeZone: string): number {
  if (timeZone === 'UTC') return 0;
  const shown = formatOf(timeZone).format(withinDates(time));
  const [, sign, hours = 0, minutes = 0, seconds = 0] = OFFSET.exec(shown) ?? [];
  const size = ((Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000;
  return sign === '+' ? size : -size;
}

export function toWallClock(time: number, timeZone: string): number {
  return time + offsetAt(time, timeZone);
}

/** Of an hour that the clocks show twice, the first; for one that they skip, the hour after. */
export function fromWallClock(wallClock: number, timeZone: string): number {
  const early = wallClock - offsetAt(wallClock - DAY_MS, timeZone);
  const late = wallClock - offsetAt(wallClock + DAY_MS, timeZone);
  return [early, late].find((time) => toWallClock(time, timeZone) === wallClock) ?? early;
}

/** When the day begins that lies `daysLater` after the one that holds `time`. */
export function startOfDay(time: number, timeZone: string, daysLater: number = 0): number {
  const day = Math.floor(toWallClock(time, timeZone) / DAY_MS) + daysLater;
  return fromWallClock(day * DAY_MS, timeZone);
}

/** Such as `2026-03-03` and `19:00:05.120`. */
export function dayAndClockOf(time: number, timeZone: string): { day: string; clock: string } {
  const shown = new Date(withinDates(toWallClock(time, timeZone))).toISOString();
  const [day = '', clock = ''] = shown.split(/[TZ]/);
  return { day, clock };
}

/** The day that a time falls on in a zone, such as `2026-03-03`. */
export function dayOf(time: number, timeZone: string): string {
  return dayAndClockOf(time, timeZone).day;
}

/** ISO 8601 on the zone's clock, so that the day is the user's. */
export function isoTimeOf(time: number, timeZone: string): string {
  const wallClock = toWallClock(time, timeZone);
  const minutes = (wallClock - time) / 60_000;
  if (minutes === 0 || !Number.isInteger(minutes) || Math.abs(wallClock) > LATEST_DATE) {
    return new Date(time).toISOString();
  }
  const offset = new Date(Math.abs(wallClock - time)).toISOString().slice(11, 16);
  return new Date(wallClock).toISOString().replace('Z', `${minutes < 0 ? '-' : '+'}${offset}`);
}

/** An ISO 8601 date or time, read in the zone unless it has an offset. Undefined for other text. */
export function parseTime(text: string, timeZone: string): number | undefined {
  const [, date, clock = '00:00', offset] = ISO_TIME.exec(text) ?? [];
  const time = Date.parse(`${date}T${clock}${offset?.toUpperCase() ?? 'Z'}`);
  // Date.parse rolls 31 February over into March.
  if (!date || Number.isNaN(time) || dayOf(Date.parse(date), 'UTC') !== date) return undefined;
  return offset ? time : fromWallClock(time, timeZone);
}
