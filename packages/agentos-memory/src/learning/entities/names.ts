import { type Candidate, candidatesIn } from './candidates.ts';
import {
  GIVEN_NAMES,
  isKnownPlace,
  JOINERS,
  ORGANIZATION_WORDS,
  PLACE_ENDINGS,
  PLACE_OPENINGS,
  SOFTWARE,
  TITLES,
} from './vocabulary.ts';

/** `concept` is the graph's word for an entity of no known type. */
export type NameType = 'person' | 'place' | 'organization' | 'project' | 'concept';

export interface Name {
  label: string;
  /** None where only the capital suggests a name. */
  type: NameType | undefined;
}

const leading = (words: string) => new RegExp(`\\b(?:${words}) $`, 'i');
const trailing = (words: string) => new RegExp(`^(?:${words})\\b`);

const ROLE =
  '(?:friend|colleague|co-?worker|teammate|boss|manager|neighbou?r|roommate|partner|wife|husband|[bg]\\w+friend|fianc[eé]e?|son|daughter|sister|brother|cousin|niece|nephew|mother|father|mom|mum|dad|grand(?:ma|pa|mother|father|son|daughter)|teacher|therapist|dentist|landlord|mentor)';
// "5 ms." is no title.
const AFTER_TITLE = leading(`(?<!\\d )(?:${[...TITLES].join('|')})\\.?`);
const AFTER_ROLE = leading(
  `(?:my|our|his|her|their)(?: \\w+)? ${ROLE}(?:,| is| is called| named)?|${ROLE} named|(?:my|his|her) name is|call me`,
);
const AFTER_MEETING = leading(
  '(?:hey|hi|hello|dear|thanks|thank you|bye|congrats),?|met|meet|married|ask|asked|tell|told|remind|(?:met|meeting|spoke|speak|talk|talked|chatted|lunch|dinner|coffee|call) (?:with|to)',
);
// Software also meets, asks and talks to other software.
const AFTER_THING_ACTING =
  /\bit(?: (?:has|had|will|can|must|should|not|never|then|also))* (?:met|meet|ask|asked|tell|told|talk to|talked to) $/i;
const BEFORE_DOING = trailing(
  "(?: (?:now|also|just|still|recently))? (?:said|told|asked|thinks|wants|prefers|likes|loves|hates|lives|lived|married|emailed|works (?:at|for)|moved to|is allergic|was born)|['’]s (?:birthday|wedding|wife|husband|mom|mother|dad|father)",
);
const AFTER_TRAVEL = leading(
  '(?:lives?|lived|living|based|born|grew up|stay(?:ed|ing)?|vacation|holiday|office|conference|hotels?|restaurants?|apartment|flat|house) in|(?:mov(?:ed?|es|ing)|relocat\\w+|trips?|travel\\w*|fl(?:y|ying|ew|ights?)|dr(?:ove|iving)) to|(?:city|town|village|island) of|downtown',
);
const AFTER_EMPLOYMENT = leading(
  '(?:work(?:s|ed|ing)?|job|intern\\w*|interview\\w*|position|role|engineer|developer|designer|manager|analyst|director|scientist|studied|studies) at|work(?:s|ed)? for|joined|hired by|employed by|(?:ceo|cto|cfo|founder) (?:of|at)|(?:company|startup|firm|employer|client|customer|vendor)(?: called| named)|(?:our|my) (?:company|startup|employer|client|customer|vendor)(?:,| is)?',
);
const AFTER_PROJECT = leading(
  '(?:project|repo|repository)(?: called| named)?|codenamed?|(?:app|service|product) (?:called|named)',
);
const BEFORE_PROJECT = trailing(' (?:project|repo|repository|codebase|launch|rollout|roadmap)');
const AFTER_WORK = leading('work(?:s|ed|ing)? on|leads|maintains');
const AFTER_PREPOSITION = leading('at|from|with|near|visit|visited|visiting');
const ENDS_PHRASE =
  /^(?:[.,;!?)]|$| (?:and|or|but|in|on|at|to|for|about|last|next|this|today|tomorrow|yesterday)\b)/;
const AFTER_ARTICLE = leading('an?|the|my|your|our|his|her|their|this|that|some');

