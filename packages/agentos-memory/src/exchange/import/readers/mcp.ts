import { checkLabel, invalidArgument } from '../../../base/input/checks.ts';
import { derivedId } from '../../records/derived-id.ts';
import type { Fields } from '../../records/sections.ts';
import { badRecord, type Entry, failedEntry, type RawRecord } from '../entry.ts';
import type { JsonItem } from '../json-stream.ts';
import { recordIn } from '../values.ts';

export function isMcpRecord({ type, entityType, relationType }: Fields): boolean {
  return (
    entityType !== undefined ||
    relationType !== undefined ||
    type === 'entity' ||
    type === 'relation'
  );
}

const entityId = (name: string) => derivedId('mcp', name);

/** The reference MCP memory server's graph. Each observation becomes a trace that names its entity. */
export async function* mcpEntries(items: AsyncIterable<JsonItem>): AsyncGenerator<Entry> {
  const relations: Entry[] = [];
  for await (const { position, value, error } of items) {
    const fields = recordIn(value);
    if (error) yield failedEntry(position, error);
    else if ('relationType' in fields || fields.type === 'relation')
      relations.push({ position, read: () => relation(fields) });
    else yield { position, read: () => entity(fields) };
  }
  yield* relations;
}

function entity(fields: Fields): RawRecord[] {
  if (!isMcpRecord(fields)) throw badRecord('It is neither an entity nor a relation.');
  const name = checkLabel(fields.name, 'name');
  const observations = fields.observations ?? [];
  if (!Array.isArray(observations) || observations.some((item) => typeof item !== 'string')) {
    throw invalidArgument('observations', 'a list of strings', observations);
  }
  const traces = (observations as string[])
    .filter((text) => text.trim())
    // "Likes tea" means nothing by itself, and would be one trace for everybody who does.
    .map(
      (text): RawRecord => [
        'traces',
        { content: `${name}: ${text}`, type: 'semantic', entities: [name] },
      ],
    );
  return [
    ['entities', { id: entityId(name), label: name, type: fields.entityType || undefined }],
    ...traces,
  ];
}

function relation(fields: Fields): RawRecord[] {
  const [from, to, type] = ['from', 'to', 'relationType'].map((key) =>
    checkLabel(fields[key], key),
  ) as [string, string, string];
  // The server lets a relation name an entity that it does not have.
  const ends = [from, to].map((label): RawRecord => ['entities', { id: entityId(label), label }]);
  const id = derivedId('mcp', from, type, to);
  return [...ends, ['relations', { id, sourceId: entityId(from), targetId: entityId(to), type }]];
}
