import type { Brain, Write } from '../../store/brain/brain.ts';
import type { StoredTrace } from '../../store/model/stored-trace.ts';
import { currentTraces } from '../../store/traces/select.ts';
import type { ConsolidationAction, ConsolidationConfig } from './options.ts';

/** What a step means to do to some traces, as they were when it read them. */
export interface Plan {
  traces: StoredTrace[];
}

const TRACES_PER_WRITE = 200;
const LONGEST_TURN_MS = 25;

/** One consolidation. Steps plan outside any transaction, and commit their plans in short ones. */
export class Run {
  readonly brain: Brain;
  readonly config: ConsolidationConfig;
  readonly dryRun: boolean;
  readonly now: number = Date.now();
  readonly actions: ConsolidationAction[] = [];
  #turnStart = performance.now();

  constructor(brain: Brain, config: ConsolidationConfig, dryRun: boolean) {
    this.brain = brain;
    this.config = config;
    this.dryRun = dryRun;
  }

  /** Lets the rest of the process have a turn, if this run has had a long one. */
  async pause(): Promise<void> {
    if (performance.now() - this.#turnStart < LONGEST_TURN_MS) return;
    await new Promise((resolve) => setTimeout(resolve));
    this.#turnStart = performance.now();
  }

  /**
   * Gives `apply` the plans whose traces nobody has changed meanwhile, with those traces as they are
   * now. `apply` returns the plans that it carried out; a dry run takes all for done.
   */
  async commit<P extends Plan>(
    plans: readonly P[],
    apply: (write: Write, plans: P[]) => Promise<P[]>,
  ): Promise<P[]> {
    if (this.dryRun) return [...plans];
    const done: P[] = [];
    for (const batch of batchesOf(plans)) {
      const work = async (write: Write) => apply(write, await stillValid(write, batch));
      done.push(...(await this.brain.write(work, { deferSave: true })));
      await this.pause();
    }
    return done;
  }
}

export function idsOf(traces: readonly { id: string }[]): string[] {
  return traces.map(({ id }) => id);
}

function* batchesOf<P extends Plan>(plans: readonly P[]): Generator<P[]> {
  let batch: P[] = [];
  let size = 0;
  for (const plan of plans) {
    batch.push(plan);
    size += plan.traces.length;
    if (size < TRACES_PER_WRITE) continue;
    yield batch;
    batch = [];
    size = 0;
  }
  if (batch.length > 0) yield batch;
}

async function stillValid<P extends Plan>({ brain, db }: Write, plans: readonly P[]): Promise<P[]> {
  const current = await currentTraces(brain, db, idsOf(plans.flatMap(({ traces }) => traces)));
  const byId = new Map(current.map((trace) => [trace.id, trace]));
  return plans.flatMap((plan) => {
    const traces = plan.traces.flatMap(({ id, fingerprint }) => {
      const trace = byId.get(id);
      return trace?.fingerprint === fingerprint ? trace : [];
    });
    return traces.length === plan.traces.length ? { ...plan, traces } : [];
  });
}
