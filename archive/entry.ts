import type { Awaitable } from "../lib/async.js";
import type { Compressed } from "../lib/codec/compressed.js";
import type { BufferPool } from "../lib/memory/buffer-pool.js";
import type { Piece } from "../odb/backend.js";
import type { Content } from "../odb/content.js";
import type { ObjectRequest } from "../odb/pack/bulk/listing-window.js";

/** A file, symlink or folder on its way into an archive. Every source yields these, and writers know nothing else. */
export interface Entry extends ObjectRequest {
  /** Without the prefix. A folder's ends in a slash. */
  readonly path: string;
  /** `Mode.tree`, `Mode.file`, `Mode.executable` or `Mode.symlink`. */
  readonly mode: number;
  /** A tar names an entry after this where its path is too long for the header. */
  readonly id: string;
  /** Whether the file is binary, where that is declared and need not be guessed. */
  readonly isBinary?: boolean;
  /**
   * Gives the content, or `undefined` to drop the entry. It may borrow from `pool`. `blob` is the object of its `id`, if that
   * has been read already. A folder has no such method.
   */
  load?(pool?: BufferPool, blob?: Piece): Awaitable<Content | undefined>;
}

/** An entry with its full path and its content, ready for a writer. */
export interface LoadedEntry<Held = Content> {
  readonly entry: Entry;
  readonly path: string;
  readonly content: Held;
}

/** A ZIP needs less than the content. */
export type ZipEntry = LoadedEntry<Content | Compressed>;

/** Entries in order, a few at a time, since a step of an async iterator costs more than a small file does. */
export type Batches<Loaded = LoadedEntry> = AsyncIterable<readonly Loaded[]>;

/** A file that was left out of a snapshot. */
export interface SkippedFile {
  /** From the root of the working tree. */
  readonly path: string;
  /** "special file" is a socket, a pipe or a device. "vanished" was there when listed, and gone when read. */
  readonly reason: "too large" | "special file" | "broken submodule" | "vanished" | "the archive itself";
}

/** What only a source can say of an archive. */
export interface SourceReport {
  readonly contentId?: string;
  readonly skipped?: readonly SkippedFile[];
  readonly deleted?: readonly string[];
}

/** What goes into an archive: listed and checked in full before the first byte is written. */
export interface Source {
  /** Each folder comes before what it holds. */
  readonly entries: Entry[];
  /** The entry for the prefix's folder is named after this tree. */
  readonly tree: string;
  /** The commit that the archive records as its content. */
  readonly commit: { readonly id: string; readonly time: number } | undefined;
  /** Hears of the file that the archive is about to be written to. */
  leaveOut?(file: FileIdentity): void;
  /** Called after the last entry has been read. */
  finish(): Awaitable<SourceReport>;
}

export interface FileIdentity {
  readonly dev: number;
  readonly ino: number;
  /** Given where the numbers cannot tell: whether a file with the same `ino` is this one. */
  isAt?(path: string): boolean;
}
