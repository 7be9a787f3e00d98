import { isTracekeepError } from '@tracekeep/sql-storage-core';
import { checkFraction, invalidArgument, isRecord, oneOf } from '../../base/input/checks.ts';
import { MEMORY_SCOPES, MEMORY_TYPES } from '../../store/model/trace.ts';
import { itemsListedIn } from '../files/listed.ts';
import type { DateOrder } from '../jobs/options.ts';
import type { Fields } from '../records/sections.ts';
import { orderOf, readDate } from './dates.ts';
import { badRecord } from './entry.ts';
import { embeddedJson } from './values.ts';

type Convert = (value: unknown, name: string, order: DateOrder | undefined) => unknown;

const YES = /^(true|yes|y|1|x|on|wahr|vrai|verdadero)$/i;
const NO = /^(false|no|n|0|off|falsch|faux|falso)$/i;

const asWritten: Convert = (value) => (typeof value === 'number' ? String(value) : value);

function text(value: unknown, name: string): string {
  if (typeof value === 'string' || typeof value === 'number') return String(value).trim();
  throw invalidArgument(name, 'text', value);
}

function choice(allowed: readonly string[]): Convert {
  return (value, name) => oneOf(allowed)(text(value, name).toLowerCase(), name);
}

function fraction(value: unknown, name: string): number {
  const [, number, percent] =
    /^(\+?\d*[.,]?\d+(?:e[+-]?\d+)?)\s*(%?)$/i.exec(text(value, name).slice(0, 40)) ?? [];
  return checkFraction(
    number ? Number(number.replace(',', '.')) / (percent ? 100 : 1) : value,
    name,
  );
}

function flag(value: unknown, name: string): boolean {
  const word = typeof value === 'boolean' ? String(value) : text(value, name);
  if (YES.test(word) || NO.test(word)) return YES.test(word);
  throw invalidArgument(name, 'true or false', value);
}

function list(value: unknown, name: string): unknown[] {
  const given = embeddedJson(value);
  if (Array.isArray(given)) return given.flatMap((item) => asWritten(item, name, undefined) ?? []);
  return itemsListedIn(text(value, name));
}

function object(value: unknown, name: string): unknown {
  const given = embeddedJson(value);
  if (isRecord(given)) return given;
  throw invalidArgument(name, 'a JSON object', value);
}

/** Each field of a trace, how it is read, and its other names. */
const FIELDS: [field: string, convert: Convert, ...aliases: string[]][] = [
  ['content', asWritten],
  ['id', text],
  ['type', choice(MEMORY_TYPES)],
  ['scope', choice(MEMORY_SCOPES)],
  ['scopeId', asWritten, 'userid'],
  ['tags', list, 'tag'],
  ['entities', list],
  ['metadata', object],
  ['importance', fraction],
  ['baseStrength', fraction, 'strength'],
  ['pinned', flag],
  ['deleted', flag, 'forgotten'],
  ['author', text],
  ['threadId', text, 'thread'],
  ['occurredAt', readDate, 'occurred', 'date', 'timestamp'],
  ['createdAt', readDate, 'created'],
  ['updatedAt', readDate, 'updated', 'modified'],
  ['forgottenAt', readDate],
  ['expiresAt', readDate],
  ['restatedAt', readDate],
  ['dedup', flag],
];

const BY_NAME = new Map(
  FIELDS.flatMap(([field, convert, ...aliases]) =>
    [field.toLowerCase(), ...aliases].map((name) => [name, { field, convert }] as const),
  ),
);

const lookUp = (name: string) => BY_NAME.get(name.toLowerCase().replace(/[\s_-]/g, ''));

/** The field that a column or a key names, in any case and with any separators. */
export function fieldNamed(name: string): string | undefined {
  return lookUp(name)?.field;
}

/**
 * A trace from fields that a person or another program wrote. Unknown ones become metadata, as do,
 * when `lenient`, known ones that mean something else there, such as a note's `type: meeting`.
 */
export function looseTrace(given: Fields, order: DateOrder | undefined, lenient = false): Fields {
  const fields: Fields = {};
  const others: [string, unknown][] = [];
  for (const [name, value] of Object.entries(given)) {
    const known = lookUp(name);
    const blank =
      value === null || value === undefined || (typeof value === 'string' && !value.trim());
    if (blank && known?.field !== 'content' && (known?.field !== 'scopeId' || !value)) continue;
    try {
      if (known && !(known.field in fields))
        fields[known.field] = known.convert(value, name, order);
      else others.push([name, value]);
    } catch (error) {
      if (!lenient || !isTracekeepError(error) || orderOf(value) === 'ambiguous') throw error;
      others.push([name, value]);
    }
  }
  if (!('content' in fields)) throw badRecord('It has no content.');
  const { deleted, ...trace } = fields;
  if (deleted || trace.forgottenAt !== undefined) trace.forgetReason = 'forgotten';
  if (others.length > 0)
    trace.metadata = { ...Object.fromEntries(others), ...Object(trace.metadata) };
  return trace;
}

/**
 * Gives the order of day and month for a record. At the first date that needs one, it looks through
 * the whole source for dates that prove it.
 */
export function dateOrderFinder(
  given: DateOrder | undefined,
  everyRecord: () => AsyncIterable<Fields>,
): (record: Fields) => Promise<DateOrder | undefined> | DateOrder | undefined {
  const ordersIn = (record: Fields) =>
    Object.keys(record).map((name) => lookUp(name)?.convert === readDate && orderOf(record[name]));
  const search = async () => {
    const proven = new Set<DateOrder>();
    try {
      for await (const record of everyRecord()) {
        for (const order of ordersIn(record)) if (order && order !== 'ambiguous') proven.add(order);
      }
    } catch (error) {
      // The reading proper comes to the same fault, and reports it.
      if (!isTracekeepError(error)) throw error;
    }
    return proven.size === 1 ? [...proven][0] : undefined;
  };
  let found: Promise<DateOrder | undefined> | undefined;
  return (record) => {
    if (given || !ordersIn(record).includes('ambiguous')) return given;
    found ??= search();
    return found;
  };
}
