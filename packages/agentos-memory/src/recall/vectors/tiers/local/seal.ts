import type { ReadAt } from '../../nearest/scan/streamed-scan.ts';

/** What tells one file from any other, or from itself once damaged. */
export interface Seal {
  bytes: number;
  checksum: string;
  /** The first bytes of a graph. */
  header?: string;
  /** When the file was last changed, as of the last time that its checksum held. */
  modified?: number;
}

/** Stores the seal and calls `replace`, or does neither. */
export type Commit = (seal: Seal, replace: () => Promise<void>) => Promise<void>;

/** A file that is only ever replaced whole. Native code uses it by path, and ours in pieces. */
export interface SealedFile {
  readonly path: string;
  /** Undefined if there is no file. */
  stat(): Promise<{ bytes: number; modified: number } | undefined>;
  /** Reads it through, and says whether it is the sealed file. */
  matches(seal: Seal): Promise<boolean>;
  /** Whether `load` was given the sealed file. */
  read(seal: Seal, load: (path: string) => Promise<unknown>): Promise<boolean>;
  /** `fill` writes a draft, which must be at least `leastBytes` long. */
  write(fill: (path: string) => Promise<void>, leastBytes: number, commit: Commit): Promise<void>;
  /** Whether the pieces were filled, end to end, from the sealed file. */
  readPieces(seal: Seal, pieces: readonly Uint8Array[]): Promise<boolean>;
  /** Lets `use` read anywhere, blocking. Throws if anything has touched the file since its seal. */
  readUntouched(seal: Seal, use: (read: ReadAt) => void): void;
  writePieces(pieces: Iterable<Uint8Array>, commit: Commit): Promise<void>;
  remove(): Promise<void>;
  /** Those of processes that were killed, or are writing now. */
  removeDrafts(): Promise<void>;
}