/** The name's own words, or a list, say what it is. */
function typeByWords({ words }: Candidate): NameType | undefined {
  const [first = '', second] = words.map((word) => word.toLowerCase());
  const last = words.at(-1)?.toLowerCase() ?? '';
  if (isKnownPlace(words.join(' '))) return 'place';
  if (second === undefined) return undefined;
  if (ORGANIZATION_WORDS.has(last) || words.includes('of')) return 'organization';
  if (PLACE_ENDINGS.has(last) || (PLACE_OPENINGS.has(first) && words.length <= 3)) return 'place';
  return undefined;
}

/** The words around it say what it is. */
function typeByUse({ words, before, after, opensSentence }: Candidate): NameType | undefined {
  const isAcronym = /^[\p{Lu}\d&-]+s?$/u.test(words.at(-1) ?? '');
  if (AFTER_EMPLOYMENT.test(before)) return 'organization';
  if (isAcronym || words.length > 3) return undefined;
  if (AFTER_PROJECT.test(before) || AFTER_WORK.test(before)) return 'project';
  if (/\b(?:the|our) $/i.test(before) && BEFORE_PROJECT.test(after)) return 'project';
  if (AFTER_ARTICLE.test(before)) return undefined;
  if (AFTER_TRAVEL.test(before)) return 'place';
  const isPersonSized =
    words.filter((word) => !/^.\.$/.test(word) && !JOINERS.has(word)).length <= 2;
  if (GIVEN_NAMES.has(words[0]?.toLowerCase() ?? '') && isPersonSized) return 'person';
  const isAddressed = AFTER_MEETING.test(before) && words.length <= 2;
  const isPlural = opensSentence && words.length === 1 && /s$/.test(words[0] ?? '');
  if (isAddressed || (BEFORE_DOING.test(after) && !isPlural)) {
    const isThing = SOFTWARE.has(words[0]?.toLowerCase() ?? '') || AFTER_THING_ACTING.test(before);
    return isThing ? 'concept' : 'person';
  }
  // Before a noun it is more often an adjective or a brand: "with Parmesan cheese".
  const standsAlone =
    words.length <= 2 && AFTER_PREPOSITION.test(before) && ENDS_PHRASE.test(after);
  return standsAlone ? 'concept' : undefined;
}

/** A sentence's first word has its capital anyway: "Maybe Ann knows", "Leaving Oslo was hard". */
function withoutOpener(candidate: Candidate): Candidate {
  const [first = '', ...rest] = candidate.words;
  if (!candidate.opensSentence || rest.length === 0 || GIVEN_NAMES.has(first.toLowerCase())) {
    return candidate;
  }
  const isName = GIVEN_NAMES.has(rest[0]?.toLowerCase() ?? '') || isKnownPlace(rest.join(' '));
  if (isKnownPlace(candidate.words.join(' ')) || !(isName || /...(?:ing|ly)$/.test(first))) {
    return candidate;
  }
  return { ...candidate, words: rest, before: `${candidate.before}${first} ` };
}

function nameOf(candidate: Candidate): Name {
  const { words, before } = candidate;
  const label = words.join(' ');
  if (
    words.length === 2 &&
    words[0] === 'Project' &&
    !/(?:ment|ers?)$|Plan|Name|Overview|Status/.test(label)
  ) {
    return { label: words[1] ?? '', type: 'project' };
  }
  const isPerson = words.length <= 3 && (AFTER_TITLE.test(before) || AFTER_ROLE.test(before));
  return { label, type: isPerson ? 'person' : (typeByWords(candidate) ?? typeByUse(candidate)) };
}

/** What may be names in English prose, in order. Those that have a type very likely are. */
export function namesIn(text: string): Name[] {
  const names: Name[] = [];
  for (const candidate of candidatesIn(text)) {
    const name = nameOf(withoutOpener(candidate));
    if (name.label.length < 2) continue;
    const last = names.at(-1);
    // "Ann and Oyelaran": the second of a pair is what the first is.
    const isPaired = last?.type && candidate.before.endsWith(`${last.label} and `);
    const isPlain = !name.type && candidate.words.length <= 2 && ENDS_PHRASE.test(candidate.after);
    names.push(isPaired && isPlain ? { ...name, type: last.type } : name);
  }
  return names;
}
