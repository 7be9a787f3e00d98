import type { SqlFragment } from '@tracekeep/sql-storage-core';
import { checkOptions, checkPositive } from '../../base/input/checks.ts';
import { DAY_MS } from '../../base/time.ts';

export interface DecayConfig {
  /** Days after which a trace that was never used has half its strength. Default 30. */
  halfLifeDays?: number;
}

/** `halfLifeMs` is undefined when decay is off. */
export interface Decay {
  halfLifeMs: number | undefined;
}

export interface Reinforcement {
  /** The strength at `reinforcedAt`. */
  baseStrength: number;
  reinforcedAt: number;
  useCount: number;
  pinned: boolean;
}

export function checkDecay(value: unknown, name: string): boolean | DecayConfig {
  if (typeof value === 'boolean') return value;
  return checkOptions<DecayConfig>(value, { halfLifeDays: checkPositive }, `${name}.`);
}

export function resolveDecay(config: boolean | DecayConfig = true): Decay {
  if (config === false) return { halfLifeMs: undefined };
  return { halfLifeMs: ((config === true ? undefined : config.halfLifeDays) ?? 30) * DAY_MS };
}

export function initialStrength(importance: number): number {
  return (1 + 4 * importance) / 5;
}

/**
 * Strength fades hyperbolically, and each use slows the fading. The curve needs only arithmetic, so
 * every SQL engine can filter on it.
 */
export function strengthAt(trace: Reinforcement, now: number, { halfLifeMs }: Decay): number {
  if (halfLifeMs === undefined || trace.pinned || now <= trace.reinforcedAt)
    return trace.baseStrength;
  return (
    trace.baseStrength / (1 + (now - trace.reinforcedAt) / (halfLifeMs * (1 + trace.useCount)))
  );
}

/** `strengthAt` for the row with the alias `t`. */
export function strengthSql(now: number, { halfLifeMs }: Decay): SqlFragment {
  if (halfLifeMs === undefined) return { sql: 't.strength', parameters: [] };
  const age = '(? - t.reinforced_at)';
  const fading = `t.strength / (1 + ${age} / (CAST(? AS DOUBLE PRECISION) * (1 + t.use_count)))`;
  return {
    sql: `(CASE WHEN t.pinned = 1 OR t.reinforced_at >= ? THEN t.strength ELSE ${fading} END)`,
    parameters: [now, now, halfLifeMs],
  };
}
