import {
  type Checks,
  checkBoolean,
  checkFunction,
  integerFrom,
  invalidArgument,
  isRecord,
} from '../../base/input/checks.ts';
import { type BriefingOptions, briefing } from '../../learning/briefing/briefing.ts';
import type { Feedback } from '../../learning/feedback/feedback.ts';
import { withoutContext, wrapContext } from '../../learning/observe/injected.ts';
import { estimateTokens, type MemoryContext } from '../../recall/context.ts';
import type { Hit } from '../../recall/hits.ts';
import type { Search } from '../../recall/search.ts';
import type { Brain } from '../../store/brain/brain.ts';
import { checkFilter, FILTER_CHECKS } from '../../store/traces/trace-filter.ts';
import { asQuery } from './both-ends.ts';
import { asksForOverview } from './overview.ts';
import { relevanceTo } from './relevance.ts';

interface Settings extends Pick<BriefingOptions, 'countTokens'> {
  /** For the whole text. Default 800. */
  maxTokens?: number;
  /** Puts the briefing first, whatever the prompt is. */
  briefing?: boolean;
  /** Texts that the model has already, such as the conversation's messages. */
  known?: readonly string[];
  /** The ids of traces that the model has already. */
  exclude?: readonly string[];
}

export interface BeforeTurnOptions extends Omit<BriefingOptions, 'maxTokens'>, Settings {}

interface Parts {
  brain: Brain;
  search: Search;
  feedback: Feedback;
}

const MOST_MATCHES = 8;
const MATCHES_HEADING = '\n\nRelated to this message:\n';
/** A shorter trace may be inside a known text by chance. */
const SHORTEST_QUOTE = 20;

function checkTexts(value: unknown, name: string): string[] {
  if (Array.isArray(value) && value.every((item) => typeof item === 'string')) return value;
  throw invalidArgument(name, 'a list of strings', value);
}

const CHECKS: Checks<Settings> = {
  maxTokens: integerFrom(0),
  countTokens: checkFunction,
  briefing: checkBoolean,
  known: checkTexts,
  exclude: checkTexts,
};

/** What to put before a prompt: the memories that bear on it, wrapped, or else nothing. */
export async function beforeTurn(
  { brain, search, feedback }: Parts,
  prompt: string,
  options: BeforeTurnOptions = {},
): Promise<MemoryContext> {
  if (typeof prompt !== 'string') throw invalidArgument('prompt', 'a string', prompt);
  if (!isRecord(options)) throw invalidArgument('options', 'an object', options);
  const {
    maxTokens = 800,
    countTokens = estimateTokens,
    briefing: wantsBriefing,
    known = [],
    exclude = [],
  }: Settings = checkFilter(brain, options, { ...FILTER_CHECKS, ...CHECKS });
  const filter = Object.fromEntries(Object.entries(options).filter(([name]) => !(name in CHECKS)));

  const said = withoutContext(prompt).trim();
  const query = asQuery(said);
  const isOverview = asksForOverview(query);
  const isRelevant = isOverview ? undefined : relevanceTo(query);
  let left = Math.max(0, maxTokens - countTokens(wrapContext('-')));

  let standing: MemoryContext = { text: '', traces: [] };
  if (wantsBriefing || isOverview) {
    const share = isRelevant ? Math.floor(left / 2) : left;
    standing = await briefing(brain, { ...filter, maxTokens: share, countTokens });
    if (standing.text) left = Math.max(0, left - countTokens(standing.text + MATCHES_HEADING));
  }
  if (!isRelevant) return { ...standing, text: wrapContext(standing.text) };

  const excluded = new Set(exclude);
  const texts = [said, standing.text, ...known];
  const isNews = ({ id, content }: Hit['trace']) =>
    !excluded.has(id) &&
    !texts.some((text) =>
      content.length < SHORTEST_QUOTE ? text.trim() === content : text.includes(content),
    );
  const select = (hits: Hit[]) =>
    hits
      .filter(isRelevant)
      .flatMap(({ partner, ...hit }): Hit | [] => {
        const other = partner && isNews(partner.trace) ? partner : undefined;
        if (isNews(hit.trace)) return { ...hit, partner: other };
        // The question is being asked again, and its answer is what matters.
        return other && !other.isEarlier ? { ...hit, trace: other.trace, focus: 0 } : [];
      })
      .slice(0, MOST_MATCHES);
  const matches = await search.context(query, { ...filter, maxTokens: left, countTokens }, select);
  feedback.noteFound(matches.traces);

  const traces = [...standing.traces, ...matches.traces];
  return {
    text: wrapContext([standing.text, matches.text].filter(Boolean).join(MATCHES_HEADING)),
    traces: [...new Map(traces.map((trace) => [trace.id, trace])).values()],
  };
}
