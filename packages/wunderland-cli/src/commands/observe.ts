import {
  type BriefingOptions,
  createOpenAiExtractor,
  Memory,
  type ObservedMessage,
  type ObserveOptions,
} from '@tracekeep/agentos-memory';
import { type Command, Option } from 'commander';
import { usageError } from '../exit.ts';
import { configFor, withMemory } from '../session.ts';
import { keyVariable, OPENAI_URL } from '../settings/openai.ts';
import { printResult } from '../terminal/output.ts';
import { readStdin } from '../terminal/stdin.ts';
import { count, inert, oneLine } from '../terminal/text.ts';
import { toNumber } from './flag-values.ts';
import { addCommand, type CommonFlags, commonFlags, ownerFlags, tagsFlag } from './flags.ts';

interface ModelFlags {
  model: string;
  url?: string;
  apiKeyEnv?: string;
}

/** A list of messages, a request that holds one, or one message a line. The library checks each. */
function messagesIn(text: string): ObservedMessage[] {
  const lines = text.split('\n').filter((line) => line.trim() !== '');
  let fault = lines.length > 0 ? undefined : 'There is no input';
  for (const json of fault ? [] : [text, `[${lines.join(',')}]`]) {
    try {
      const parsed = JSON.parse(json);
      return Array.isArray(parsed) ? parsed : (parsed?.messages ?? [parsed]);
    } catch (error) {
      fault ??= `The input is not JSON (${oneLine((error as Error).message)})`;
    }
  }
  throw usageError(
    `${fault}. Give the words of one turn, or pipe in JSON such as [{"role":"user","content":"Hello"}].`,
  );
}

export function addObserveCommands(memory: Command): void {
  addCommand(memory, 'observe [words...]', {
    summary: 'store the new turns of a conversation: one in words, or JSON messages on stdin',
    flags: [
      new Option('--thread-id <id>', 'the conversation that they belong to'),
      new Option('--role <role>', 'who said the words (default: user)').choices([
        'user',
        'assistant',
      ]),
      new Option('--append', 'the messages are all new, and no transcript sent before in part'),
      new Option('--no-redact', 'keep keys, tokens and passwords'),
      new Option('--no-link', 'do not link the names in them'),
      new Option('--extract', 'leave them for "memory extract" to distil'),
      tagsFlag('tags, between commas'),
      ...ownerFlags(),
      ...commonFlags(),
    ],
    examples: [
      'memory observe "I moved to Lisbon" --thread-id monday',
      'memory observe --thread-id monday < messages.json',
    ],
  }).action(async (words: string[], flags: CommonFlags & ObserveOptions & { role?: string }) => {
    const { role = 'user', ...rest } = flags;
    const isTyped = words.length > 0;
    const messages = isTyped
      ? [{ role, content: words.join(' ') }]
      : messagesIn(process.stdin.isTTY ? '' : await readStdin());
    const added = await withMemory(rest, 'create', (mem, options) =>
      mem.observe(messages, { append: isTyped, ...options }),
    );
    printResult(flags, added, () => `Stored ${count(added.length, 'new turn')}`);
  });

  addCommand(memory, 'extract', {
    summary: 'have a model distil facts from the turns that "observe --extract" left',
    flags: [
      new Option('--model <name>', 'the model to ask').makeOptionMandatory(),
      new Option('--url <url>', "an OpenAI-compatible endpoint (default: OpenAI's)"),
      new Option(
        '--api-key-env <name>',
        "the variable with the key (for OpenAI's: OPENAI_API_KEY)",
      ),
      ...commonFlags(),
    ],
    examples: ['memory extract --url http://localhost:11434/v1 --model qwen3'],
  }).action(async (flags: CommonFlags & ModelFlags) => {
    const { model, url = OPENAI_URL } = flags;
    const variable = keyVariable(flags.url, flags.apiKeyEnv);
    const apiKey = (variable && process.env[variable]) || undefined;
    if (variable && !apiKey) throw usageError(`${variable} is not set. Put the key in it.`);
    const extract = createOpenAiExtractor({ url, model, apiKey });
    const mem = new Memory({ ...configFor(flags, 'require'), extract });
    const result = await mem.extractFacts().finally(() => mem.close());
    printResult(
      flags,
      result,
      ({ turns, facts }) => `Found ${count(facts, 'new fact')} in ${count(turns, 'turn')}`,
    );
  });

  addCommand(memory, 'briefing', {
    summary: 'show what an agent should know before any question',
    flags: [
      new Option('--max-tokens <count>', 'the budget (default: 1000)').argParser(toNumber),
      tagsFlag('only with all of these tags'),
      ...ownerFlags(),
      ...commonFlags(),
    ],
    examples: ['memory briefing --scope-id mira --max-tokens 500'],
  }).action(async (flags: CommonFlags & BriefingOptions) => {
    const briefing = await withMemory(flags, 'empty', (mem, options) => mem.briefing(options));
    printResult(flags, briefing, ({ text }) => (text ? inert(text) : []));
  });
}
