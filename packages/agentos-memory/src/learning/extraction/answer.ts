import { MemoryError } from '../../base/errors.ts';
import { isRecord, storableText } from '../../base/input/checks.ts';
import { keywordsOf } from '../../base/text/analyser.ts';
import { CLOCK_SKEW_MS } from '../../base/time.ts';
import { type StoredTrace, statedTimeOf } from '../../store/model/stored-trace.ts';
import type { MemoryType } from '../../store/model/trace.ts';
import { type Batch, factsById, isUserTurn, shownText, turnsById } from './prompt.ts';

export interface StatedRelation {
  source: string;
  type: string;
  target: string;
}

/** A fact from a model's answer, held to what the model may do. */
export interface Fact {
  content: string;
  type: MemoryType;
  turns: StoredTrace[];
  statedAt: number;
  supersedes: StoredTrace | undefined;
  entities: { label: string; type: string }[];
  relations: StatedRelation[];
}

const MOST_FACTS = 30;
const MOST_PER_FACT = 10;
const LONGEST_FACT = 1_000;
const LONGEST_NAME = 100;
const MOST_ATTEMPTS_TO_PARSE = 20;
const ENTITY_TYPES = ['person', 'place', 'organization', 'project'];

const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : [value]);

function textOf(value: unknown, longest: number): string | undefined {
  const text = typeof value === 'string' ? storableText(value).trim() : '';
  return text !== '' && text.length <= longest ? text : undefined;
}

/** Models put their JSON in fences, or after their reasoning. */
function itemsIn(answer: string): unknown[] | undefined {
  const text = answer.trimStart().replace(/^<think>.*?<\/think>/s, '');
  let attempts = 0;
  for (const { 0: open, index } of text.matchAll(/[[{]/g)) {
    if (++attempts > MOST_ATTEMPTS_TO_PARSE) break;
    try {
      const json = JSON.parse(text.slice(index, text.lastIndexOf(open === '{' ? '}' : ']') + 1));
      // A list that does not open the JSON is a piece of something broken.
      const items = open === '{' ? json.facts : attempts === 1 && json;
      if (Array.isArray(items)) return items;
    } catch {}
  }
  return undefined;
}

export function relationsIn(value: unknown): StatedRelation[] {
  return listOf(value)
    .filter(isRecord)
    .flatMap((item) => {
      const [source, type, target] = [item.source, item.type, item.target].map((each) =>
        textOf(each, LONGEST_NAME),
      );
      if (!source || !type || !target || source === target) return [];
      return { source, type: type.toLowerCase().replace(/\s+/g, '_'), target };
    })
    .slice(0, MOST_PER_FACT);
}

function entitiesIn(value: unknown): Fact['entities'] {
  return listOf(value)
    .flatMap((item) => {
      const label = textOf(isRecord(item) ? item.name : item, LONGEST_NAME);
      const type = ENTITY_TYPES.find((each) => isRecord(item) && item.type === each);
      return label ? { label, type: type ?? 'concept' } : [];
    })
    .slice(0, MOST_PER_FACT);
}

/**
 * A purge must find every fact that holds a turn's words, whatever the model cites. So a fact also
 * rests on any turn that has a word of it which the cited ones lack.
 */
function turnsBehind(content: string, cited: unknown, batch: Batch): StoredTrace[] {
  const byId = turnsById(batch);
  const named = listOf(cited).flatMap((id) => byId.get(String(id)) ?? []);
  const sure = named.length > 0 ? named : batch.turns;
  const explained = new Set(sure.flatMap((turn) => keywordsOf(shownText(turn))));
  const rest = new Set(keywordsOf(content).filter((term) => !explained.has(term)));
  return [...byId.values()].filter(
    (turn) => sure.includes(turn) || keywordsOf(shownText(turn)).some((term) => rest.has(term)),
  );
}

function factIn(item: unknown, batch: Batch): Fact | undefined {
  const fields = isRecord(item) ? item : { content: item };
  const content = textOf(fields.content, LONGEST_FACT);
  if (!content) return undefined;
  const turns = turnsBehind(content, fields.turns, batch);
  const statedAt = Math.max(...turns.map(statedTimeOf));
  // An assistant may be repeating a web page, so its words alone set no rule and overturn nothing.
  const isUsers = turns.some(isUserTurn);
  const earlier = factsById(batch).get(String(fields.supersedes));
  const maySupersede =
    isUsers && earlier && !earlier.pinned && statedTimeOf(earlier) <= statedAt + CLOCK_SKEW_MS;
  const types: MemoryType[] = isUsers ? ['procedural', 'prospective'] : [];
  const relations = relationsIn(fields.relations);
  const ends = relations.flatMap(({ source, target }) => [source, target]);
  return {
    content,
    type: types.find((type) => type === fields.type) ?? 'semantic',
    turns,
    statedAt,
    supersedes: maySupersede ? earlier : undefined,
    entities: [
      ...entitiesIn(fields.entities),
      ...ends.map((label) => ({ label, type: 'concept' })),
    ],
    relations,
  };
}

/** The facts in an answer. It throws for one that is not as the prompt asks, and quotes none of it. */
export function factsIn(answer: unknown, batch: Batch, clean: <T>(value: T) => T): Fact[] {
  const items = typeof answer === 'string' ? itemsIn(answer) : undefined;
  const facts = items?.slice(0, MOST_FACTS).flatMap((item) => factIn(clean(item), batch) ?? []);
  if (facts && (facts.length > 0 || items?.length === 0)) return facts;
  throw new MemoryError(
    'EXTRACTION_FAILED',
    'The answer is not text with the JSON that the prompt asks for. A larger model may do better.',
  );
}
