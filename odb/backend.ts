import type { Awaitable } from "../lib/async.js";
import type { BufferPool } from "../lib/memory/buffer-pool.js";
import type { GitObject, ObjectHeader, ObjectType } from "./objects/object.js";

/** Content, or a part of it. */
export interface Piece {
  /** Uncompressed. */
  readonly data: Uint8Array;
  /** The raw DEFLATE stream that storage holds for the content, or its next part, where that is worth reusing. */
  readonly deflated?: Uint8Array;
}

/** An object that is too large to hold, and is read a piece at a time. */
export interface StreamedObject extends ObjectHeader {
  /** Starts from the beginning each time. Either every piece has `deflated`, or none. */
  pieces(): AsyncIterable<Piece>;
}

/** An object as a backend hands it over. */
export type StoredObject = (GitObject & Piece) | StreamedObject;

/** Hints for one read, which a simple backend can ignore. */
export interface ReadHints {
  /** An object of more bytes than this is better streamed. */
  readonly streamAbove: number;
  /** Where to borrow memory for the content, which the caller will give back. */
  readonly pool?: BufferPool;
  /** The caller will not change the content, and goes on to read its neighbours in history, so it is worth a cache's room. */
  readonly isLikelyBase?: boolean;
  /** Asks the other backends for an object, such as the base of a delta. */
  readonly readElsewhere?: (id: string) => Promise<GitObject | undefined>;
}

/**
 * A place where objects live. The store checks whatever a backend returns against its id, and asks the next backend
 * when one has no copy or a damaged one. Ids are lower-case hex.
 */
export interface ObjectBackend {
  /** Higher is asked first. Packs have 20 and loose files 10. */
  readonly priority: number;
  /** `undefined` when the object is not here. */
  read(id: string): Awaitable<GitObject | undefined>;
  /** The same without the content. */
  header(id: string): Awaitable<ObjectHeader | undefined>;
  /** Every id here that starts with `prefix`, which has two or more digits. */
  findByPrefix(prefix: string): Awaitable<readonly string[]>;
  /** Stores an object. New objects go to the highest backend with this method, or to loose files if those rank higher. */
  write?(id: string, type: ObjectType, data: Uint8Array): Awaitable<void>;
  /** Roughly how many objects are here, which decides how long short ids are. */
  count?(): Awaitable<number>;
  /** Called when the repository is closed. */
  close?(): Awaitable<void>;
}

/** A backend as the store sees it. The built-in ones can stream, and hand over what is compressed already. */
export interface Backend extends Omit<ObjectBackend, "read"> {
  read(id: string, hints: ReadHints): Awaitable<StoredObject | undefined>;
}

export const PACK_PRIORITY = 20;
export const LOOSE_PRIORITY = 10;
