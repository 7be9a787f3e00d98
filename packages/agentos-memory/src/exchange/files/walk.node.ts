import { readdir, realpath, stat } from 'node:fs/promises';
import { basename, isAbsolute, join, relative, sep } from 'node:path';
import { MemoryError } from '../../base/errors.ts';
import type { GitIgnore } from './gitignore.node.ts';
import { readError } from './read.node.ts';

export interface WalkOptions {
  /** Default true. */
  recursive?: boolean;
  /** Globs, in any case, relative to the folder. One without a `/` matches a name at any depth. */
  include?: readonly string[];
  exclude?: readonly string[];
  /** Follow symbolic links that lead out of the folder, or to its hidden files. Default false. */
  followLinks?: boolean;
  signal?: AbortSignal;
}

export interface WalkEntry {
  path: string;
  /** From the folder, with `/` on every platform. */
  relativePath: string;
  /** Set on a file: its absolute path, with every link resolved. */
  realPath?: string;
  /** Set on a folder that could not be read. */
  error?: Error;
  /** Set, with the reason, on what a rule leaves out and on a link that was not followed. */
  skipped?: string;
  /** Git ignores it. */
  ignored?: boolean;
}

export interface WalkRules {
  /** Whether to `skip` what git ignores, or only to `mark` it. */
  git?: 'skip' | 'mark';
  /** Each gives a reason to leave out a file by its name, or a folder by the names that it has. */
  unwanted?: {
    file(name: string): string | undefined;
    folder(has: (name: string) => boolean): string | undefined;
  };
  /** Told the real path of each file or folder that `exclude` or one of these rules leaves out. */
  onLeftOut?(realPath: string): void;
}

const MAX_FOLDER_DEPTH = 64;

// Version control, packages, and what macOS, Windows and Office leave behind.
const NEVER_READ = /^(\.git|node_modules|__MACOSX|Thumbs\.db|desktop\.ini|~\$.*|\._.*)$/i;

/**
 * The regular files under a folder, in name order, each once however many links lead to it.
 * Hidden files and folders are left out unless an `include` glob spells out their leading dot.
 */
