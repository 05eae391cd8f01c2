import type { Codec } from "../../lib/codec/codec.js";
import type { WalkBudget } from "../../repo/trees/tree-reader.js";
import type { StreamReader } from "./stream-reader.js";

/** Parts of a Unix mode. */
export const KIND_BITS = 0o170000;
export const SET_ID_BITS = 0o6000;

/** An entry of somebody's archive. */
export interface Member {
  readonly path: string;
  /** One of `Mode`, or 0 for something that git cannot hold, such as a device. */
  readonly mode: number;
  /** The SHA-256 of its content or link target. */
  readonly digest: string;
}

/** All that `verify` keeps of an archive. */
export interface Listing {
  readonly members: Member[];
  /** Where git records the commit. */
  comment: string;
  /** Oddities through which two unpackers could see different files. */
  readonly problems: string[];
}

export type Chunks = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/** Reads a member's content to its end, and gives the digest. `comment` is unknown in a ZIP, where it comes last. */
export type Digester = (path: string, chunks: Chunks, comment?: string) => Promise<string>;

export interface ReadContext {
  readonly reader: StreamReader;
  readonly codec: Codec;
  readonly budget: WalkBudget;
  readonly digest: Digester;
}

export async function digestOf(codec: Codec, chunks: Chunks): Promise<string> {
  const hasher = codec.createHasher("sha256");
  for await (const chunk of chunks) hasher.update(chunk);
  return hasher.digest();
}
