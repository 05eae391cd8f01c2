import { NO_BYTES } from "../bytes.js";
import { GitError } from "../errors.js";
import type { BufferPool } from "../memory/buffer-pool.js";
import type { ObjectFormat } from "../object-id.js";
import { fromByteString } from "../text.js";

export interface Hasher {
  update(data: Uint8Array): void;
  /** Lower-case hex. */
  digest(): string;
}

/** A whole zlib stream's content and its length in the input, or why there is none. */
export type Inflated = { readonly data: Uint8Array; readonly used: number } | "truncated" | "too long";

/** Inflates one stream that arrives in pieces. Use it through `inflatePieces`. */
export interface Inflater {
  /** Yields what `input` inflates to, in bounded chunks. */
  push(input: Uint8Array): Iterable<Uint8Array> | AsyncIterable<Uint8Array>;
  /** How much input the stream has taken. It stops growing at the stream's end. */
  readonly used: number;
  close(): void;
}

export interface DeflateOptions {
  readonly level: number;
  /** The bytes before this block, which it may refer to. */
  readonly dictionary?: Uint8Array;
  /** Ends on a byte boundary and leaves the stream open, for another block to follow. */
  readonly more?: boolean;
  /** Tells another thread that the caller's codec has `deflateClassic` for its `deflate`. */
  readonly classic?: boolean;
}

/** Compression and hashing, which a host may do faster than JavaScript can. Invalid input is `CORRUPT_OBJECT`. */
export interface Codec {
  /** Inflates the zlib stream that `input` starts with. More than `size` bytes are "too long". */
  inflate(input: Uint8Array, size: number, pool?: BufferPool): Inflated;
  /** Inflates the beginning of a zlib stream, from a short piece of it. */
  peek(input: Uint8Array): Uint8Array;
  createInflater(wrapping: "zlib" | "raw"): Inflater;
  /** Raw DEFLATE. */
  deflate(data: Uint8Array, options: DeflateOptions): Uint8Array;
  crc32(data: Uint8Array, previous?: number): number;
  createHasher(format: ObjectFormat): Hasher;
  /** The hash of an ASCII header and the data after it, in one step. */
  digest(format: ObjectFormat, header: string, data: Uint8Array): string;
}

/** zlib takes its fast loop only while the longest match still fits the output. */
export const FAST_LOOP_ROOM = 260;

/** No DEFLATE stream yields more than this many bytes for each of its own. */
export const MAX_INFLATION = 1032;

export function invalidStream(reason: string): GitError {
  return new GitError("CORRUPT_OBJECT", `its compressed data is invalid (${reason})`, { offset: 0 });
}

export function digest(codec: Codec, format: ObjectFormat, data: Uint8Array): string {
  return codec.digest(format, "", data);
}

export function digestWith(hasher: Hasher, header: string, data: Uint8Array): string {
  hasher.update(fromByteString(header));
  hasher.update(data);
  return hasher.digest();
}

/** A step of inflating. Either side may be empty; joined, they give the content and the stream's own bytes. */
export interface InflatedPiece {
  readonly output: Uint8Array;
  readonly input: Uint8Array;
}

/** Inflates the stream that `chunks` start with, in bounded memory, and stops at its end. */
export async function* inflatePieces(
  codec: Codec,
  wrapping: "zlib" | "raw",
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
): AsyncGenerator<InflatedPiece> {
  const inflater = codec.createInflater(wrapping);
  try {
    for await (const chunk of chunks) {
      const before = inflater.used;
      for await (const output of inflater.push(chunk)) yield { output, input: NO_BYTES };
      const taken = inflater.used - before;
      yield { output: NO_BYTES, input: chunk.subarray(0, taken) };
      if (taken < chunk.length) return;
    }
    // Only by refusing input does a stream show that it has ended, so it is offered one byte more.
    const before = inflater.used;
    for await (const _ of inflater.push(new Uint8Array(1))) throw invalidStream("it is cut short");
    if (inflater.used > before) throw invalidStream("it is cut short");
  } finally {
    inflater.close();
  }
}

/** The most that zlib makes of `size` bytes. Other compressors may make more. */
export function deflateBound(size: number): number {
  return size + Math.ceil(size / 256) + 64;
}
