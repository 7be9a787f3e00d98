import {
  MEMORY_SCOPES,
  MEMORY_TYPES,
  type Metadata,
  type Owner,
  parseTime,
  type TraceChanges,
  type TraceFilter,
  type WriteSettings,
} from '@tracekeep/agentos-memory';
import { z } from 'zod';
import { currentTimeZone } from '../../settings/time-zone.ts';

// What several requests have in common. The library checks lengths and ranges.

/** A schema for each of the library's options, so that a further one cannot be overlooked. */
type Fields<Options> = {
  [Name in keyof Options]-?: z.ZodOptional<z.ZodType<Exclude<Options[Name], undefined>>>;
};

type Optional<Value> = z.ZodOptional<z.ZodType<Value>>;

const MOST_PER_PAGE = 2000;

const timeOrText = z
  .union([z.number(), z.string()])
  .describe('Epoch milliseconds, or ISO 8601 such as 2026-03-31T14:30Z');

export const text: Optional<string> = z.string().optional();
export const texts: Optional<string[]> = z.array(z.string()).optional();
export const flag: Optional<boolean> = z.boolean().optional();
export const amount: Optional<number> = z.int().min(0).optional();
export const fraction: Optional<number> = z.number().min(0).max(1).optional();
export const limit: Optional<number> = z.int().min(0).max(MOST_PER_PAGE).optional();
export const anyObject: z.ZodType<Metadata> = z.record(z.string(), z.unknown());

export const time: Optional<number> = timeOrText
  .transform((value, { issues }) => {
    const read = typeof value === 'number' ? value : parseTime(value, currentTimeZone());
    if (read !== undefined) return read;
    issues.push({ code: 'custom', message: 'Give a date such as 2026-03-31', input: value });
    return z.NEVER;
  })
  .optional();

export const OWNER: Fields<Owner> = {
  scope: z.enum(MEMORY_SCOPES).optional().describe('The kind of owner'),
  scopeId: text.describe("The owner, such as a user's id. An issued token implies its own"),
};

/** Names one memory, entity, relation or document. */
export const ONE: Fields<Owner> & { id: z.ZodString } = { id: z.string(), ...OWNER };

export const SETTINGS: Fields<WriteSettings> = {
  redact: flag.describe('Replaces keys, tokens and passwords before anything is stored'),
  link: flag.describe('Links the people, places and things that the text names'),
};

export const CHANGES: Fields<TraceChanges> = {
  content: text,
  type: z.enum(MEMORY_TYPES).optional(),
  tags: texts,
  entities: texts,
  metadata: anyObject.optional(),
  importance: fraction,
  pinned: flag,
  author: text,
  threadId: text,
  occurredAt: time,
  expiresAt: time.unwrap().nullable().optional(),
};

export const FILTER: Fields<TraceFilter> = {
  ...OWNER,
  owners: z
    .array(z.strictObject({ scope: OWNER.scope, scopeId: z.string() }))
    .optional()
    .describe('Any of these, such as a user and their organization'),
  type: CHANGES.type,
  tags: texts.describe('Only with all of these'),
  filter: (anyObject as z.ZodType<NonNullable<TraceFilter['filter']>>)
    .optional()
    .describe('Conditions on metadata, such as {"year":{"$gte":2024}}'),
  author: text,
  threadId: text,
  documentId: text,
  minStrength: fraction,
  after: timeOrText.optional(),
  before: timeOrText.optional(),
  asOf: timeOrText.optional(),
  timeZone: text.describe('Where dates and a query\'s "today" are meant. Default: the server\'s'),
};
