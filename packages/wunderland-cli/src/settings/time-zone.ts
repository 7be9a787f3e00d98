import { checkTimeZone, dayOf } from '@tracekeep/agentos-memory';
import { CommandError } from '../exit.ts';
import { SettingsFile } from './files.ts';

interface TimeSettings {
  timeZone?: string;
}

export const timeZoneFile: SettingsFile<TimeSettings> = new SettingsFile<TimeSettings>(
  'time-zone.json',
  { timeZone: 'string' },
);

function isTimeZone(name: string | undefined): name is string {
  try {
    return Boolean(checkTimeZone(name, 'timeZone'));
  } catch {
    return false;
  }
}

export function configuredTimeZone(): string | undefined {
  const name = timeZoneFile.read()?.timeZone;
  if (name === undefined || isTimeZone(name)) return name;
  throw new CommandError(
    `${timeZoneFile.path} names no known time zone. Set one with "wunderland config time-zone".`,
  );
}

/** Asking for its name loads the time zone data, which a machine on UTC all year can do without. */
function machineTimeZone(): string {
  const year = new Date().getFullYear();
  const isUtc = [0, 6].every((month) => new Date(year, month).getTimezoneOffset() === 0);
  return isUtc ? 'UTC' : new Intl.DateTimeFormat().resolvedOptions().timeZone;
}

/** The zone in which days are reckoned: the configured one, or else the machine's. */
export function currentTimeZone(): string {
  const name = configuredTimeZone() ?? machineTimeZone();
  return isTimeZone(name) ? name : 'UTC';
}

/** Gives a function that writes a time's day as a date flag would read it: in the configured zone, or else in UTC. */
export function dayWriter(): (time: number) => string {
  const zone = configuredTimeZone() ?? 'UTC';
  return (time) => dayOf(time, zone);
}
