import { isRecord } from '../../base/input/checks.ts';
import { redactJson } from '../../base/redact/redact.ts';
import type { Fields } from './sections.ts';

/** The fields that people write. An id is never changed, since that could make two records one. */
const FREE_FIELDS = [
  'content',
  'title',
  'heading',
  'sheet',
  'chapter',
  'label',
  'query',
  'tags',
  'entities',
  'metadata',
  'properties',
  'toolCalls',
];

/** A copy of a record of any section, which has not been checked yet, without its secrets. */
export function redactRecord(record: Fields): Fields {
  const copy = { ...record };
  for (const name of FREE_FIELDS) if (name in copy) copy[name] = redactJson(copy[name]);
  if (isRecord(copy.source)) copy.source = redactRecord(copy.source);
  if (Array.isArray(copy.earlier)) {
    copy.earlier = copy.earlier.map((item) => (isRecord(item) ? redactRecord(item) : item));
  }
  return copy;
}
