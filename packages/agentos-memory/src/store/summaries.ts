import type { Write, WriteListener } from './brain/brain.ts';
import { nodeKey } from './graph/edge-rows.ts';
import { linksToRetracted } from './graph/retracted.ts';
import type { StoredTrace } from './model/stored-trace.ts';
import { eraseTraces } from './traces/mutations.ts';
import { selectTraces } from './traces/select.ts';

/** It also keeps a summary from being taken for a duplicate of what somebody said. */
export const SUMMARY_AUTHOR = 'consolidation';

export function isSummary({ author }: StoredTrace): boolean {
  return author === SUMMARY_AUTHOR;
}

/**
 * A summary quotes its sources, so it is erased in the write that takes one of them back; the next
 * run summarises those that remain. This must listen before the parts that clean up erased traces.
 */
export const withdrawSummaries: WriteListener = {
  async beforeCommit(write: Write): Promise<void> {
    const { brain, db } = write;
    const own = await linksToRetracted(write, 'summary');
    if (own.length === 0) return;
    const wanted = new Set(own.map((link) => nodeKey(link, link.sourceId)));
    const ids = own.map(({ sourceId }) => sourceId);
    const rows = await selectTraces(brain, db, brain.dialect.inList('id', ids));
    await eraseTraces(
      write,
      rows.filter((row) => wanted.has(nodeKey(row, row.id))),
    );
  },
};
