// The codec for any JavaScript runtime: pako's port of zlib, and @noble/hashes.
import { _SHA1 as Sha1 } from "@noble/hashes/legacy.js";
import { _SHA256 as Sha256 } from "@noble/hashes/sha2.js";
import {
  Z_BUF_ERROR,
  Z_DEFAULT_STRATEGY,
  Z_FINISH,
  Z_NO_FLUSH,
  Z_OK,
  Z_STREAM_END,
  Z_SYNC_FLUSH,
  ZStream,
  zlibDeflate,
  zlibDeflateInit2,
  zlibDeflateReset,
  zlibDeflateSetDictionary,
  zlibInflate,
  zlibInflateInit2,
  zlibInflateReset,
} from "pako";
import { allocate, toHex } from "../bytes.js";
import type { BufferPool } from "../memory/buffer-pool.js";
import type { ObjectFormat } from "../object-id.js";
import {
  type Codec,
  type DeflateOptions,
  deflateBound,
  digestWith,
  FAST_LOOP_ROOM,
  type Hasher,
  type Inflated,
  type Inflater,
  invalidStream,
} from "./codec.js";
import { crc32 } from "./crc32.js";

const WINDOW_BITS = 15;
const METHOD_DEFLATE = 8;
const MEMORY_LEVEL = 8;
const CHUNK_SIZE = 64 * 1024;

// Setting up a stream costs more than a small object does, so the one-step calls share theirs.
let sharedInflate: ZStream | undefined;
const sharedDeflates = new Map<string, ZStream>();

export function setInput(stream: ZStream, input: Uint8Array): void {
  stream.input = input;
  stream.next_in = 0;
  stream.avail_in = input.length;
}

export function setOutput(stream: ZStream, output: Uint8Array): void {
  stream.output = output as Uint8Array<ArrayBuffer>;
  stream.next_out = 0;
  stream.avail_out = output.length;
}

export function outputOf(stream: ZStream): Uint8Array {
  return stream.output.subarray(0, stream.next_out);
}

/** A raw DEFLATE stream. A `classic` one gives the bytes of the zlib that git links with, and is slower. */
export function newDeflateStream(level: number, classic: boolean): ZStream {
  const stream = new ZStream();
  zlibDeflateInit2(stream, level, METHOD_DEFLATE, -WINDOW_BITS, MEMORY_LEVEL, Z_DEFAULT_STRATEGY, classic);
  return stream;
}

function newInflateStream(wrapping: "zlib" | "raw"): ZStream {
  const stream = new ZStream();
  zlibInflateInit2(stream, wrapping === "raw" ? -WINDOW_BITS : WINDOW_BITS);
  return stream;
}

/** Inflates until the input or the output runs out, and says whether the stream ended. */
function step(stream: ZStream, flush: typeof Z_FINISH | typeof Z_NO_FLUSH): boolean {
  const status = zlibInflate(stream, flush);
  if (status !== Z_OK && status !== Z_STREAM_END && status !== Z_BUF_ERROR) {
    throw invalidStream(stream.msg || "it needs a dictionary");
  }
  return status === Z_STREAM_END;
}

function startInflate(input: Uint8Array, output: Uint8Array): ZStream {
  sharedInflate ??= newInflateStream("zlib");
  zlibInflateReset(sharedInflate);
  setInput(sharedInflate, input);
  setOutput(sharedInflate, output);
  return sharedInflate;
}

function inflate(input: Uint8Array, size: number, pool?: BufferPool): Inflated {
  const stream = startInflate(input, pool?.borrow(size + FAST_LOOP_ROOM) ?? allocate(size + FAST_LOOP_ROOM));
  const ended = step(stream, Z_FINISH);
  if (ended && stream.next_out <= size) return { data: outputOf(stream), used: stream.next_in };
  pool?.giveBack(stream.output);
  return stream.next_out > size ? "too long" : "truncated";
}

function peek(input: Uint8Array): Uint8Array {
  const stream = startInflate(input, allocate(64));
  step(stream, Z_FINISH);
  return outputOf(stream);
}

function createInflater(wrapping: "zlib" | "raw"): Inflater {
  const stream = newInflateStream(wrapping);
  let ended = false;
  return {
    *push(input: Uint8Array): Generator<Uint8Array> {
      setInput(stream, input);
      while (!ended) {
        setOutput(stream, allocate(CHUNK_SIZE));
        ended = step(stream, Z_NO_FLUSH);
        if (stream.next_out > 0) yield outputOf(stream);
        if (stream.avail_out > 0) return;
      }
    },
    get used(): number {
      return stream.total_in;
    },
    close(): void {
      ended = true;
    },
  };
}

/** The same bytes in every runtime and every release. */
export function deflateClassic(data: Uint8Array, options: DeflateOptions): Uint8Array {
  return deflate(data, options, true);
}

function deflate(data: Uint8Array, { level, dictionary, more }: DeflateOptions, classic = false): Uint8Array {
  const stream = sharedDeflates.get(`${level} ${classic}`) ?? newDeflateStream(level, classic);
  sharedDeflates.set(`${level} ${classic}`, stream);
  zlibDeflateReset(stream);
  // The newer hash looks past the input, so what an earlier one left there would change the output.
  if (!classic) (stream.state as { window: Uint8Array }).window.fill(0);
  if (dictionary) zlibDeflateSetDictionary(stream, dictionary);
  setInput(stream, data);
  setOutput(stream, allocate(deflateBound(data.length)));
  zlibDeflate(stream, more ? Z_SYNC_FLUSH : Z_FINISH);
  return outputOf(stream);
}

function createHasher(format: ObjectFormat): Hasher {
  // The classes, since the functions `sha1` and `sha256` bring along a second, one-step path.
  const hash = format === "sha1" ? new Sha1() : new Sha256();
  return {
    update: (data: Uint8Array): void => void hash.update(data),
    digest: (): string => toHex(hash.digest()),
  };
}

function digest(format: ObjectFormat, header: string, data: Uint8Array): string {
  return digestWith(createHasher(format), header, data);
}

export const portableCodec: Codec = { inflate, peek, createInflater, deflate, crc32, createHasher, digest };
