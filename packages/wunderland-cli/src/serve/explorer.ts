import { existsSync, readdirSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join, relative, sep } from 'node:path';
import { getMimeType } from 'hono/utils/mime';
import { installedPath } from '../installed.ts';
import { Refusal } from './refusal.ts';

const POLICY =
  "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'";

/** Serves the built explorer. A request only picks from the files found at the start. */
export function explorerFiles(): (path: string) => Promise<Response | undefined> {
  const folder = installedPath('dist', 'explorer');
  const entries = existsSync(folder)
    ? readdirSync(folder, { recursive: true, withFileTypes: true })
    : [];
  const files = new Map(
    entries
      .filter((entry) => entry.isFile())
      .map(({ parentPath, name }) => join(parentPath, name))
      .map((file) => [`/${relative(folder, file).replaceAll(sep, '/')}`, file]),
  );
  return async (path) => {
    const file = files.get(path === '/' ? '/index.html' : path);
    if (!file && path === '/') {
      throw new Refusal(404, 'NOT_FOUND', 'The explorer is not built. Run "npm run setup".');
    }
    if (!file) return undefined;
    const headers = { 'content-type': getMimeType(file) ?? '', 'content-security-policy': POLICY };
    return new Response(await readFile(file), { headers });
  };
}
