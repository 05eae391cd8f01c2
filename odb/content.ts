import { allocate } from "../lib/bytes.js";
import type { Hasher } from "../lib/codec/codec.js";
import { SLICE } from "../lib/codec/compressed.js";
import type { BufferPool } from "../lib/memory/buffer-pool.js";
import type { Piece } from "./backend.js";

/** Bytes that are held, or that can be read a piece at a time and come to exactly `size`. */
export type Content = Piece | { readonly size: number; pieces(): AsyncIterable<Piece> };

/** Content above this size is streamed where storage allows. */
export const STREAM_ABOVE = 8 * 2 ** 20;

export function sizeOf(content: Content): number {
  return "data" in content ? content.data.length : content.size;
}

export function piecesOf(content: Content): Iterable<Piece> | AsyncIterable<Piece> {
  return "data" in content ? [content] : content.pieces();
}

/** Returns whatever of it was borrowed. */
export function releaseContent(content: Content, pool: BufferPool | undefined): void {
  if ("data" in content) pool?.giveBack(content.data);
}

/** The caller has checked the size against its limit. */
export async function hold(content: Content): Promise<Uint8Array> {
  if ("data" in content) return content.data;
  const whole = allocate(content.size);
  let at = 0;
  for await (const { data } of content.pieces()) {
    whole.set(data, at);
    at += data.length;
  }
  return whole;
}

export async function hashOf(content: Content, hasher: Hasher): Promise<string> {
  for await (const { data } of piecesOf(content)) hasher.update(data);
  return hasher.digest();
}

/** The same content, hashed as it passes. `onDigest` is called after the last piece, and may throw. */
export function hashed(content: Content, start: () => Hasher, onDigest: (digest: string) => void): Content {
  if ("data" in content) {
    const hasher = start();
    hasher.update(content.data);
    onDigest(hasher.digest());
    return content;
  }
  return {
    size: content.size,
    async *pieces(): AsyncGenerator<Piece> {
      const hasher = start();
      for await (const piece of content.pieces()) {
        hasher.update(piece.data);
        yield piece;
      }
      onDigest(hasher.digest());
    },
  };
}

export function* sliced(data: Uint8Array): Generator<Uint8Array> {
  for (let at = 0; at < data.length; at += SLICE) yield data.subarray(at, at + SLICE);
}

export async function* slicesOf(content: Content): AsyncGenerator<Uint8Array> {
  for await (const { data } of piecesOf(content)) yield* sliced(data);
}
