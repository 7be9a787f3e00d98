import type { Brain } from '../brain/brain.ts';
import { readCounter } from '../brain/counters.ts';
import type { MemoryConfig } from '../config.ts';
import { openEngine } from '../engine.ts';
import { MemoryError } from '../errors.ts';
import type { ImportResult } from '../transfer/options.ts';
import { Transfer } from '../transfer/transfer.ts';
import { MOST_ROUNDS, type Outcome } from './copy.ts';
import { countRows, type Run, type Side, tableName } from './ends.ts';

async function stateOf(brain: Brain) {
  return {
    tables: await countRows(brain),
    change: await readCounter(brain.db, brain.tables, 'change'),
  };
}

function addedBy({ imported, added }: ImportResult): number {
  return Object.values(added).reduce((sum, count) => sum + count, imported);
}

/** Adds the source to a target that holds other data, by the rules of an import. */
export async function mergeBrain(source: Side, config: MemoryConfig, run: Run): Promise<Outcome> {
  const { signal } = run;
  const file = run.scratchFile('merge.sqlite');
  const exporter = new Transfer({
    brain: source.brain,
    features: undefined,
    vectors: source.vectors,
  });
  const target = await openEngine(config);
  try {
    const start = await stateOf(source.brain);
    const table = tableName('traces');
    let state = start;
    let caughtUp = false;
    for (let round = 1; round <= MOST_ROUNDS && !caughtUp; round++) {
      const total = state.tables[table] ?? 0;
      await exporter.export(file, { includeEmbeddings: true, signal });
      await target.transfer.importFrom(file, {
        signal,
        onProgress: ({ fraction }) =>
          round === 1 && run.onProgress?.(Math.round(fraction * total), total, table),
      });
      const after = await stateOf(source.brain);
      caughtUp = JSON.stringify(after) === JSON.stringify(state);
      state = after;
    }
    await target.vectors.flush();

    // A second import compares every record with the target, and must find each one there.
    const again = await target.transfer.importFrom(file, { signal });
    if (again.failed > 0 || addedBy(again) > 0) {
      const [first] = again.errors;
      throw new MemoryError(
        'MIGRATION_FAILED',
        `${again.failed || addedBy(again)} records did not reach the target${first ? ` (${first.position}: ${first.message})` : ''}. The rest are merged, and the source is unchanged.`,
      );
    }
    await warnOfChanges(source.brain, start.change);
    return {
      tables: state.tables,
      caughtUp,
      ...(target.brain.path && { path: target.brain.path }),
    };
  } finally {
    await target.close();
  }
}

/** A merge only adds, since it cannot tell the target's own memories from those that it brought. */
async function warnOfChanges(source: Brain, since: number): Promise<void> {
  if (
    !(await source.db.get(`SELECT 1 FROM ${source.tables.changes} WHERE change > ? LIMIT 1`, [
      since,
    ]))
  )
    return;
  const message =
    'Memories were updated, forgotten or purged in the source during the merge. A merge only adds, so repeat those changes in the target.';
  source.warn(new MemoryError('MIGRATION_INCOMPLETE', message));
}
