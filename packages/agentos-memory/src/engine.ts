import { indexBehind } from './base/errors.ts';
import type { MemoryConfig } from './config.ts';
import { ImportExport } from './exchange/import-export.ts';
import { Ingestion } from './exchange/ingest/ingestion.ts';
import { Consolidator } from './learning/consolidation/consolidator.ts';
import { Extraction } from './learning/extraction/extraction.ts';
import { Feedback } from './learning/feedback/feedback.ts';
import { followTurns } from './learning/follow-turns.ts';
import { readIndexes } from './recall/keywords/index/index-state.ts';
import { KeywordIndex } from './recall/keywords/index/keyword-index.ts';
import { Search } from './recall/search.ts';
import { VECTOR_READS, Vectors } from './recall/vectors/vectors.ts';
import type { Brain } from './store/brain/brain.ts';
import { openBrain } from './store/brain/open.ts';
import { readOtherTenants, warnOfOtherTenants } from './store/brain/wrong-place.ts';
import { purgeSourceMessages } from './store/conversations/to-traces.ts';
import { followMentions } from './store/graph/mentions.ts';
import { withdrawSummaries } from './store/summaries.ts';
import { noteScrubOwed } from './store/traces/scrub.ts';
import { TraceStore } from './store/traces/trace-store.ts';

/** The parts of an open memory. */
export interface Engine {
  config: MemoryConfig;
  brain: Brain;
  traces: TraceStore;
  keywords: KeywordIndex;
  vectors: Vectors;
  search: Search;
  feedback: Feedback;
  consolidator: Consolidator;
  extraction: Extraction;
  ingestion: Ingestion;
  importExport: ImportExport;
  interrupt(): void;
  close(): Promise<void>;
}

export async function openEngine(config: MemoryConfig): Promise<Engine> {
  const isDefault = config.agentId === undefined;
  const reads = [readIndexes, ...VECTOR_READS, ...(isDefault ? [readOtherTenants] : [])];
  const brain = await openBrain(config, { reads });
  // Closed in the reverse of the order in which they were opened.
  const opened: { close(): Promise<void> }[] = [brain];
  async function close(): Promise<void> {
    try {
      await opened.pop()?.close();
    } finally {
      if (opened.length > 0) await close();
    }
  }

  try {
    if (isDefault) await warnOfOtherTenants(brain);
    // Write listeners run in this order, so those that may change traces come before the indexes.
    followTurns(brain, config);
    brain.listen(withdrawSummaries);
    await followMentions(brain, config.graph !== false);
    brain.listen(purgeSourceMessages);
    brain.listen(noteScrubOwed);
    const feedback = new Feedback(brain, config.selfImprove !== false);
    opened.push(feedback);
    const keywords = await KeywordIndex.open(brain);
    const vectors = await Vectors.open(brain, config);
    opened.push(vectors);
    const consolidator = await Consolidator.open(brain, config, {
      settle: () => feedback.settle(),
      async reindex() {
        await keywords.compact();
        await vectors.catchUp().catch((cause: unknown) => brain.warn(indexBehind(cause)));
      },
    });
    opened.push(consolidator);
    const search = new Search(brain, keywords, vectors.hybrid);
    const extraction = new Extraction(brain, search, config);
    opened.push(extraction);

    return {
      config,
      brain,
      traces: new TraceStore(brain),
      keywords,
      vectors,
      search,
      feedback,
      consolidator,
      extraction,
      ingestion: new Ingestion(brain, config.ingestion),
      importExport: new ImportExport({ brain, features: config.features, vectors }),
      interrupt() {
        extraction.interrupt();
        vectors.interrupt();
      },
      close,
    };
  } catch (error) {
    await close().catch(() => {});
    throw error;
  }
}
