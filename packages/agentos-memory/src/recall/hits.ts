import type { Passenger } from '../store/brain/snapshot.ts';
import type { StoredTrace } from '../store/model/stored-trace.ts';
import type { CheckedFilter } from '../store/traces/trace-filter.ts';

/** The signals that a recall can do without, in the order in which they apply. */
export const OPTIONAL_SIGNALS = [
  'near',
  'title',
  'neighbours',
  'answer',
  'proximity',
  'coverage',
  'smallWords',
  'thread',
  'graph',
  'date',
  'author',
  'speaker',
  'answerType',
  'substance',
  'strength',
  'variety',
  'recency',
] as const;

export type OptionalSignal = (typeof OPTIONAL_SIGNALS)[number];

export type SignalName = 'words' | OptionalSignal | 'vector';

/** What each signal added to a score, or took from it. The parts sum to the score. */
export type Signals = Partial<Record<SignalName, number>>;

export interface Hit {
  trace: StoredTrace;
  score: number;
  signals: Signals;
  /** If time decided its place: the keys of all such matches, those beyond the limit too. */
  series?: ReadonlySet<number>;
  /** Where in a long content the words match best. */
  focus?: number;
  /** The question that it answers, or the answer that it asks for, if the search wants pairs. */
  partner?: { trace: StoredTrace; isEarlier: boolean };
}

export interface SearchRequest {
  query: string;
  filter: CheckedFilter;
  now: number;
  limit: number;
  vectorWeight?: number;
  without?: readonly OptionalSignal[];
  prefix?: boolean;
  /** Gives each hit its `partner`. */
  pairs?: boolean;
  /** Gives each hit its whole `series`, which only a blend needs. */
  series?: boolean;
  /** Leaves out the neighbours that are hardly nearer than any unrelated text. */
  closeOnly?: boolean;
}

export type KeywordSearch = (limit: number, passenger?: Passenger) => Promise<Hit[]>;

/** Blends keyword hits with another list. `keywords` reads a snapshot of its own. */
export interface HybridSearch {
  search(request: SearchRequest, keywords: KeywordSearch): Promise<Hit[]>;
}
