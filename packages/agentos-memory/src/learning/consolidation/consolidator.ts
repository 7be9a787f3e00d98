import { MemoryError } from '../../base/errors.ts';
import { checkOptions, integerFrom } from '../../base/input/checks.ts';
import type { Brain } from '../../store/brain/brain.ts';
import { logRun, readLog } from './log.ts';
import {
  CONSOLIDATE_CHECKS,
  type ConsolidateOptions,
  type ConsolidationRecord,
  type ConsolidationStep,
  type ConsolidatorSettings,
  type MemoryConsolidationResult,
} from './options.ts';
import { Schedule } from './schedule.ts';

export interface RunHooks {
  /** Writes what has kept traces alive and is still on its way. */
  settle(): Promise<void>;
  /** Brings the indexes up to date and compacts them. */
  reindex(): Promise<void>;
}

/** Runs consolidations one after another, when asked or on a schedule, and logs them. */
export class Consolidator {
  readonly #brain: Brain;
  readonly #settings: ConsolidatorSettings;
  readonly #hooks: RunHooks;
  readonly #schedule: Schedule;
  #queue: Promise<unknown> = Promise.resolve();

  private constructor(brain: Brain, settings: ConsolidatorSettings, hooks: RunHooks) {
    this.#brain = brain;
    this.#settings = settings;
    this.#hooks = hooks;
    this.#schedule = new Schedule(brain, settings.consolidation ?? {}, (trigger) =>
      this.#enqueue({}, trigger),
    );
  }

  static async open(
    brain: Brain,
    settings: ConsolidatorSettings,
    hooks: RunHooks,
  ): Promise<Consolidator> {
    const consolidator = new Consolidator(brain, settings, hooks);
    if (settings.selfImprove !== false) await consolidator.#schedule.start();
    return consolidator;
  }

  async consolidate(options?: ConsolidateOptions): Promise<MemoryConsolidationResult> {
    if (this.#settings.selfImprove === false) {
      throw new MemoryError(
        'DISABLED',
        'Consolidation is off. Leave out `selfImprove: false` to use it.',
      );
    }
    return this.#enqueue(checkOptions(options, CONSOLIDATE_CHECKS), 'manual');
  }

  /** The latest runs, the newest first. */
  async log(limit: number = 20): Promise<ConsolidationRecord[]> {
    return readLog(this.#brain, integerFrom(0)(limit, 'limit'));
  }

  /** Ends the schedule, and waits for a run that it started. */
  close(): Promise<void> {
    return this.#schedule.stop();
  }

  #enqueue(
    options: ConsolidateOptions,
    trigger: ConsolidationRecord['trigger'],
  ): Promise<MemoryConsolidationResult> {
    const result = this.#queue.then(() => this.#run(options, trigger));
    this.#queue = result.catch(() => {});
    return result;
  }

  async #run(
    options: ConsolidateOptions,
    trigger: ConsolidationRecord['trigger'],
  ): Promise<MemoryConsolidationResult> {
    const started = performance.now();
    await this.#hooks.settle();
    const { runSteps } = await import('./run-steps.ts');
    const run = await runSteps(this.#brain, this.#settings, options);
    const { actions, dryRun } = run;
    if (!dryRun) await this.#hooks.reindex();

    const of = (wanted: ConsolidationStep) => actions.filter(({ step }) => step === wanted);
    const record: ConsolidationRecord = {
      ranAt: run.now,
      durationMs: Math.round(performance.now() - started),
      trigger,
      pruned: of('prune').length,
      merged: of('merge').flatMap(({ traceIds }) => traceIds).length,
      strengthened: of('strengthen').length,
      derived: of('derive').length,
      compacted: of('compact').length,
      reindexed: !dryRun,
    };
    if (!dryRun) await logRun(this.#brain, record);
    return { ...record, dryRun, actions };
  }
}
