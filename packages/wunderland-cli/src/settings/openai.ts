export const OPENAI_URL = 'https://api.openai.com/v1';

/** The variable that holds an endpoint's key. OpenAI's key goes to another `url` only if the user says so. */
export function keyVariable(url?: string, apiKeyEnv?: string): string | undefined {
  return apiKeyEnv ?? (url ? undefined : 'OPENAI_API_KEY');
}
