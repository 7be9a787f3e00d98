import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { open, readdir, rename, rm, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { Brain } from '../../../../store/brain/brain.ts';
import { DEFAULT_AGENT_ID } from '../../../../store/brain/tenant.ts';
import type { ReadAt } from '../../nearest/scan/streamed-scan.ts';
import type { Commit, Seal, SealedFile } from './seal.ts';

/** hnswlib's own header, whose offsets it follows unchecked. */
const HEADER_BYTES = 96;
const CHUNK_BYTES = 2 ** 20;
const ABANDONED_AFTER_MS = 600_000;
const DRAFT_SUFFIX = /^\.[0-9a-f-]{36}\.tmp$/;

/** Such as `brain.hnsw` beside `brain.sqlite`, and `brain.agent_x.hnsw` for another tenant. */
export function fileBeside(
  { path, agentId, tenant }: Brain,
  extension: string,
): SealedFile | undefined {
  if (path === undefined) return undefined;
  // Other extensions stay, so that brain.db and brain.sqlite in one folder do not share a file.
  const stem = path.replace(/\.sqlite$/, '');
  return new NodeSealedFile(
    `${stem}${agentId === DEFAULT_AGENT_ID ? '' : `.${tenant}`}.${extension}`,
  );
}

class NodeSealedFile implements SealedFile {
  readonly path: string;

  constructor(path: string) {
    this.path = path;
  }

  async stat(): Promise<{ bytes: number; modified: number } | undefined> {
    const found = await stat(this.path).catch(() => undefined);
    return found && { bytes: found.size, modified: found.mtimeMs };
  }

  async matches(seal: Seal): Promise<boolean> {
    if (seal.header !== undefined) return this.read(seal, async () => {});
    let checksum = 0;
    for await (const chunk of chunksOf(this.path)) checksum = crc32(chunk, checksum);
    return String(checksum) === seal.checksum;
  }

  async read(seal: Seal, load: (path: string) => Promise<unknown>): Promise<boolean> {
    const before = await stat(this.path);
    if (before.size !== seal.bytes || (await headerOf(this.path)) !== seal.header) return false;
    // With a sound header, loading is safe whatever follows, so the two run side by side.
    const [, checksum] = await Promise.all([load(this.path), checksumOf(this.path)]);
    return (await stat(this.path)).ino === before.ino && checksum === seal.checksum;
  }

  write(fill: (path: string) => Promise<void>, leastBytes: number, commit: Commit): Promise<void> {
    return this.#replace(commit, async (draft) => {
      await fill(draft);
      // hnswlib ignores write errors.
      if ((await stat(draft)).size < leastBytes) {
        throw new Error('the file was cut short; is the disk full?');
      }
      return { header: await headerOf(draft), checksum: await checksumOf(draft) };
    });
  }

  // A search waits for these pieces, so they have a CRC, at a quarter of SHA-256's cost.
  async readPieces(seal: Seal, pieces: readonly Uint8Array[]): Promise<boolean> {
    const file = await open(this.path);
    try {
      let position = 0;
      const reads = pieces.map((piece) => {
        position += piece.length;
        return file.read(piece, 0, piece.length, position - piece.length).catch(() => undefined);
      });
      let checksum = 0;
      let bytes = 0;
      for (const [n, piece] of pieces.entries()) {
        bytes += (await reads[n])?.bytesRead ?? 0;
        checksum = crc32(piece, checksum);
      }
      return bytes === seal.bytes && bytes === position && String(checksum) === seal.checksum;
    } finally {
      await file.close();
    }
  }

  readUntouched(seal: Seal, use: (read: ReadAt) => void): void {
    const file = openSync(this.path, 'r');
    try {
      use((piece, position) => readSync(file, piece, { position }));
      const { size, mtimeMs } = fstatSync(file);
      if (size !== seal.bytes || mtimeMs !== seal.modified) {
        throw new Error(`${this.path} has changed.`);
      }
    } finally {
      closeSync(file);
    }
  }

  writePieces(pieces: Iterable<Uint8Array>, commit: Commit): Promise<void> {
    return this.#replace(commit, async (draft) => {
      let checksum = 0;
      const file = await open(draft, 'r+');
      try {
        for (const piece of pieces) {
          checksum = crc32(piece, checksum);
          await file.appendFile(piece);
        }
      } finally {
        await file.close();
      }
      return { checksum: String(checksum) };
    });
  }

  async remove(): Promise<void> {
    await rm(this.path, { force: true });
  }

  async removeDrafts(olderThanMs?: number): Promise<void> {
    const [folder, name] = [dirname(this.path), basename(this.path)];
    for (const entry of await readdir(folder)) {
      if (!entry.startsWith(name) || !DRAFT_SUFFIX.test(entry.slice(name.length))) continue;
      const draft = join(folder, entry);
      const written = (await stat(draft).catch(() => undefined))?.mtimeMs ?? 0;
      if (!olderThanMs || Date.now() - written > olderThanMs) await rm(draft, { force: true });
    }
  }

  async #replace(commit: Commit, fill: (draft: string) => Promise<Omit<Seal, 'bytes'>>) {
    await this.removeDrafts(ABANDONED_AFTER_MS);
    const draft = `${this.path}.${crypto.randomUUID()}.tmp`;
    try {
      await writeFile(draft, '', { mode: 0o600, flag: 'wx' });
      const marks = await fill(draft);
      const { size: bytes, mtimeMs: modified } = await stat(draft);
      await commit({ bytes, modified, ...marks }, () => rename(draft, this.path));
    } finally {
      await rm(draft, { force: true });
    }
  }
}

/** zlib and crypto load on first use, since most processes never have a file to check. */
function crc32(piece: Uint8Array, soFar: number): number {
  return process.getBuiltinModule('node:zlib').crc32(piece, soFar);
}

async function headerOf(path: string): Promise<string> {
  const file = await open(path);
  try {
    return (await file.read(Buffer.alloc(HEADER_BYTES))).buffer.toString('base64');
  } finally {
    await file.close();
  }
}

/** Each is good until the next is asked for. */
async function* chunksOf(path: string): AsyncIterable<Uint8Array> {
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  const file = await open(path);
  try {
    for (;;) {
      const { bytesRead } = await file.read(chunk);
      if (bytesRead === 0) return;
      yield chunk.subarray(0, bytesRead);
    }
  } finally {
    await file.close();
  }
}

async function checksumOf(path: string): Promise<string> {
  const hash = process.getBuiltinModule('node:crypto').createHash('sha256');
  for await (const chunk of chunksOf(path)) hash.update(chunk);
  return hash.digest('hex');
}
