import {
  mkdir,
  mkdtemp,
  open,
  readdir,
  readFile,
  realpath,
  rename,
  rm,
  stat,
  writeFile,
} from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { messageOf } from '@tracekeep/sql-storage-core';
import { MemoryError } from '../../base/errors.ts';
import { expandHome } from '../../base/home.node.ts';
import { belongsToBrain } from '../jobs/live-files.node.ts';
import type { NoteFile } from './notes.ts';

/** Lists the notes of the last export into a folder, so that the next one can clear them away. */
const MANIFEST = '.tracekeep-export';
const NOTE_PATH = /^[a-z]+\/[^\\/:.]+ [0-9a-z]{12}\.md$/;

const missing = () => undefined;

export async function isFolder(path: string): Promise<boolean> {
  return (await stat(expandHome(path)).catch(missing))?.isDirectory() ?? false;
}

/** Puts the file that `write` makes at `path`, whole or not at all, for its owner's eyes only. */
export function saveFile(
  path: string,
  livePath: string | undefined,
  write: (draft: string) => Promise<unknown>,
): Promise<void> {
  return withDraft(path, livePath, async (draft, target) => {
    const existing = await stat(target).catch(missing);
    if (existing && !existing.isFile()) throw refusal(path, 'is not a regular file');
    // A log left beside the new file would be replayed into it.
    for (const log of ['-wal', '-journal']) {
      if ((await stat(target + log).catch(missing))?.size) {
        throw refusal(path, `has a ${log} file beside it, so it may be a database in use`);
      }
    }
    await writeFile(draft, '', { mode: 0o600 });
    await write(draft);
    const file = await open(draft, 'r+');
    await file.sync().finally(() => file.close());
    await rename(draft, target);
  });
}

export function saveText(
  path: string,
  livePath: string | undefined,
  text: AsyncIterable<string>,
): Promise<void> {
  return saveFile(path, livePath, (draft) => writeFile(draft, text));
}

/** Writes every note aside first. Files in the folder that no export made are left alone. */
export function saveNotes(
  path: string,
  livePath: string | undefined,
  notes: AsyncIterable<NoteFile>,
): Promise<void> {
  return withDraft(
    path,
    livePath,
    async (draft, target) => {
      const existing = await stat(target).catch(missing);
      if (existing && !existing.isDirectory())
        throw refusal(path, 'is a file, and notes need a folder');
      const paths = new Set<string>();
      const folders = new Set<string>();
      await mkdir(draft, { mode: 0o700 });
      for await (const note of notes) {
        const folder = dirname(note.path);
        if (!folders.has(folder)) await mkdir(join(draft, folder), { mode: 0o700 });
        folders.add(folder);
        await writeFile(join(draft, note.path), note.text, { mode: 0o600, flag: 'wx' });
        paths.add(note.path);
      }
      await writeFile(join(draft, MANIFEST), [...paths].join('\n'), { mode: 0o600 });
      await (existing ? mergeNotes(draft, target, paths) : rename(draft, target));
    },
    true,
  );
}

async function mergeNotes(draft: string, target: string, paths: Set<string>): Promise<void> {
  const listed = (await readFile(join(target, MANIFEST), 'utf8').catch(missing))?.split('\n') ?? [];
  const stale = listed.filter((path) => NOTE_PATH.test(path) && !paths.has(path));
  const folders = new Set([...paths, ...stale].map((path) => dirname(path)));
  for (const entry of await readdir(target, { withFileTypes: true })) {
    if (folders.has(entry.name.toLowerCase()) && !entry.isDirectory()) {
      throw refusal(join(target, entry.name), 'is a link or a file where notes need a folder');
    }
  }
  for (const folder of folders) await mkdir(join(target, folder), { recursive: true, mode: 0o700 });
  for (const path of stale) await rm(join(target, path), { force: true });
  for (const path of [...paths, MANIFEST]) await rename(join(draft, path), join(target, path));
}

/** Gives `fn` the real target, and an unused path on the same disk that is cleared afterwards. */
async function withDraft(
  path: string,
  livePath: string | undefined,
  fn: (draft: string, target: string) => Promise<void>,
  mayBeFolder = false,
): Promise<void> {
  let scratch: string | undefined;
  try {
    const absolute = resolve(expandHome(path));
    await mkdir(dirname(absolute), { recursive: true, mode: 0o700 });
    const target = await realpath(absolute).catch(async () =>
      join(await realpath(dirname(absolute)), basename(absolute)),
    );
    if (await belongsToBrain(target, livePath)) throw refusal(path, 'belongs to the open brain');
    const parent = mayBeFolder && (await isFolder(target)) ? target : dirname(target);
    scratch = await mkdtemp(join(parent, '.tracekeep-draft-'));
    await fn(join(scratch, 'draft'), target);
  } catch (cause) {
    if (!(cause instanceof Error && 'syscall' in cause)) throw cause;
    throw new MemoryError(
      'UNWRITABLE_FILE',
      `Cannot write ${path} (${messageOf(cause)}). Choose a writable place with room for the export.`,
      { cause },
    );
  } finally {
    if (scratch) await rm(scratch, { recursive: true, force: true });
  }
}

function refusal(path: string, reason: string): MemoryError {
  return new MemoryError('UNWRITABLE_FILE', `${path} ${reason}. Export to another path.`);
}
