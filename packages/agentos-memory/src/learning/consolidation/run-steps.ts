import { termsOf } from '../../base/text/analyser.ts';
import { searchTokens } from '../../base/text/query-words.ts';
import type { Brain } from '../../store/brain/brain.ts';
import type { StoredTrace } from '../../store/model/stored-trace.ts';
import type { MemoryScope, Owner } from '../../store/model/trace.ts';
import { selectTraces } from '../../store/traces/select.ts';
import { traceFilterSql } from '../../store/traces/trace-filter.ts';
import type { ConsolidateOptions, ConsolidatorSettings } from './options.ts';
import { Run } from './run.ts';
import { compact } from './steps/compact.ts';
import { derive } from './steps/derive.ts';
import { merge } from './steps/merge.ts';
import { prune } from './steps/prune.ts';
import { strengthen } from './steps/strengthen.ts';

const TRACES_PER_READ = 2_000;

/** One owner at a time, so that no step ever holds two owners' traces. */
export async function runSteps(
  brain: Brain,
  settings: ConsolidatorSettings,
  { dryRun = false, topic = '', ...within }: ConsolidateOptions,
): Promise<Run> {
  const run = new Run(brain, settings.consolidation ?? {}, dryRun);
  for (const owner of await ownersOf(run, within)) {
    const traces = await merge(run, await prune(run, await tracesOf(run, owner, topic)));
    if (settings.graph !== false) await strengthen(run, traces);
    await derive(run, traces);
    await compact(run, traces);
  }
  return run;
}

async function ownersOf({ brain, now }: Run, within: Partial<Owner>): Promise<Owner[]> {
  const { sql, parameters } = traceFilterSql(brain, within, now);
  const rows = await brain.db.all<{ scope: MemoryScope; scope_id: string }>(
    `SELECT DISTINCT scope, scope_id FROM ${brain.tables.traces} t WHERE ${sql} ORDER BY scope, scope_id`,
    parameters,
  );
  return rows.map((row) => ({ scope: row.scope, scopeId: row.scope_id }));
}

/** The owner's current traces, oldest first. No step has work for a chunk that was never used. */
async function tracesOf(run: Run, owner: Owner, topic: string): Promise<StoredTrace[]> {
  const { brain } = run;
  const { sql, parameters } = traceFilterSql(brain, owner, run.now);
  const wanted = searchTokens(topic);
  const isOnTopic = ({ content, tags, entities }: StoredTrace) => {
    const terms = new Set(termsOf([content, ...tags, ...entities].join('\n')).map((t) => t.term));
    return wanted.every(({ term }) => terms.has(term));
  };

  const traces: StoredTrace[] = [];
  for (let after: number | undefined = 0; after !== undefined; await run.pause()) {
    const page = await selectTraces(brain, brain.db, {
      sql: `${sql} AND (t.document_id IS NULL OR t.use_count > 0) AND t.arrival > ? ORDER BY t.arrival LIMIT ?`,
      parameters: [...parameters, after, TRACES_PER_READ],
    });
    traces.push(...(wanted.length > 0 ? page.filter(isOnTopic) : page));
    after = page[TRACES_PER_READ - 1]?.arrival;
  }
  return traces;
}
