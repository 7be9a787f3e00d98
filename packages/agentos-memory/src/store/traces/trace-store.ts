import type { StorageAdapter } from '@tracekeep/sql-storage-core';
import {
  type Checks,
  checkBoolean,
  checkId,
  checkOptions,
  integerFrom,
  invalidArgument,
  isRecord,
  oneOf,
} from '../../base/input/checks.ts';
import { redactFields } from '../../base/redact/redact.ts';
import type { Brain, Write } from '../brain/brain.ts';
import { hiddenReason, type StoredTrace, toMemoryTrace } from '../model/stored-trace.ts';
import type {
  MemoryTrace,
  Owner,
  OwnerFilter,
  RememberInput,
  RememberOptions,
  TraceChanges,
  WriteSettings,
} from '../model/trace.ts';
import { hideTraces } from './mutations.ts';
import { assertPurgeFilter } from './purge-guards.ts';
import { carryOut, planPurge, planPurgeOf, sizeOf } from './purge-plan.ts';
import { groupedRemember } from './remember.ts';
import { writeAndScrub } from './scrub.ts';
import { findTrace, requireTrace, selectLineages, selectTraces } from './select.ts';
import {
  type CheckedFilter,
  checkFilter,
  FILTER_CHECKS,
  type TraceFilter,
  type TraceStatus,
  traceFilterSql,
} from './trace-filter.ts';
import {
  CHANGE_CHECKS,
  type CheckedChanges,
  type CheckedOwners,
  checkDraft,
  OWNER_CHECKS,
  OWNERS_CHECKS,
  type TraceDraft,
} from './trace-input.ts';
import { reinstate, restoreTrace, updateTrace } from './versions.ts';

export interface GetOptions extends OwnerFilter {
  includeForgotten?: boolean;
}

interface Paging {
  /** Default 100. */
  limit?: number;
  offset?: number;
  /** The id of the previous page's last trace. Unlike `offset`, it is steady while writes go on. */
  cursor?: string;
  /** By time of storing. Default `desc`, the newest first. */
  order?: 'asc' | 'desc';
  /** Default `active`. */
  status?: TraceStatus;
}

export interface ListOptions extends TraceFilter, Paging {}

export interface PurgeFilter extends TraceFilter {
  /** Default `all`, forgotten or not. `forgotten` alone empties the bin. */
  status?: TraceStatus;
  /** Only counts what would go. */
  dryRun?: boolean;
}

const checkStatus = oneOf(['active', 'forgotten', 'all']);

const GET_CHECKS: Checks<CheckedOwners & Pick<GetOptions, 'includeForgotten'>> = {
  ...OWNERS_CHECKS,
  includeForgotten: checkBoolean,
};

const PURGE_CHECKS: Checks<CheckedFilter & Pick<PurgeFilter, 'status' | 'dryRun'>> = {
  ...FILTER_CHECKS,
  status: checkStatus,
  dryRun: checkBoolean,
};

const SETTINGS_CHECKS: Checks<WriteSettings> = { redact: checkBoolean, link: checkBoolean };

const UPDATE_CHECKS: Checks<CheckedChanges & { redact: boolean }> = {
  ...CHANGE_CHECKS,
  redact: checkBoolean,
};

const LIST_CHECKS: Checks<CheckedFilter & Paging> = {
  ...FILTER_CHECKS,
  status: checkStatus,
  limit: integerFrom(0),
  offset: integerFrom(0),
  cursor: checkId,
  order: oneOf(['asc', 'desc']),
};

/** The calls on single traces: each checks its arguments and runs as one transaction. */
export class TraceStore {
  readonly #brain: Brain;
  /** By `link`, which holds for a whole write. */
  readonly #remember = new Map<boolean | undefined, ReturnType<typeof groupedRemember>>();

  constructor(brain: Brain) {
    this.#brain = brain;
  }

