import { type MemoryTrace, matchSpans, type ScoredTrace } from '@tracekeep/agentos-memory';
import { colour } from '../terminal/colour.ts';
import { fields, headed } from '../terminal/table.ts';
import { day, inert, moment, oneLine, shorten } from '../terminal/text.ts';

const EXCERPT_LENGTH = 400;

function sourceOf({ source }: MemoryTrace): string | undefined {
  if (!source) return undefined;
  const page = source.page === undefined ? undefined : `page ${source.page}`;
  return oneLine([source.uri, source.heading, page].filter(Boolean).join(' › '));
}

function ownerOf({ scope, scopeId }: MemoryTrace): string {
  return scopeId ? `${scope} ${oneLine(scopeId)}` : scope;
}

function stateOf(trace: MemoryTrace): string {
  return trace.forgetReason ?? (trace.validTo === undefined ? 'current' : 'replaced');
}

/** The stretch of a long text that holds the most matches, with the matches marked. */
function excerpt(content: string, query: string): string {
  // The rule under a Markdown table's header would fill the excerpt and say nothing.
  let text = oneLine(content).replace(/\|( ?:?-{3,}:? ?\|)+ ?/g, '');
  const starts = matchSpans(text, query)
    .slice(0, 500)
    .map(({ start }) => start);
  const matchesFrom = (from: number) =>
    starts.filter((start) => start >= from && start < from + EXCERPT_LENGTH - 80).length;
  const best = starts.reduce(
    (most, start) => (matchesFrom(start) > matchesFrom(most) ? start : most),
    0,
  );
  if (text.length > EXCERPT_LENGTH && best > 60) {
    const space = text.indexOf(' ', best - 60);
    text = `…${text.slice(space >= 0 && space < best ? space + 1 : best)}`;
  }
  text = shorten(text, EXCERPT_LENGTH);

  let marked = '';
  let done = 0;
  for (const { start, end } of matchSpans(text, query)) {
    marked += text.slice(done, start) + colour.mark(text.slice(start, end));
    done = end;
  }
  return marked + text.slice(done);
}

export function hitsView(hits: readonly ScoredTrace[], query: string): string[] {
  if (hits.length === 0) return ['No memory matches.'];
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
      `${colour.bold(`${index + 1}.`.padStart(width))} ${excerpt(trace.content, query)}`,
      ...(source ? [indent + colour.cyan(source)] : []),
      indent + colour.dim(facts.filter(Boolean).join(' · ')),
      ...(explanation ? [indent + colour.dim(`why: ${shares.join(', ')}`)] : []),
    ];
  });
}

export function listView(traces: readonly MemoryTrace[]): string[] {
  if (traces.length === 0) return ['No memories.'];
  const room = Math.max(30, (process.stdout.columns || 160) - 60);
  return headed(
    ['ID', 'DATE', 'TYPE', 'STRENGTH', 'CONTENT'],
    traces.map((trace) => [
      colour.dim(oneLine(trace.id)),
      day(trace.occurredAt ?? trace.createdAt),
      trace.type,
      trace.forgetReason ?? trace.strength.toFixed(2),
      shorten(oneLine(trace.content), room),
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
