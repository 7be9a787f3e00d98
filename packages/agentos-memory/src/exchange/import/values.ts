import { isTracekeepError } from '@tracekeep/sql-storage-core';
import { isRecord } from '../../base/input/checks.ts';
import type { Fields } from '../records/sections.ts';
import { readDate } from './dates.ts';

// Other programs' JSON has no fixed shape. Each of these gives nothing for a value of another kind.

export const textIn = (value: unknown): string | undefined =>
  typeof value === 'string' && value.trim() ? value : undefined;

export const recordIn = (value: unknown): Fields => (isRecord(value) ? value : {});

export const listIn = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

/** Exports have null and zero times. */
export function timeIn(value: unknown): number | undefined {
  try {
    return value ? readDate(value, 'The time') : undefined;
  } catch (error) {
    if (isTracekeepError(error)) return undefined;
    throw error;
  }
}

/** What a text holds if it is JSON, and otherwise the value itself. */
export function embeddedJson(value: unknown): unknown {
  try {
    return typeof value === 'string' ? JSON.parse(value) : value;
  } catch {
    return value;
  }
}