  async remember(content: string, options: RememberOptions = {}): Promise<MemoryTrace> {
    if (!isRecord(options)) throw invalidArgument('options', 'an object', options);
    const { link, ...rest } = options;
    const draft = checkDraft({ ...rest, content }, '', this.#brain.redact);
    const [trace] = await this.#store([draft], checkOptions({ link }, SETTINGS_CHECKS).link);
    return trace as MemoryTrace;
  }

  async rememberMany(
    items: readonly RememberInput[],
    settings?: WriteSettings,
  ): Promise<MemoryTrace[]> {
    if (!Array.isArray(items))
      throw invalidArgument('items', 'a list of { content, ...options }', items);
    const { link, redact = this.#brain.redact } = checkOptions(settings, SETTINGS_CHECKS);
    const drafts = Array.from(items, (item, at) => checkDraft(item, `items[${at}].`, redact));
    return this.#store(drafts, link);
  }

  async get(id: string, options?: GetOptions): Promise<MemoryTrace | null> {
    const { includeForgotten, ...owner } = checkOptions(options, GET_CHECKS);
    const trace = await findTrace(this.#brain, this.#brain.db, checkId(id, 'id'), owner);
    return trace && (includeForgotten || !hiddenReason(trace, Date.now()))
      ? this.#present(trace)
      : null;
  }

  async list(options?: ListOptions): Promise<MemoryTrace[]> {
    const {
      limit = 100,
      offset = 0,
      cursor,
      order = 'desc',
      status,
      ...filter
    } = checkFilter(this.#brain, options, LIST_CHECKS);
    const brain = this.#brain;
    let { sql, parameters } = traceFilterSql(brain, filter, Date.now(), status);
    if (cursor !== undefined) {
      const { arrival } = await requireTrace(brain, brain.db, cursor, filter);
      sql += ` AND t.arrival ${order === 'asc' ? '>' : '<'} ?`;
      parameters = [...parameters, arrival];
    }
    // To spare sorting a thread's few rows, SQLite would walk through all of its owner's.
    const arrival = (filter.threadId ?? filter.documentId) ? 't.arrival + 0' : 't.arrival';
    const page = await selectTraces(brain, brain.db, {
      sql: `${sql} ORDER BY ${arrival} ${order} LIMIT ? OFFSET ?`,
      parameters: [...parameters, limit, offset],
    });
    return page.map((trace) => this.#present(trace));
  }

  async update(
    id: string,
    changes: TraceChanges & Pick<WriteSettings, 'redact'>,
    owner?: Partial<Owner>,
  ): Promise<MemoryTrace> {
    if (!isRecord(changes))
      throw invalidArgument('changes', 'an object such as { content }', changes);
    const { redact = this.#brain.redact, ...given } = checkOptions(changes, UPDATE_CHECKS);
    const checked = redact ? redactFields(given) : given;
    return this.#present(
      await this.#change(id, owner, (write, trace) => updateTrace(write, trace, checked)),
    );
  }

  async history(id: string, owner?: Partial<Owner>): Promise<MemoryTrace[]> {
    const brain = this.#brain;
    const versions = await brain.read(async (db) =>
      selectLineages(brain, db, [await this.#require(db, id, owner)]),
    );
    return versions.map((trace) => this.#present(trace));
  }

  async forget(id: string, owner?: Partial<Owner>): Promise<void> {
    await this.#change(id, owner, async (write, trace) => {
      if (trace.forgetReason !== 'forgotten') await hideTraces(write, [trace.id], 'forgotten');
    });
  }

  async restore(id: string, owner?: Partial<Owner>): Promise<MemoryTrace> {
    return this.#present(
      await this.#change(id, owner, async (write, trace) =>
        reinstate(write, await restoreTrace(write, trace)),
      ),
    );
  }

  async purge(target: string | PurgeFilter, owner?: Partial<Owner>): Promise<number> {
    const brain = this.#brain;
    const within = checkOptions(owner, OWNER_CHECKS);
    if (typeof target === 'string') {
      return writeAndScrub(brain, async (write) =>
        carryOut(write, await planPurgeOf(write, [await this.#require(write.db, target, within)])),
      );
    }
    if (!isRecord(target))
      throw invalidArgument('The target of purge', 'an id or a filter', target);
    const { status = 'all', dryRun, ...filter } = checkFilter(brain, target, PURGE_CHECKS);
    assertPurgeFilter(target, filter, status === 'forgotten');
    const selection = { filter, status, within };
    if (!dryRun) {
      return writeAndScrub(brain, async (write) =>
        carryOut(write, await planPurge(write, selection)),
      );
    }
    return brain.read(async (db) =>
      sizeOf(await planPurge({ brain, db, now: Date.now() }, selection)),
    );
  }

  async #store(drafts: TraceDraft[], link: boolean | undefined): Promise<MemoryTrace[]> {
    const remember = this.#remember.get(link) ?? groupedRemember(this.#brain, link);
    this.#remember.set(link, remember);
    const stored = await remember(drafts);
    // As of the write, so that a new trace has exactly its starting strength.
    return stored.map(({ trace, created }) =>
      this.#present(trace, created ? trace.createdAt : undefined),
    );
  }

  #change<T>(
    id: string,
    owner: Partial<Owner> | undefined,
    fn: (write: Write, trace: StoredTrace) => Promise<T>,
  ): Promise<T> {
    return this.#brain.write(async (write) => fn(write, await this.#require(write.db, id, owner)));
  }

  #require(
    db: StorageAdapter,
    id: string,
    owner: Partial<Owner> | undefined,
  ): Promise<StoredTrace> {
    return requireTrace(this.#brain, db, checkId(id, 'id'), checkOptions(owner, OWNER_CHECKS));
  }

  #present(trace: StoredTrace, now: number = Date.now()): MemoryTrace {
    return toMemoryTrace(trace, now, this.#brain.decay);
  }
}
