import { dayAndClockOf } from '../base/time-zone.ts';
import { statedTimeOf } from '../store/model/stored-trace.ts';
import type { MemoryTrace, TraceSource } from '../store/model/trace.ts';

// How much of `2026-03-03 19:00:05.120` follows the date: nothing, minutes, seconds, or all.
const PRECISIONS = [0, 5, 8, 12];
const LONGEST_TITLE = 200;
const LINE_BREAK = /\r\n|[\n\v\f\r\u0085\u2028\u2029]/g;

function clockOf(ms: number): string {
  const [minutes, seconds] = [Math.floor(ms / 60_000), Math.floor(ms / 1000) % 60];
  const padded = (value: number) => String(value).padStart(2, '0');
  return `${Math.floor(minutes / 60)}:${padded(minutes % 60)}:${padded(seconds)}`;
}

/** Where in its document a chunk is, such as `['Setup', 'p. 4']` or `['Costs', 'row 7']`. */
export function placeInSource(source: TraceSource): string[] {
  const { sheet, chapter, heading, page, slide, row, cell, startMs } = source;
  const numbered = Object.entries({ 'p.': page, slide, row, cell }).map(
    ([unit, number]) => number !== undefined && `${unit} ${number}`,
  );
  const parts = [
    sheet,
    chapter,
    heading,
    ...numbered,
    startMs !== undefined && `at ${clockOf(startMs)}`,
  ];
  return [...new Set(parts.filter((part) => typeof part === 'string'))];
}

/** Says when, and then by whom and in what, a trace was written. */
export function labelOf(
  { author, source, metadata: { title } }: Pick<MemoryTrace, 'author' | 'source' | 'metadata'>,
  when: string,
): string {
  const where = source
    ? [source.uri, ...placeInSource(source)]
    : [typeof title === 'string' && title.slice(0, LONGEST_TITLE)];
  return [when, author, ...where].filter(Boolean).join(', ');
}

/** Later lines are indented, so that no text can pass for an item of its own or a heading. */
export function listItem(label: string, text: string): string {
  return `- [${label.replace(LINE_BREAK, ' ')}] ${text.trim().replace(LINE_BREAK, '\n  ')}`;
}

/**
 * Gives a function that labels traces with their date, author and source. Statements of one day
 * also get as much of their time as shows which is the later.
 */
export function labelsFor(timeZone: string): (traces: readonly MemoryTrace[]) => string[] {
  const stamps = new Map<MemoryTrace, { day: string; clock: string }>();
  const stampOf = (trace: MemoryTrace) => {
    const stamp = stamps.get(trace) ?? dayAndClockOf(statedTimeOf(trace), timeZone);
    stamps.set(trace, stamp);
    return stamp;
  };
  return (traces) => {
    const statements = traces.filter(({ source }) => !source);
    return traces.map((trace) => {
      const { day, clock } = stampOf(trace);
      // A question and its answer need no clock: they stand in their order.
      const rivals = statements
        .filter(
          ({ author, threadId }) =>
            !threadId || threadId !== trace.threadId || author === trace.author,
        )
        .map(stampOf)
        .filter((other) => !trace.source && other.day === day && other.clock !== clock);
      const precision = PRECISIONS.find((length) =>
        rivals.every((other) => other.clock.slice(0, length) !== clock.slice(0, length)),
      );
      return labelOf(trace, `${day} ${clock.slice(0, precision)}`.trimEnd());
    });
  };
}
