import { withoutFence } from '../files/fence.ts';
import { relaxedJson } from '../files/relaxed-json.ts';
import { MEGABYTE } from '../files/size.ts';
import type { StreamedFile } from '../files/source-file.ts';
import { type ReadContext, wholeText } from './entry.ts';

/** What people and chats write by hand is small, and can be looked at whole. */
const LARGEST_TIDIED = 4 * MEGABYTE;

/** The text of a file of JSON without the fence, comments and last commas that ingest passes over too, if it has any. */
export async function tidiedJson(
  file: StreamedFile,
  context: ReadContext,
): Promise<string | undefined> {
  if (file.size > LARGEST_TIDIED) return undefined;
  const written = await wholeText(file, context, false);
  const text = withoutFence(written);
  if (!isJson(text)) {
    const relaxed = relaxedJson(text);
    const lines = relaxed.split('\n').filter((line) => line.trim());
    if (relaxed !== text && (isJson(relaxed) || lines.every(isJson))) return relaxed;
  }
  return text === written ? undefined : text;
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
