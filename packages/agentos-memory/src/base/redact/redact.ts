import { isRecord } from '../input/checks.ts';
import { isSecretSetting, SECRET_RULES } from './secrets.ts';

const REDACTED = '[redacted]';

/** Replaces API keys, tokens, private keys and passwords. A second pass changes nothing more. */
export function redactSecrets(text: string): string {
  return SECRET_RULES.reduce(
    (redacted, { pattern, confirm }) =>
      redacted.replace(pattern, (match: string, group: unknown) => {
        const lead = typeof group === 'string' ? group : '';
        return (confirm?.(match.slice(lead.length), lead) ?? true) ? lead + REDACTED : match;
      }),
    text,
  );
}

/** A copy of a JSON value with every string redacted, also one that only its key gives away. */
export function redactJson<T>(value: T, key = ''): T {
  if (typeof value === 'string') {
    return (value && isSecretSetting(key, value) ? REDACTED : redactSecrets(value)) as T;
  }
  if (Array.isArray(value)) return value.map((item) => redactJson(item, key)) as T;
  if (!isRecord(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([name, item]) => [name, redactJson(item, name)]),
  ) as T;
}

interface Redactable {
  content?: string;
  title?: string;
  tags?: string[];
  entities?: string[];
  metadata?: Record<string, unknown>;
  properties?: Record<string, unknown>;
}

/** A copy of what is about to be stored, with its free text redacted. Ids stay as they are. */
export function redactFields<T extends Redactable>(fields: T): T {
  const { content, title, tags, entities, metadata, properties } = fields;
  return {
    ...fields,
    ...(content && { content: redactSecrets(content) }),
    ...(title && { title: redactSecrets(title) }),
    ...(tags && { tags: [...new Set(tags.map(redactSecrets))] }),
    ...(entities && { entities: [...new Set(entities.map(redactSecrets))] }),
    ...(metadata && { metadata: redactJson(metadata) }),
    ...(properties && { properties: redactJson(properties) }),
  };
}
