import type { Role } from '../../store/model/role.ts';
import type { Decay, Reinforcement } from '../../store/model/strength.ts';
import type { MemoryType } from '../../store/model/trace.ts';
import type { Query } from './query/weigh-query.ts';

// What `candidates/` gathers and `signals/` judges.

/** What ranking needs to know of a trace. Only the winners are read in full. */
export interface Candidate extends Reinforcement {
  key: number;
  entryId: number;
  id: string;
  /** Of a long trace, only the segments that match best. */
  content: string;
  /** Where in the whole content the best of those begins. */
  focus: number;
  /** Its tags, entities, titles and file name. */
  labels: string;
  /** Those of the labels that are its own title. */
  names: string;
  author: string | undefined;
  role: Role | undefined;
  time: number;
  /** When it was last said or corrected. */
  statedAt: number;
  type: MemoryType;
  kind: 'turn' | 'chunk' | 'note';
  /** The same for the turns of one owner's thread, or for the chunks of one document. */
  group: string | undefined;
  /** The nearest first, with a gap for one that is unknown or that the filter does not admit. */
  before: (Candidate | undefined)[];
  after: (Candidate | undefined)[];
  /** Links of the graph from the best matches to this trace. */
  links: { from: Candidate; weight: number }[];
}

/** Where one term of the query is in one trace. */
export interface Occurrences {
  /** Counted in words, leaving stop words out. */
  positions: number[];
  /** How many of them are the term itself, and then how many are it or each of its near forms. */
  counts: number[];
  /** How many of them are in a question. */
  asked: number;
  /** Whether one of them is in its title line. */
  titled: boolean;
  /** The forms, numbered as in `counts`, that the trace's labels hold. */
  labelled: number[];
}

export interface Sentence {
  text: string;
  /** The places of the query's terms that it holds. */
  places: number[];
  asks: boolean;
  /** Whether it says no, as the query does. */
  isNegated: boolean;
  /** Whether its speaker speaks of themselves. */
  isPersonal: boolean;
}

export interface Reading {
  /** By the term's place in the query. */
  terms: (Occurrences | undefined)[];
  /** Those that hold a term. */
  sentences: Sentence[];
  /** Which of the query's pairs of a small word and a term it has. */
  paired: Set<number>;
  /** The share of the trace's text that asks something. */
  askingShare: number;
}

/** What a candidate's own words say. */
export interface Evidence extends Reading {
  /** The BM25 score of each term of the query, by its place. */
  scores: Float64Array;
  /** The weight of the best form of each term that it holds. */
  weights: Float64Array;
  total: number;
  /** How much of the total is owed to near forms. */
  near: number;
}

/** All that a signal may look at. */
export interface Scene {
  query: Query;
  evidence: ReadonlyMap<Candidate, Evidence>;
  now: number;
  decay: Decay;
  wantsSeries?: boolean;
}
