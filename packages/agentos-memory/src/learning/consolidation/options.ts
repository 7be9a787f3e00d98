import {
  type Checks,
  checkBoolean,
  checkFraction,
  checkFunction,
  checkOptions,
  checkQuery,
  integerFrom,
} from '../../base/input/checks.ts';
import type { MemoryTrace, Owner } from '../../store/model/trace.ts';
import { OWNER_CHECKS } from '../../store/traces/trace-input.ts';

export interface ConsolidationConfig {
  /** Runs this long after the last run ended. The timer never keeps a process alive. */
  intervalMs?: number;
  /** Runs once this many traces have been added since the last run. */
  everyTraces?: number;
  /** Traces weaker than this are pruned. Default 0.05; 0 prunes nothing. */
  pruneThreshold?: number;
  /** An episode that was used this often becomes semantic. Default 3. */
  compactAfterUses?: number;
  /** The fewest related traces that get a summary. Default 3. */
  minClusterSize?: number;
  /** Writes a cluster's summary, given one owner's traces. If it fails, they are quoted instead. */
  summarize?: (traces: MemoryTrace[]) => Promise<string> | string;
}

/** Without an owner, each owner is consolidated in turn. */
export interface ConsolidateOptions extends Partial<Owner> {
  /** Reports what would be done, and changes nothing. */
  dryRun?: boolean;
  /** Only the traces that hold every telling word of this. */
  topic?: string;
}

export type ConsolidationStep = 'prune' | 'merge' | 'strengthen' | 'derive' | 'compact';

export interface ConsolidationAction {
  step: ConsolidationStep;
  /** The traces that were pruned, merged away, linked, summarised or made semantic. */
  traceIds: string[];
  /** The trace that a merge kept, or the new summary. */
  resultId?: string;
}

/** One run, as the log keeps it. */
export interface ConsolidationRecord {
  ranAt: number;
  durationMs: number;
  trigger: 'manual' | 'interval' | 'count';
  pruned: number;
  merged: number;
  /** Links made or made heavier. */
  strengthened: number;
  derived: number;
  compacted: number;
  reindexed: boolean;
}

export interface MemoryConsolidationResult extends ConsolidationRecord {
  dryRun: boolean;
  actions: ConsolidationAction[];
}

const CONFIG_CHECKS: Checks<ConsolidationConfig> = {
  intervalMs: integerFrom(1),
  everyTraces: integerFrom(1),
  pruneThreshold: checkFraction,
  compactAfterUses: integerFrom(1),
  minClusterSize: integerFrom(2),
  summarize: checkFunction,
};

export function checkConsolidationConfig(value: unknown, name: string): ConsolidationConfig {
  return checkOptions(value, CONFIG_CHECKS, `${name}.`);
}

export const CONSOLIDATE_CHECKS: Checks<ConsolidateOptions> = {
  ...OWNER_CHECKS,
  dryRun: checkBoolean,
  topic: checkQuery,
};

export interface ConsolidatorSettings {
  consolidation?: ConsolidationConfig;
  selfImprove?: boolean;
  graph?: boolean;
}
