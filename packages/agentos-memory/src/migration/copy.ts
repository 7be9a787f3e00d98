import { MemoryError } from '../base/errors.ts';
import type { MemoryConfig } from '../config.ts';
import { KeywordIndex } from '../recall/keywords/index/keyword-index.ts';
import { Vectors } from '../recall/vectors/vectors.ts';
import type { Brain } from '../store/brain/brain.ts';
import { readCounter, writeCounter } from '../store/brain/counters.ts';
import { openBrain } from '../store/brain/open.ts';
import { markInheritedTags } from '../store/brain/schema/inherited-tags.ts';
import { FIRST_UNLINKED } from '../store/graph/mentions.ts';
import { scrubFiles } from '../store/traces/scrub.ts';
import { Claim } from './claim.ts';
import { type Run, type Side, sideOf } from './ends.ts';
import type { MigrationResult } from './options.ts';
import { Pass } from './pass.ts';

export type Outcome = Pick<MigrationResult, 'tables' | 'caughtUp' | 'checksum' | 'path'>;

/** How often to catch up with a source that goes on changing. */
export const MOST_ROUNDS = 3;

/** Makes the target an exact copy. Gives undefined if it holds other data and may be merged with. */
export async function copyBrain(
  source: Side,
  config: MemoryConfig,
  run: Run,
  mayMerge: boolean,
): Promise<Outcome | undefined> {
  const brain = await openBrain(config);
  const claim = await claimTarget(brain, config, source, mayMerge).catch(async (error: unknown) => {
    await brain.close();
    throw error;
  });
  if (!claim) return brain.close().then(() => undefined);

  const target = await sideOf(brain, async () => {
    await KeywordIndex.open(brain);
    return Vectors.open(brain, config, { bulkLoad: true });
  });
  try {
    return {
      ...(await copyUntilEqual(source, target, claim, run)),
      ...(brain.path && { path: brain.path }),
    };
  } finally {
    await target.close();
  }
}

async function claimTarget(
  brain: Brain,
  config: MemoryConfig,
  source: Side,
  mayMerge: boolean,
): Promise<Claim | undefined> {
  if (brain.id === source.brain.id) {
    throw new MemoryError(
      'INVALID_CONFIG',
      "The target's rows are the source's own, or a copy of them, and the source must stay as it is. Give the target another path, database or agentId.",
    );
  }
  const claim = await Claim.take(brain, config, source.id);
  if (claim || mayMerge) return claim;
  throw new MemoryError(
    'ALREADY_EXISTS',
    `The target already holds other data for the agent "${brain.agentId}", and was left as it is. Choose an empty one, or merge (--merge) to add to it.`,
  );
}

async function copyUntilEqual(
  source: Side,
  target: Side,
  claim: Claim,
  run: Run,
): Promise<Outcome> {
  const passes: Pass[] = [];
  const walk = async (reader: Brain['db'], { onProgress }: Pick<Run, 'onProgress'> = {}) => {
    const pass = new Pass(source, reader, target, claim, { ...run, onProgress });
    passes.push(pass);
    const checksum = await pass.walk();
    await target.vectors.flush();
    return checksum === undefined ? undefined : { checksum, tables: pass.tables };
  };

  // The long first copy takes no snapshot, which would keep the source's log from being emptied.
  await walk(source.brain.db, run);
  let outcome: Outcome | undefined;
  for (let round = 1; !outcome; round++) {
    outcome = await source.brain.read(async (snapshot) => {
      const equal = await walk(snapshot);
      if (equal || round < MOST_ROUNDS) return equal && { ...equal, caughtUp: true };
      // The source will not hold still, so settle for what it was at this moment.
      const settled = await walk(snapshot);
      if (settled) return { ...settled, caughtUp: false };
      throw new MemoryError(
        'MIGRATION_FAILED',
        `The target does not read back as it was written (${passes.at(-1)?.differences} differences). The source is unchanged. Migrate to an empty target, and change no embedding model meanwhile.`,
      );
    });
  }

  // Links that waited for the graph to be turned on are made when the target is next opened.
  if (await readCounter(source.brain.db, source.brain.tables, FIRST_UNLINKED)) {
    await claim.write(({ db }) => writeCounter(db, target.brain.tables, FIRST_UNLINKED, 1));
  }
  if (source.brain.format < 2) {
    await claim.write(({ db }) => markInheritedTags(db, target.brain.tables));
  }
  if (passes.some(({ hasErased }) => hasErased)) await scrubFiles(target.brain);
  await target.brain.save();
  await claim.assertHeld();
  return outcome;
}
