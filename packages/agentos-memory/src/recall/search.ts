import {
  type Checks,
  checkBoolean,
  checkFraction,
  checkLabels,
  checkQuery,
  integerFrom,
  oneOf,
} from '../base/input/checks.ts';
import type { Brain } from '../store/brain/brain.ts';
import { type StoredTrace, toMemoryTrace } from '../store/model/stored-trace.ts';
import type { MemoryTrace } from '../store/model/trace.ts';
import {
  type CheckedFilter,
  checkFilter,
  FILTER_CHECKS,
  type TraceFilter,
} from '../store/traces/trace-filter.ts';
import {
  BUDGET_CHECKS,
  type BudgetOptions,
  DEFAULT_MAX_TOKENS,
  type MemoryContext,
  packContext,
} from './context.ts';
import {
  type Hit,
  type HybridSearch,
  type KeywordSearch,
  OPTIONAL_SIGNALS,
  type OptionalSignal,
  type Signals,
} from './hits.ts';
import type { KeywordIndex } from './keywords/index/keyword-index.ts';
import { searchKeywords } from './keywords/keyword-search.ts';
import { inSeriesOrder } from './series.ts';

interface RankingOptions {
  /** Default 10 for `recall`, and 50 for `context`. */
  limit?: number;
  /** Adds each signal's part of the score to every result. */
  explain?: boolean;
  /** With embeddings: how much they count against keywords, from 0 to 1. */
  vectorWeight?: number;
  /** Signals to leave out of the ranking. */
  without?: readonly OptionalSignal[];
  /** For search as you type: the query's last word also matches the words that it begins. */
  prefix?: boolean;
}

export interface RecallOptions extends TraceFilter, RankingOptions {}

export interface ContextOptions extends RecallOptions, BudgetOptions {}

export interface ScoredTrace {
  trace: MemoryTrace;
  /** Positive, and higher is better. Scores compare within one recall only. */
  score: number;
  /** With `explain`: what each signal added or took away. The parts sum to `score`. */
  explanation?: Signals;
}

const RECALL_CHECKS: Checks<CheckedFilter & RankingOptions> = {
  ...FILTER_CHECKS,
  limit: integerFrom(0),
  explain: checkBoolean,
  prefix: checkBoolean,
  vectorWeight: checkFraction,
  without: (value, name) =>
    checkLabels(value, name).map((each) => oneOf(OPTIONAL_SIGNALS)(each, name)),
};

const CONTEXT_CHECKS: Checks<CheckedFilter & RankingOptions & BudgetOptions> = {
  ...RECALL_CHECKS,
  ...BUDGET_CHECKS,
};

/** `recall` and `context`. Neither writes, so neither waits for the write lock. */
export class Search {
  readonly #brain: Brain;
  readonly #index: KeywordIndex;
  readonly #hybrid: HybridSearch | undefined;

  constructor(brain: Brain, index: KeywordIndex, hybrid?: HybridSearch) {
    this.#brain = brain;
    this.#index = index;
    this.#hybrid = hybrid;
  }

  async recall(query: string, options?: RecallOptions): Promise<ScoredTrace[]> {
    const checked = checkFilter(this.#brain, options, RECALL_CHECKS);
    const now = Date.now();
    const hits = await this.#search(query, checked, now);
    return hits.map(({ trace, score, signals }) => ({
      trace: toMemoryTrace(trace, now, this.#brain.decay),
      score,
      ...(checked.explain && { explanation: signals }),
    }));
  }

  /** `select` keeps the hits that are worth showing. With it, vectors find only what is close. */
  async context(
    query: string,
    options?: ContextOptions,
    select?: (hits: Hit[]) => Hit[],
  ): Promise<MemoryContext> {
    const brain = this.#brain;
    const {
      maxTokens = DEFAULT_MAX_TOKENS,
      countTokens,
      ...rest
    } = checkFilter(brain, options, CONTEXT_CHECKS);
    const now = Date.now();
    const request = { limit: 50, ...rest, pairs: true, closeOnly: select !== undefined };
    const hits = await this.#search(query, request, now);
    const present = (trace: StoredTrace) => toMemoryTrace(trace, now, brain.decay);
    const entries = (select?.(hits) ?? hits).map(({ trace, focus, partner }) => ({
      trace: present(trace),
      focus,
      partner: partner && { ...partner, trace: present(partner.trace) },
    }));
    const timeZone = rest.timeZone ?? brain.timeZone;
    return packContext(entries, { maxTokens, countTokens, timeZone, query, limit: rest.limit });
  }

  async #search(
    text: string,
    options: CheckedFilter & RankingOptions & { pairs?: boolean; closeOnly?: boolean },
    now: number,
  ): Promise<Hit[]> {
    const query = checkQuery(text, 'query');
    const {
      limit = 10,
      explain: _,
      vectorWeight,
      without,
      prefix,
      pairs,
      closeOnly,
      ...filter
    } = options;
    if (limit === 0 || query.trim() === '') return [];

    const request = { query, filter, now, limit, vectorWeight, without, prefix, pairs, closeOnly };
    let byKeywords: Hit[] = [];
    const keywords: KeywordSearch = async (limit, passenger) => {
      const own = { ...request, limit, series: this.#hybrid !== undefined };
      byKeywords = await searchKeywords(this.#brain, this.#index, own, passenger);
      return byKeywords;
    };
    if (!this.#hybrid) return keywords(limit);
    return inSeriesOrder(await this.#hybrid.search(request, keywords), byKeywords);
  }
}
