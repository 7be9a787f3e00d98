import { type FSWatcher, readdirSync, watch } from 'node:fs';
import { join } from 'node:path';

/** Saving takes an editor several steps, so a sync waits until they have stopped. */
const QUIET_MS = 300;
const LONGEST_DELAY_MS = 3000;
/** Network drives send no events, and a system may refuse to watch more folders. */
const POLL_MS = { watched: 30_000, unwatched: 2000 };

const NEVER_READ = /^(\.|node_modules$)/;

/**
 * Calls `sync` now and after each change under `root`, until `signal` stops it. `sync` gives the
 * paths that it left out, which need no watching. Node's own recursive watch would enter them all.
 */
export async function watchFolder(
  root: string,
  signal: AbortSignal,
  sync: () => Promise<ReadonlySet<string>>,
): Promise<void> {
  let watchers: FSWatcher[] = [];
  let folders = '';
  let changedAt = 0;
  let wake = (): void => {};
  const sleep = (ms: number) =>
    new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, signal.aborted ? 0 : ms);
      wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  const onChange = () => {
    changedAt = Date.now();
    wake();
  };

  /** Anew each time, since a folder may have been replaced by another of its name. */
  function watchAll(leftOut: ReadonlySet<string>): { isWhole: boolean; isNew: boolean } {
    const before = watchers;
    const paths = [root];
    let isWhole = true;
    watchers = [];
    for (const path of paths) {
      try {
        watchers.push(watch(path, onChange).on('error', onChange));
        for (const child of readdirSync(path, { withFileTypes: true })) {
          const inner = join(path, child.name);
          if (child.isDirectory() && !NEVER_READ.test(child.name) && !leftOut.has(inner))
            paths.push(inner);
        }
      } catch {
        isWhole = false;
      }
    }
    for (const watcher of before) watcher.close();
    const isNew = folders !== paths.join('\0');
    folders = paths.join('\0');
    return { isWhole, isNew };
  }

  signal.addEventListener('abort', () => wake());
  try {
    while (!signal.aborted) {
      changedAt = 0;
      const { isWhole, isNew } = watchAll(await sync());
      // What happened in a folder before it was watched has sent no event.
      if (isNew) changedAt = Date.now();
      if (!changedAt) await sleep(isWhole ? POLL_MS.watched : POLL_MS.unwatched);
      const latest = Date.now() + LONGEST_DELAY_MS;
      while (!signal.aborted && Date.now() < Math.min(changedAt + QUIET_MS, latest))
        await sleep(QUIET_MS);
    }
  } finally {
    for (const watcher of watchers) watcher.close();
  }
}
