import {
  excerptOf,
  type MemoryTrace,
  type Owner,
  placeInSource,
  type ScoredTrace,
} from '@tracekeep/agentos-memory';
import { dayWriter } from '../settings/time-zone.ts';
import { colour } from '../terminal/colour.ts';
import { fields, headed } from '../terminal/table.ts';
import { inert, moment, oneLine, shorten } from '../terminal/text.ts';

const EXCERPT_LENGTH = 400;

function sourceOf({ source }: MemoryTrace): string | undefined {
  if (!source) return undefined;
  const place = placeInSource(source).flatMap((part) => part.split(' > '));
  return oneLine([source.uri, ...place].join(' › '));
}

export function ownerOf({ scope, scopeId }: Owner): string {
  return scopeId ? `${scope} ${oneLine(scopeId)}` : scope;
}

function stateOf(trace: MemoryTrace): string {
  return trace.forgetReason ?? (trace.validTo === undefined ? 'current' : 'replaced');
}

/** The passage that matches best, with the matches marked. */
async function excerpt(trace: MemoryTrace, query: string, length: number): Promise<string> {
  const { text, spans } = await excerptOf(trace, query, { length });
  let marked = '';
  let done = 0;
  for (const { start, end } of spans) {
    marked += inert(text.slice(done, start)) + colour.mark(inert(text.slice(start, end)));
    done = end;
  }
  return marked + inert(text.slice(done));
}

export async function hitsView(hits: readonly ScoredTrace[], query: string): Promise<string[]> {
  const excerpts = await Promise.all(
    hits.map(({ trace }) => excerpt(trace, query, EXCERPT_LENGTH)),
  );
  const day = dayWriter();
  const width = String(hits.length).length + 1;
  const indent = ' '.repeat(width + 1);
  return hits.flatMap(({ trace, score, explanation }, index) => {
    const facts = [
      oneLine(trace.id),
      `score ${score.toFixed(2)}`,
      day(trace.occurredAt ?? trace.createdAt),
      trace.author && oneLine(trace.author),
      trace.scopeId && ownerOf(trace),
      ...trace.tags.map((tag) => `#${oneLine(tag)}`),
    ];
    const source = sourceOf(trace);
    const shares = Object.entries(explanation ?? {})
      .filter(([, share]) => Math.abs(share) >= 0.005)
      .map(([signal, share]) => `${signal} ${share < 0 ? '' : '+'}${share.toFixed(2)}`);
    return [
      ...(index > 0 ? [''] : []),
      `${colour.bold(`${index + 1}.`.padStart(width))} ${excerpts[index]}`,
      ...(source ? [indent + colour.cyan(source)] : []),
      indent + colour.dim(facts.filter(Boolean).join(' · ')),
      ...(explanation ? [indent + colour.dim(`why: ${shares.join(', ')}`)] : []),
    ];
  });
}

export async function listView(traces: readonly MemoryTrace[]): Promise<string[]> {
  const day = dayWriter();
  const room = Math.max(30, (process.stdout.columns || 160) - 60);
  const excerpts = await Promise.all(traces.map((trace) => excerpt(trace, '', room - 1)));
  return headed(
    ['ID', 'DATE', 'TYPE', 'STRENGTH', 'CONTENT'],
    traces.map((trace, index) => [
      colour.dim(oneLine(trace.id)),
      day(trace.occurredAt ?? trace.createdAt),
      trace.type,
      trace.forgetReason ?? trace.strength.toFixed(2),
      excerpts[index] ?? '',
    ]),
  );
}

export function traceView(trace: MemoryTrace): string[] {
  const metadata = JSON.stringify(trace.metadata);
  return [
    inert(trace.content),
    '',
    ...fields({
      id: oneLine(trace.id),
      version: `${trace.version}, ${stateOf(trace)}`,
      type: trace.type,
      owner: ownerOf(trace),
      author: oneLine(trace.author ?? ''),
      thread: oneLine(trace.threadId ?? ''),
      source: sourceOf(trace),
      tags: oneLine(trace.tags.join(', ')),
      entities: oneLine(trace.entities.join(', ')),
      metadata: metadata !== '{}' && inert(metadata),
      strength: `${trace.strength.toFixed(2)}${trace.pinned ? ', pinned' : ''}`,
      occurred: trace.occurredAt !== undefined && moment(trace.occurredAt),
      created: moment(trace.createdAt),
      'superseded by': oneLine(trace.supersededBy ?? ''),
      'merged into': oneLine(trace.mergedInto ?? ''),
    }),
  ];
}

export function historyView(versions: readonly MemoryTrace[]): string[] {
  return headed(
    ['FROM', 'ID', 'VERSION', 'STATE', 'CONTENT'],
    versions.map((trace) => [
      moment(trace.validFrom),
      colour.dim(oneLine(trace.id)),
      String(trace.version),
      stateOf(trace),
      shorten(oneLine(trace.content), EXCERPT_LENGTH),
    ]),
  );
}
