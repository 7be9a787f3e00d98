import { NEGATIONS } from '../../../base/text/english.ts';
import { correctionsOf, type Likeness } from '../../../base/text/near.ts';
import { termOf } from '../../../base/text/token.ts';
import { PERSONS_NAME, ROLE_NAMES } from '../../../store/model/role.ts';
import type { Corpus } from '../index/corpus.ts';
import { authorTerm, oftenTerm, prefixTerm, twiceTerm } from '../index/entries.ts';
import { intersection, union } from '../sorted.ts';
import type { ParsedQuery, QueryTerm } from './parse-query.ts';

/** An entity one relation away from one that the query names. */
export interface RelatedEntity {
  /** The terms of its label. */
  terms: string[];
  weight: number;
}

/** What one mention in a trace of average length is worth, and the entries that have one. */
export interface Worth {
  weight: number;
  /** Ascending. */
  ids: readonly number[];
}

export interface WeightedTerm extends QueryTerm, Worth {
  /** Whether it is a word of some author's name. */
  isAuthor: boolean;
  /** Each is worth less than the term itself. */
  near: (Likeness & Worth)[];
  /** The weight of its best form that the corpus holds. */
  bestWeight: number;
}

/** A query, with what the corpus says about its terms. */
export interface Query extends ParsedQuery {
  terms: WeightedTerm[];
  /** The entries that mention each related entity, and what that is worth. */
  related: { ids: readonly number[]; worth: number }[];
  /** The entries that have a negation or a letter which the query has too. */
  withSmallWords: readonly number[];
  averageLength: number;
}

const ROLE_TERMS = new Set(ROLE_NAMES.map(termOf));
const RELATED_SHARE = 0.35;
/** So many exact matches fill any list, so near ones count only where a candidate has them. */
const PLENTY = 100;
const MOST_CORRECTED = 3;
/** A brain this large lacks few words that are spelt right, and each look-up in it costs more. */
const LARGE = { traces: 20_000, mostCorrected: 2 };
/** A query with few words can afford the long lists of its small ones. */
const FEW_TERMS = 3;

/** "The user store" and "AI safety" are about no speaker. */
function namesRole(term: string, query: string): boolean {
  if (!ROLE_TERMS.has(term)) return false;
  return term !== PERSONS_NAME.toLowerCase() || !query.split(/\W/).includes(PERSONS_NAME);
}

function spellingsOf({ term, unfinished }: QueryTerm): string[] {
  return unfinished ? [prefixTerm(unfinished.prefix), ...unfinished.stems] : [term];
}

function formsOf({ terms, prefix }: Likeness): readonly string[] {
  return prefix === undefined ? terms : [prefixTerm(prefix), ...terms];
}

function smallTermsOf({ terms, smallWords: { pairs, isNegated } }: ParsedQuery): string[] {
  if (terms.length > FEW_TERMS) return [];
  const letters = pairs.flatMap(({ small }) => (small.length === 1 ? small : []));
  return isNegated ? [...letters, ...NEGATIONS] : letters;
}

/** Looks up the query's own terms, and then related entities and the near forms of rare terms. */
async function lookUp(
  parsed: ParsedQuery,
  related: Promise<readonly RelatedEntity[]>,
  corpus: Corpus,
): Promise<Map<QueryTerm, Likeness[]>> {
  const own = corpus.lookUp([
    ...parsed.terms.flatMap((each) => [
      ...spellingsOf(each),
      twiceTerm(each.term),
      oftenTerm(each.term),
      authorTerm(each.term),
    ]),
    ...smallTermsOf(parsed),
  ]);
  const [entities] = await Promise.all([related, own]);
  const count = (each: QueryTerm) =>
    [...spellingsOf(each), authorTerm(each.term)].reduce(
      (sum, term) => sum + corpus.holders(term).length,
      0,
    );
  const likenesses = new Map(parsed.terms.map((each) => [each, [...each.likenesses]]));
  const unknown = parsed.terms
    .filter((each) => each.written && count(each) === 0)
    .sort((a, b) => b.term.length - a.term.length);
  const most = corpus.size.traces < LARGE.traces ? MOST_CORRECTED : LARGE.mostCorrected;
  for (const each of unknown.slice(0, most)) {
    const corrections = correctionsOf(each.written ?? '');
    if (corrections) likenesses.get(each)?.push(corrections);
  }
  await corpus.lookUp([
    ...entities.flatMap((entity) => entity.terms),
    ...[...likenesses].flatMap(([each, near]) =>
      count(each) < PLENTY ? near.flatMap(formsOf) : [],
    ),
  ]);
  return likenesses;
}

export async function weighQuery(
  parsed: ParsedQuery,
  related: Promise<readonly RelatedEntity[]>,
  corpus: Corpus,
): Promise<Query> {
  const likenesses = await lookUp(parsed, related, corpus);
  const { holders, size } = corpus;
  const rarity = (count: number) =>
    Math.log(1 + (Math.max(0, size.traces - count) + 0.5) / (count + 0.5));

  const terms = parsed.terms.map((each): WeightedTerm => {
    const ids = union(spellingsOf(each).map(holders));
    const weight = each.emphasis * rarity(ids.length);
    const near = (likenesses.get(each) ?? []).flatMap((likeness) => {
      const others = union(formsOf(likeness).map(holders));
      if (others.length === 0 && ids.length < PLENTY) return [];
      // A prefix has found the word itself as well.
      const count = Math.max(ids.length, others.length + (likeness.prefix ? 0 : ids.length));
      return {
        ...likeness,
        terms:
          ids.length < PLENTY
            ? likeness.terms.filter((term) => holders(term).length > 0)
            : likeness.terms,
        ids: others,
        weight: likeness.share * each.emphasis * rarity(count),
      };
    });
    const isAuthor =
      !parsed.hasOnlyStopWords &&
      holders(authorTerm(each.term)).length > 0 &&
      !namesRole(each.term, parsed.text);
    return {
      ...each,
      ids,
      weight,
      near,
      bestWeight: ids.length > 0 ? weight : Math.max(0, ...near.map((form) => form.weight)),
      isAuthor,
      isSubject: each.isSubject && !isAuthor,
    };
  });

  // Never as much as a word of the query itself, however rare the entity is.
  const ceiling = Math.min(
    ...terms.filter(({ emphasis }) => emphasis >= 1).map(({ weight }) => weight),
  );
  const mentions = ({ terms: label, weight }: RelatedEntity) => {
    if (label.length === 0 || terms.some(({ term }) => term === label[0])) return [];
    const ids = intersection(label.map(holders));
    return { ids, worth: RELATED_SHARE * weight * Math.min(ceiling, rarity(ids.length)) };
  };
  return {
    ...parsed,
    terms,
    related: (await related).flatMap(mentions),
    withSmallWords: union(smallTermsOf(parsed).map(holders)),
    averageLength: Math.max(1, size.characters / Math.max(1, size.traces)),
  };
}
