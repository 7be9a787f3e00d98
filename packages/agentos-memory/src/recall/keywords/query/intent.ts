import type { Role } from '../../../store/model/role.ts';

// What the wording of an English query asks for, beyond its subject.

const SAID =
  'said|told|wrote|gave|made|came up|(?:mention|recommend|suggest|list|explain|answer|offer|show|outlin|provid|propos|advis|describ|shar|generat|creat|draft|nam|quot)ed';
const SAY =
  'say|tell|write|give|make|come up|mention|recommend|suggest|list|explain|answer|offer|show|outline|provide|propose|advise|describe|share|generate|create|draft|name|quote';
const TALK = '(?:conversation|chat|discussion|session|exchange)';

const OWN_WORDS =
  /\b(?:i|the user)(?:'ve| have| had)? (?:said|told|mentioned|asked)\b|\bdid (?:i|the user) (?:say|tell|mention|ask)\b/;
const ASSISTANTS_WORDS = new RegExp(
  [
    `\\b(?:you|assistant)(?:'ve|'d| have| had)? (?:\\w+ly |just |once |earlier |also )?(?:${SAID})\\b`,
    `\\b(?:did|didn't) (?:you|the assistant) (?:\\w+ly )?(?:${SAY})\\b`,
    '\\byour (?:\\w+ )?(?:answer|reply|response|suggestion|recommendation|advice|explanation|list|draft|idea|plan|proposal)s?\\b',
  ].join('|'),
);
const SHARED_WORDS = new RegExp(
  `\\bour (?:\\w+ )?${TALK}\\b|\\bwe (?:\\w+ly |had |have )?(?:discuss|talk|spoke|decide|agree|settle)`,
);
const FIRST_PERSON = /\b(?:i|my|mine|myself|the user)\b/;

// Nobody needs reminding of what they said themselves, unless they say that they do.
const REMINDER = /\bremind me (?!to\b)(?![^.?!]*\b(?:i|my)\b)/;

export type Speaker = Role | 'both';

/** Whose words the query is after, if it says. */
export function speakerAskedFor(query: string): Speaker | undefined {
  const text = query.toLowerCase().replaceAll('’', "'");
  // Compiling the long pattern takes milliseconds of a first search.
  if (/you|assistant/.test(text) && ASSISTANTS_WORDS.test(text)) return 'assistant';
  if (OWN_WORDS.test(text)) return 'user';
  if (REMINDER.test(text)) return 'assistant';
  if (SHARED_WORDS.test(text)) return 'both';
  return FIRST_PERSON.test(text) || /\bme\b/.test(text) ? 'user' : undefined;
}

/** Which of several statements that are alike is wanted. */
export type Order = 'latest' | 'earliest' | 'next';

const ORDERS: [Order, RegExp][] = [
  [
    'latest',
    /\b(?:now|nowadays|these days|current(?:ly)?|latest|newest|most recent(?:ly)?|so far|still|(?<!(?:it|they|to|will|does|did) )last(?! name))\b/i,
  ],
  [
    'earliest',
    /\b(?:first(?! (?:name|aid|class|floor))|earliest|oldest|original(?:ly)?|initial(?:ly)?)\b/i,
  ],
  ['next', /\b(?:next(?! to| door)|upcoming)\b/i],
];

/** `query` has had its dates taken out: "last Friday" asks for no order. */
export function orderAskedFor(query: string): Order | undefined {
  const asked = ORDERS.filter(([, words]) => words.test(query));
  return asked.length === 1 ? asked[0]?.[0] : undefined;
}

const SEVERAL =
  /\b(?:how (?:many|often)|in total|total|altogether|combined|all (?:the|of|my)|every|each|both|list|order of|(?:what|which) (?:\w+ )?\w+[^s\W]s (?:has|have|did|do|does))\b/i;

export function asksForSeveral(query: string): boolean {
  return SEVERAL.test(query);
}
