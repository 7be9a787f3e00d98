import { MemoryError } from '../../base/errors.ts';
import { type Checks, checkFunction } from '../../base/input/checks.ts';
import { LIMITS } from '../../base/input/limits.ts';
import type { Brain, Write, WriteListener } from '../../store/brain/brain.ts';
import { partWith } from '../../store/brain/config.ts';
import { labelKey } from '../../store/graph/entity-rows.ts';
import { isCurrent, type StoredTrace } from '../../store/model/stored-trace.ts';
import { changeTraces } from '../../store/traces/mutations.ts';
import { currentTraces } from '../../store/traces/select.ts';
import {
  type CheckedFilter,
  checkFilter,
  FILTER_CHECKS,
  type TraceFilter,
  traceFilterSql,
} from '../../store/traces/trace-filter.ts';
import { NamedEntities } from './named-entities.ts';

interface Progress {
  onProgress?: (done: number, total: number) => void;
}

export interface LinkOptions extends TraceFilter, Progress {
  /** Stops between two transactions. What is linked by then stays. */
  signal?: AbortSignal;
}

export interface LinkResult {
  /** How many traces were read, and how many of them gained a name. */
  read: number;
  linked: number;
}

const CHECKS: Checks<CheckedFilter & Pick<LinkOptions, 'onProgress' | 'signal'>> = {
  ...FILTER_CHECKS,
  onProgress: checkFunction,
  signal: partWith<AbortSignal>('throwIfAborted', 'an AbortSignal'),
};

const MOST_NAMES = 24;
const TRACES_PER_WRITE = 250;

/**
 * The `entities` that each trace should have, for those that lack some. They are set in place and
 * make no version: being words of the text, they change neither the trace nor its keywords.
 */
async function withNames(
  write: Write,
  traces: readonly StoredTrace[],
): Promise<Map<StoredTrace, string[]>> {
  const { namesIn } = await import('./names.ts');
  const found = traces.map((trace) => {
    const { scope, scopeId, content, entities } = trace;
    const room = Math.min(MOST_NAMES, LIMITS.namesPerList - entities.length);
    const names = namesIn(content).map((name) => ({ ...name, scope, scopeId }));
    const sure = names.filter(({ type }) => type !== undefined);
    const wanted = new Set(
      [...new Set([...sure, ...names].map(({ label }) => label))].slice(0, room),
    );
    return { trace, names: names.filter(({ label }) => wanted.has(label)) };
  });
  const named = await NamedEntities.resolve(
    write,
    found.flatMap(({ names }) => names),
  );

  const grown = new Map<StoredTrace, string[]>();
  for (const { trace, names } of found) {
    const keys = new Set(trace.entities.map(labelKey));
    const more = names
      .map(({ label }) => label)
      .filter(
        (label) =>
          named.find(trace, label) && !keys.has(labelKey(label)) && keys.add(labelKey(label)),
      );
    if (more.length > 0) grown.set(trace, [...trace.entities, ...more]);
  }
  return grown;
}

/** Adds the names in new traces to their `entities`. It must listen before the graph does. */
export function linkNames(byDefault: boolean): WriteListener {
  return {
    async beforeCommit(write: Write): Promise<void> {
      if (!(write.link ?? byDefault) || write.added.length === 0) return;
      const ended = new Set(
        [...write.changed.filter((row) => !isCurrent(row, write.now)), ...write.erased].map(
          ({ key }) => key,
        ),
      );
      const added = write.added.filter(
        (trace) => isCurrent(trace, write.now) && !ended.has(trace.key),
      );
      const sql = `UPDATE ${write.brain.tables.traces} SET entities = ? WHERE key = ?`;
      for (const [trace, entities] of await withNames(write, added)) {
        trace.entities = entities;
        await write.db.run(sql, [JSON.stringify(entities), trace.key]);
      }
    },
  };
}

/** Links the names in the traces that are stored already. A second run adds nothing. */
export async function linkEntities(
  brain: Brain,
  hasGraph: boolean,
  options?: LinkOptions,
): Promise<LinkResult> {
  const { onProgress, signal, ...filter } = checkFilter(brain, options, CHECKS);
  if (!hasGraph) {
    throw new MemoryError('DISABLED', 'The graph is off. Open the memory without graph: false.');
  }
  const { sql, parameters } = traceFilterSql(brain, filter, Date.now());
  const rows = await brain.db.all<{ id: string }>(
    `SELECT t.id FROM ${brain.tables.traces} t WHERE ${sql} ORDER BY t.key`,
    parameters,
  );
  const linked = new Set<string>();
  async function linkPage(write: Write, ids: string[]): Promise<void> {
    const traces = await currentTraces(brain, write.db, ids);
    for (const [{ id, key }, entities] of await withNames(write, traces)) {
      const where = { sql: 'key = ?', parameters: [key] };
      await changeTraces(write, where, { entities: JSON.stringify(entities) });
      linked.add(id);
    }
  }

  // Twice, since a late trace can show that a word in an early one is a name.
  const passes = rows.length > TRACES_PER_WRITE ? 2 : 1;
  try {
    for (let pass = 0; pass < passes; pass++) {
      for (let start = 0; start < rows.length; start += TRACES_PER_WRITE) {
        signal?.throwIfAborted();
        const ids = rows.slice(start, start + TRACES_PER_WRITE).map(({ id }) => id);
        await brain.write((write) => linkPage(write, ids), { deferSave: true });
        onProgress?.(Math.floor((pass * rows.length + start + ids.length) / passes), rows.length);
        // SQLite answers without a turn of the event loop, which a signal and other callers need.
        await new Promise((resolve) => setTimeout(resolve));
      }
    }
  } finally {
    await brain.save();
  }
  return { read: rows.length, linked: linked.size };
}
