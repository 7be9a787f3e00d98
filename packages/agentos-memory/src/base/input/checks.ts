import { namingOptions } from '../api-terms.ts';
import { MemoryError } from '../errors.ts';
import { LATEST_DATE } from '../time.ts';
import { LIMITS } from './limits.ts';

/** Checks and normalises one argument; `name` is what the error calls it. */
export type Check<T> = (value: unknown, name: string) => T;

/** Epoch milliseconds or a `Date`. */
export type TimeInput = number | Date;

export function invalidArgument(name: string, expected: string, value: unknown): MemoryError {
  return namingOptions(
    new MemoryError('INVALID_ARGUMENT', `${name} must be ${expected}, not ${describe(value)}.`),
    name,
  );
}

function limitExceeded(name: string, size: number, limit: number, remedy: string): MemoryError {
  return new MemoryError(
    'LIMIT_EXCEEDED',
    `${name} has a length of ${size}, over the limit of ${limit}. ${remedy}`,
  );
}

function describe(value: unknown): string {
  if (typeof value === 'string') {
    return value.length > 40 ? 'a long string' : JSON.stringify(value);
  }
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? 'an invalid Date' : 'a Date';
  if (Array.isArray(value)) return 'a list';
  if (typeof value === 'function') return 'a function';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

/** Postgres cannot store NUL and UTF-8 cannot hold a lone surrogate: both become U+FFFD everywhere. */
export function storableText(text: string): string {
  const wellFormed = text.toWellFormed();
  return wellFormed.includes('\0') ? wellFormed.replaceAll('\0', '\uFFFD') : wellFormed;
}

/** Free text, possibly empty. */
export function checkText(value: unknown, name: string): string {
  if (typeof value !== 'string') throw invalidArgument(name, 'a string', value);
  if (value.length > LIMITS.contentLength) {
    throw limitExceeded(
      name,
      value.length,
      LIMITS.contentLength,
      'Split it, or ingest it as a document.',
    );
  }
  return storableText(value);
}

export function checkContent(value: unknown, name: string): string {
  const content = checkText(value, name);
  if (!/\S/.test(content)) {
    throw new MemoryError('EMPTY_CONTENT', `${name} is empty. Give the text to remember.`);
  }
  return content;
}

export function checkQuery(value: unknown, name: string): string {
  if (typeof value === 'string' && value.length > LIMITS.queryLength) {
    throw limitExceeded(name, value.length, LIMITS.queryLength, 'Pass only the question.');
  }
  return checkText(value, name);
}

/** An identifier, possibly empty. It is never repaired, since that could make two users one. */
export function checkScopeId(value: unknown, name: string): string {
  if (typeof value !== 'string') throw invalidArgument(name, 'a string', value);
  if (value.length > LIMITS.nameLength) {
    throw limitExceeded(
      name,
      value.length,
      LIMITS.nameLength,
      'Use a shorter one, or a hash of it.',
    );
  }
  if (storableText(value) !== value) {
    throw invalidArgument(name, 'free of NUL characters and lone surrogates', value);
  }
  return value;
}

export function checkId(value: unknown, name: string): string {
  if (value === '') throw invalidArgument(name, 'a non-empty string', value);
  return checkScopeId(value, name);
}

/** A short text such as an author, a tag or an entity's name. */
export function checkLabel(value: unknown, name: string): string {
  return checkId(typeof value === 'string' ? storableText(value) : value, name);
}

/** Repeats are dropped. */
export function checkLabels(value: unknown, name: string): string[] {
  if (!Array.isArray(value)) throw invalidArgument(name, 'a list of strings', value);
  if (value.length > LIMITS.namesPerList) {
    throw limitExceeded(name, value.length, LIMITS.namesPerList, 'Keep the ones that matter.');
  }
  return [...new Set(Array.from(value, (item, index) => checkLabel(item, `${name}[${index}]`)))];
}

export function checkBoolean(value: unknown, name: string): boolean {
  if (typeof value !== 'boolean') throw invalidArgument(name, 'true or false', value);
  return value;
}

export function checkFraction(value: unknown, name: string): number {
  if (typeof value === 'number' && value >= 0 && value <= 1) return value;
  throw invalidArgument(name, 'a number from 0 to 1', value);
}

export function checkPositive(value: unknown, name: string): number {
  if (typeof value === 'number' && value > 0 && Number.isFinite(value)) return value;
  throw invalidArgument(name, 'a number above 0', value);
}

export function integerFrom(least: number): Check<number> {
  return (value, name) => {
    if (typeof value === 'number' && Number.isSafeInteger(value) && value >= least) return value;
    throw invalidArgument(name, `a whole number from ${least} up`, value);
  };
}

export function checkTime(value: unknown, name: string): number {
  const time = value instanceof Date ? value.getTime() : value;
  if (typeof time === 'number' && Math.abs(time) <= LATEST_DATE) return Math.round(time);
  throw invalidArgument(name, 'a Date or epoch milliseconds', value);
}

export function oneOf<const T extends string>(allowed: readonly T[]): Check<T> {
  return (value, name) => {
    const found = allowed.find((candidate) => candidate === value);
    if (found === undefined) throw invalidArgument(name, `one of ${allowed.join(', ')}`, value);
    return found;
  };
}

/** Only that it is a function can be checked; its signature is taken on trust. */
export function checkFunction<T extends (...args: never[]) => unknown>(
  value: unknown,
  name: string,
): T {
  if (typeof value !== 'function') throw invalidArgument(name, 'a function', value);
  return value as T;
}

/** One check for each key of an options object. */
export type Checks<T> = { [Key in keyof T]-?: Check<Exclude<T[Key], undefined>> };

/**
 * Checks an options object and drops its undefined values. An unknown key is an error, because a
 * mistyped `scopeId` that was ignored would show one user's memories to another.
 */
export function checkOptions<T>(options: unknown, checks: Checks<T>, prefix = ''): Partial<T> {
  const checked: Partial<T> = {};
  if (options === undefined) return checked;
  if (!isRecord(options))
    throw invalidArgument(prefix.slice(0, -1) || 'options', 'an object', options);
  for (const name of Object.keys(options)) {
    const value = options[name];
    if (value === undefined) continue;
    if (!Object.hasOwn(checks, name)) {
      throw new MemoryError(
        'INVALID_ARGUMENT',
        `Unknown option ${describe(prefix + name)}. The options are ${Object.keys(checks).join(', ')}.`,
      );
    }
    const key = name as keyof T;
    checked[key] = checks[key](value, prefix + name);
  }
  return checked;
}