export async function walkFolder(
  root: string,
  options: WalkOptions = {},
  { git, unwanted, onLeftOut }: WalkRules = {},
): Promise<WalkEntry[]> {
  const { recursive = true, include = [], exclude = [], followLinks = false, signal } = options;
  const included = include.length > 0 ? await matcher(include, false) : () => true;
  const excluded = exclude.length > 0 ? await matcher(exclude, true) : () => false;
  const wantsHidden = include.some((glob) => /(^|[/{,])\.[^./]/.test(glob));
  const realRoot = await realpath(root).catch((error: unknown) => {
    throw readError(root, error);
  });
  const found: WalkEntry[] = [];
  const seen = new Set([realRoot]);
  const leftOut = new Set<string>();
  const isPassedOver = (name: string) =>
    (name.startsWith('.') && !wantsHidden) || NEVER_READ.test(name);
  const links: { entry: WalkEntry; rules: GitIgnore | undefined }[] = [];

  function leaveOut(entry: WalkEntry, real: string, skipped?: string): void {
    seen.add(real);
    leftOut.add(real);
    onLeftOut?.(real);
    if (skipped) found.push({ ...entry, skipped });
  }

  function takeFile(entry: WalkEntry, real: string): void {
    if (seen.has(real) || !included(entry.relativePath)) return;
    seen.add(real);
    entry.realPath = real;
    found.push(entry);
  }

  async function enter(
    entry: WalkEntry,
    real: string,
    rules: GitIgnore | undefined,
  ): Promise<void> {
    if (seen.has(real) || !recursive) return;
    seen.add(real);
    try {
      await list(entry, real, rules);
    } catch (error) {
      signal?.throwIfAborted();
      found.push({ ...entry, error: readError(entry.path, error) });
    }
  }

  async function list(
    folder: WalkEntry,
    real: string,
    outer: GitIgnore | undefined,
  ): Promise<void> {
    if (folder.relativePath.split('/').length > MAX_FOLDER_DEPTH) {
      throw new MemoryError(
        'LIMIT_EXCEEDED',
        `${folder.path} is more than ${MAX_FOLDER_DEPTH} folders deep. Give it as a source of its own.`,
      );
    }
    const children = await readdir(folder.path, { withFileTypes: true }).catch((error: unknown) => {
      throw readError(folder.path, error);
    });
    signal?.throwIfAborted();
    const has = (wanted: string) => children.some(({ name }) => name === wanted);
    const reason = folder.relativePath && unwanted?.folder(has);
    if (reason) return leaveOut(folder, real, reason);
    let rules: GitIgnore | undefined;
    try {
      rules = folder.ignored ? undefined : outer?.reading(real, has('.gitignore'), has('.git'));
    } catch (error) {
      if (git === 'skip') throw readError(join(folder.path, '.gitignore'), error);
    }
    const [pathStart, realStart] = [join(folder.path, sep), join(real, sep)];

    for (const child of children.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const { name } = child;
      if (isPassedOver(name)) continue;
      const relativePath = folder.relativePath ? `${folder.relativePath}/${name}` : name;
      const entry: WalkEntry = { path: pathStart + name, relativePath };
      const isFolder = child.isDirectory();
      if (excluded(relativePath)) {
        onLeftOut?.(realStart + name);
        continue;
      }
      if (folder.ignored || rules?.ignores(name, isFolder)) entry.ignored = true;
      const skipped =
        entry.ignored && git === 'skip' ? 'ignored by git' : !isFolder && unwanted?.file(name);
      if (skipped)
        leaveOut(
          entry,
          realStart + name,
          (isFolder ? recursive : included(relativePath)) ? skipped : undefined,
        );
      else if (child.isSymbolicLink()) links.push({ entry, rules });
      else if (isFolder) await enter(entry, realStart + name, rules?.inside(name));
      else if (child.isFile()) takeFile(entry, realStart + name);
    }
  }

  /** Why a link to this place is not followed, if it is not. A link's own name opens no way round a rule. */
  function barTo(real: string): string | undefined {
    if (!isInside(realRoot, real)) {
      return followLinks ? undefined : 'a link that leads out of the folder (see "followLinks")';
    }
    const names = relative(realRoot, real).split(sep);
    const ways = names.map((_, at) => names.slice(0, at + 1));
    if (ways.some((way) => excluded(way.join('/')) || leftOut.has(join(realRoot, ...way)))) {
      return 'a link to what is left out';
    }
    // The files of a Kubernetes volume are links into a folder whose name starts with two dots.
    const isHidden =
      !followLinks && names.some((name) => isPassedOver(name) && !name.startsWith('..'));
    return isHidden ? 'a link to what is hidden (see "followLinks")' : undefined;
  }

  const outermost = git && (await import('./gitignore.node.ts')).GitIgnore.at(realRoot);
  await list({ path: root, relativePath: '' }, realRoot, outermost);
  // Links come last, so that a file goes by its own name rather than by a link's.
  for (const { entry, rules } of links) {
    signal?.throwIfAborted();
    try {
      const real = await realpath(entry.path);
      const kind = await stat(real);
      const skipped = real !== realRoot && barTo(real);
      if (skipped) {
        if (kind.isDirectory() ? recursive : included(entry.relativePath))
          found.push({ ...entry, skipped });
      } else if (kind.isDirectory()) await enter(entry, real, rules?.inside(basename(entry.path)));
      else if (kind.isFile()) takeFile(entry, real);
    } catch {
      signal?.throwIfAborted();
      if (included(entry.relativePath)) found.push({ ...entry, skipped: 'a broken link' });
    }
  }
  return found;
}

async function matcher(globs: readonly string[], dot: boolean): Promise<(path: string) => boolean> {
  const { default: picomatch } = await import('picomatch');
  const patterns = globs.flatMap((written) => {
    const glob = (sep === '\\' ? written.replaceAll('\\', '/') : written).replace(/\/+$/, '');
    const anchored = glob.includes('/') ? glob.replace(/^\.?\//, '') : `**/${glob}`;
    // Naming a folder names what is in it; `docs/*` must not reach further down, though.
    return anchored.endsWith('*') ? [anchored] : [anchored, `${anchored}/**`];
  });
  return picomatch(patterns, { nocase: true, dot });
}

function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}
