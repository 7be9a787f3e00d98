import type { TokenCounter } from '../../recall/context.ts';
import { listItem } from '../../recall/labels.ts';
import type { StoredTrace } from '../../store/model/stored-trace.ts';

/** One item of a briefing: a trace, or the part of it that matters. */
export interface Entry {
  trace: StoredTrace;
  text: string;
  /** Its place within its section. */
  time: number;
  label: string;
}

export interface Section {
  heading: string;
  /** The most wanted first. */
  entries: readonly Entry[];
  /** How much of the remaining budget it may take before the later sections have had their turn. */
  share: number;
}

/** A shorter piece of a text says nothing. */
const SHORTEST_CUT = 24;

export function clipped(text: string, length: number): string {
  if (text.length <= length) return text;
  return `${text.slice(0, length).replace(/\s+\S{0,20}$|[\ud800-\udbff]$/, '')}…`;
}

const lineOf = ({ label, text }: Entry) => listItem(label, text);

function cutToFit(entry: Entry, fits: (entry: Entry) => boolean): Entry | undefined {
  for (let length = entry.text.length * 0.8; length >= SHORTEST_CUT; length *= 0.8) {
    const cut = { ...entry, text: clipped(entry.text, Math.floor(length)) };
    if (fits(cut)) return cut;
  }
  return undefined;
}

/** Fills the sections within the budget. Each lists the earlier entries first. */
export function layOut(
  sections: readonly Section[],
  maxTokens: number,
  countTokens: TokenCounter,
): { text: string; traces: StoredTrace[] } {
  const filled = sections.map((section) => ({ ...section, shown: new Map<Entry, Entry>() }));
  const isShown = ({ trace, text }: Entry) =>
    filled.some(({ shown }) =>
      [...shown.keys()].some((other) => other.trace.id === trace.id && other.text.includes(text)),
    );
  let left = maxTokens;
  for (const isLastRound of [false, true]) {
    for (const { heading, entries, share, shown } of filled) {
      const reserved = isLastRound ? 0 : left * (1 - share);
      const cost = (entry: Entry) =>
        countTokens(`\n${lineOf(entry)}`) + (shown.size > 0 ? 0 : countTokens(`\n\n${heading}:`));
      const fits = (entry: Entry) => cost(entry) <= left - reserved;
      for (const entry of entries) {
        if (isShown(entry)) continue;
        // Only a section's first entry is ever cut, and only where it could not be whole later.
        const mayCut = shown.size === 0 && (isLastRound || cost(entry) > left);
        const fitting = fits(entry) ? entry : mayCut && cutToFit(entry, fits);
        if (!fitting) continue;
        left -= cost(fitting);
        shown.set(entry, fitting);
      }
    }
  }

  const parts = filled
    .filter(({ shown }) => shown.size > 0)
    .map(({ heading, shown }) => ({
      heading,
      entries: [...shown.values()].sort(
        (a, b) => a.time - b.time || a.trace.arrival - b.trace.arrival,
      ),
    }));
  const traces = parts.flatMap(({ entries }) => entries.map(({ trace }) => trace));
  return {
    text: parts
      .map(({ heading, entries }) => [`${heading}:`, ...entries.map(lineOf)].join('\n'))
      .join('\n\n'),
    traces: [...new Map(traces.map((trace) => [trace.id, trace])).values()],
  };
}
