import type { IngestOptions, Memory } from '@tracekeep/agentos-memory';
import { inFlagTerms } from '../terminal/flag-terms.ts';
import { printResult, printWarning } from '../terminal/output.ts';
import { inert } from '../terminal/text.ts';
import { faultsOf, ingestView, warningsOf } from '../views/ingest.ts';
import { watchFolder } from './watch-folder.ts';

/** Says what each sync changed, and each fault once, until Ctrl-C. Only the first sync's failure ends it. */
export async function keepInStep(
  mem: Memory,
  folder: string,
  options: IngestOptions,
  json: boolean | undefined,
): Promise<void> {
  const stop = new AbortController();
  const { signal } = stop;
  const onSignal = () => stop.abort();
  let told: Set<string> | undefined;
  const tell = (messages: string[]) => {
    for (const message of messages) if (!told?.has(message)) printWarning(message);
    told = new Set(messages);
  };
  process.once('SIGINT', onSignal).once('SIGTERM', onSignal);
  await watchFolder(folder, signal, async () => {
    try {
      const result = await mem.ingest(folder, { ...options, signal });
      if (!told || result.succeeded.length > result.unchanged.length || result.removed?.length) {
        if (json) process.stdout.write(`${inert(JSON.stringify(result))}\n`);
        else printResult({}, told ? { ...result, skipped: [] } : result, ingestView);
      }
      tell([...warningsOf(result), ...faultsOf(result)]);
      return new Set(result.skipped.map(({ path }) => path));
    } catch (error) {
      if (!signal.aborted && !told) throw error;
      if (!signal.aborted)
        tell([`${inFlagTerms((error as Error).message, error)} Still watching.`]);
      return new Set();
    }
  }).finally(() => process.off('SIGINT', onSignal).off('SIGTERM', onSignal));
}
