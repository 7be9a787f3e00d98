import { DAY_MS } from '../../../base/time.ts';

/** From `start` up to, not including, `end`, in epoch milliseconds. The sums here are on the wall clock. */
export interface TimeRange {
  start: number;
  end: number;
}

export function days(start: number, count: number): TimeRange {
  return { start, end: start + count * DAY_MS };
}

/** `month` counts from 0 and may run past either end of the year. */
export function months(year: number, month: number, count: number): TimeRange {
  return { start: Date.UTC(year, month), end: Date.UTC(year, month + count) };
}

/** Nothing for a day that does not exist, such as 30 February. */
export function calendarDay(year: number, month: number, day: number): TimeRange[] {
  const start = Date.UTC(year, month, day);
  return new Date(start).getUTCMonth() === month ? [days(start, 1)] : [];
}

export function startOfDay(time: number): number {
  return Math.floor(time / DAY_MS) * DAY_MS;
}

/** The Monday of this time's week. */
export function startOfWeek(time: number): number {
  return startOfDay(time) - ((new Date(time).getUTCDay() + 6) % 7) * DAY_MS;
}

/** The day, week, weekend, month or year that lies `back` of them before the present one. */
export function unitBefore(now: number, unit: string, back: number): TimeRange {
  const today = new Date(now);
  if (unit === 'day') return days(startOfDay(now) - back * DAY_MS, 1);
  if (unit === 'week') return days(startOfWeek(now) - 7 * back * DAY_MS, 7);
  if (unit === 'weekend') return days(startOfWeek(now) + (5 - 7 * back) * DAY_MS, 2);
  if (unit === 'month') return months(today.getUTCFullYear(), today.getUTCMonth() - back, 1);
  return months(today.getUTCFullYear() - back, 0, 12);
}
