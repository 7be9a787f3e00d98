import { keywordsOf } from '../../../base/text/analyser.ts';
import type { Order } from '../query/intent.ts';
import type { Candidate, Evidence, Scene } from '../scene.ts';
import { closeness } from './date.ts';
import type { ListSignal, Scored } from './signal.ts';
import { strengthFactor } from './strength.ts';

const LEADERS = 3;
const STEP = 1.002;
// How far behind a hit may be, how much of the other's match it must have, and how alike their
// sentences must be. A query that asks for an order is taken at its word.
const LEAST_SCORE = 0.5;
const LEAST_SHARED = 0.7;
const LEAST_ALIKE = 0.5;
/** For two sentences that each give a figure, or where the later speaks of a change. */
const CHANGED_LEAST_ALIKE = 0.22;
/** Between people, much is said again in like words with nothing changed. */
const SMALL_TALK_MARGIN = 0.15;
const ASKED_LEAST_SCORE = 0.4;
const ASKED_LEAST_ALIKE = 0.15;
/** What is said within one sitting seldom changes a fact, so there strength still has its say. */
const SITTING_MS = 60_000;

const FIGURE =
  /\d|\b(?:two|three|four|five|six|seven|eight|nine|ten|eleven|twelve|twenty|twice)\b/i;
const CHANGE =
  /\b(?:now|nowadays|no longer|any ?more|instead|correction|(?:chang|switch|mov|relocat|rais|lower|increas|reduc|updat|renam|replac|reschedul|postpon|stopp)ed)\b/i;

interface Wording {
  /** Any number counts as the same word. */
  words: Set<string>;
  hasFigure: boolean;
  tellsOfChange: boolean;
}

interface Statement {
  hit: Scored;
  own: Evidence;
  /** The larger, the more the query's order prefers it. */
  turn: number;
  score: number;
  wording?: Wording;
}

function turnOf({ statedAt }: Candidate, order: Order | undefined, now: number): number {
  if (order === 'earliest') return -statedAt;
  // What is still to come, the soonest first, and only then the past.
  if (order === 'next' && statedAt >= now) return Number.MAX_SAFE_INTEGER - statedAt;
  return statedAt;
}

/** That of the sentence which matches best. */
function wordingOf(statement: Statement): Wording {
  if (statement.wording) return statement.wording;
  const { sentences, weights } = statement.own;
  const worth = (places: number[]) => places.reduce((sum, at) => sum + (weights[at] ?? 0), 0);
  const { text } = sentences.reduce((a, b) => (worth(b.places) > worth(a.places) ? b : a));
  statement.wording = {
    words: new Set(keywordsOf(text).map((term) => (FIGURE.test(term) ? '0' : term))),
    hasFigure: FIGURE.test(text),
    tellsOfChange: CHANGE.test(text),
  };
  return statement.wording;
}

function areAlike(
  later: Wording,
  earlier: Wording,
  isAsked: boolean,
  isSmallTalk: boolean,
): boolean {
  let shared = 0;
  for (const word of later.words) if (earlier.words.has(word)) shared += 1;
  const mayUpdate = later.tellsOfChange || (later.hasFigure && earlier.hasFigure);
  const usual = mayUpdate ? CHANGED_LEAST_ALIKE : LEAST_ALIKE;
  const least = isAsked ? ASKED_LEAST_ALIKE : usual + (isSmallTalk ? SMALL_TALK_MARGIN : 0);
  return shared > 0 && shared >= least * Math.sqrt(later.words.size * earlier.words.size);
}

/** Whether `b` says the same kind of thing as `a`, about the same subject. */
function restates(b: Statement, a: Statement, { query }: Scene): boolean {
  const [first, second] = [a.hit.candidate, b.hit.candidate];
  if ((first.role === 'assistant') !== (second.role === 'assistant')) return false;
  if (first.author && second.author && first.author !== second.author) return false;
  if (b.hit.score < (query.order ? ASKED_LEAST_SCORE : LEAST_SCORE) * a.hit.score) return false;
  if (query.period && closeness(second.time, query.period) < closeness(first.time, query.period)) {
    return false;
  }
  const borrowed = ({ hit: { signals } }: Statement) =>
    (signals.neighbours ?? 0) + (signals.answer ?? 0);
  let [matched, shared] = [borrowed(a), Math.min(borrowed(a), borrowed(b))];
  for (const [place, { isSubject, isAuthor }] of query.terms.entries()) {
    const weight = a.own.weights[place] ?? 0;
    if (!isSubject && !isAuthor) continue;
    matched += weight;
    shared += Math.min(weight, b.own.weights[place] ?? 0);
  }
  if (matched === 0 || shared < LEAST_SHARED * matched) {
    return false;
  }
  // The query's own small words are part of the subject.
  if ((b.hit.signals.smallWords ?? 0) === 0 && (a.hit.signals.smallWords ?? 0) > 0) return false;
  const isSmallTalk = second.kind === 'turn' && !second.role;
  return areAlike(wordingOf(b), wordingOf(a), query.order !== undefined, isSmallTalk);
}

/** Of two hits that say the same kind of thing, the later rises above the earlier. None falls. */
export const recency: ListSignal = (scene, hits) => {
  const { query, evidence, now, decay } = scene;
  const floor = ASKED_LEAST_SCORE * (hits.slice(0, LEADERS).at(-1)?.score ?? 0);
  const statements = hits.flatMap((hit): Statement[] => {
    const { candidate, score } = hit;
    const own = evidence.get(candidate);
    if (candidate.kind === 'chunk' || !own?.sentences.length || score < floor) return [];
    return [{ hit, own, turn: turnOf(candidate, query.order, now), score }];
  });
  const leaders = statements.slice(0, LEADERS);
  const strength = ({ hit }: Statement) => strengthFactor(hit.candidate, now, decay);

  const risen: Statement[] = [];
  for (const later of statements.toSorted((a, b) => a.turn - b.turn)) {
    // The last to have risen stands for all before it, which keeps hundreds alike in order.
    for (const earlier of [...risen.slice(-1), ...leaders]) {
      if (earlier.turn >= later.turn) continue;
      const isOneSitting = !query.order && later.turn - earlier.turn < SITTING_MS;
      const target =
        earlier.score * STEP * (isOneSitting ? strength(later) / strength(earlier) : 1);
      if (!restates(later, earlier, scene)) continue;
      later.score = Math.max(later.score, target);
      later.hit.isInSeries = earlier.hit.isInSeries = true;
    }
    if (later.score > later.hit.score) risen.push(later);
  }
  // A leader's weaker forerunners are of its series too, since a vector may lift one above it.
  for (const earlier of scene.wantsSeries ? statements.filter(({ hit }) => !hit.isInSeries) : []) {
    const later = leaders.find(
      (each) => each.turn > earlier.turn && restates(each, earlier, scene),
    );
    if (later) later.hit.isInSeries = earlier.hit.isInSeries = true;
  }
  return new Map(risen.map(({ hit, score }) => [hit, score]));
};
