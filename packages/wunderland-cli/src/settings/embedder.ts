import {
  createOpenAiEmbedder,
  createTransformersEmbedder,
  type EmbedderConfig,
} from '@tracekeep/agentos-memory';
import { usageError } from '../exit.ts';
import { SettingsFile } from './files.ts';
import { keyVariable, OPENAI_URL } from './openai.ts';

export const PROVIDERS = ['openai', 'ollama', 'transformers'] as const;

export interface EmbedderSettings {
  provider: (typeof PROVIDERS)[number];
  model?: string;
  url?: string;
  dimensions?: number;
  /** The name of the variable that holds the key. The key itself is never saved. */
  apiKeyEnv?: string;
}

export const embedderFile: SettingsFile<EmbedderSettings> = new SettingsFile<EmbedderSettings>(
  'embedder.json',
  {
    provider: PROVIDERS,
    model: 'string',
    url: 'string',
    dimensions: 'number',
    apiKeyEnv: 'string',
  },
);

const DEFAULT_URLS = { openai: OPENAI_URL, ollama: 'http://localhost:11434/v1' };

export function createEmbedder({
  provider,
  model,
  url,
  dimensions,
  apiKeyEnv,
}: EmbedderSettings): EmbedderConfig {
  if (provider === 'transformers') return createTransformersEmbedder({ model, dimensions });
  if (!model) throw usageError(`The ${provider} embedder needs --model.`);
  const variable = provider === 'openai' ? keyVariable(url, apiKeyEnv) : apiKeyEnv;
  const apiKey = (variable && process.env[variable]) || undefined;
  return createOpenAiEmbedder({ url: url ?? DEFAULT_URLS[provider], model, dimensions, apiKey });
}
