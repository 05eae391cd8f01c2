// The codec on `node:zlib` and `node:crypto`.
import { createHash, hash } from "node:crypto";
import { availableParallelism } from "node:os";
import * as zlib from "node:zlib";
import {
  type Codec,
  type DeflateOptions,
  deflateBound,
  digestWith,
  type Hasher,
  type Inflated,
  type Inflater,
  invalidStream,
} from "../../lib/codec.js";
import type { ObjectFormat } from "../../lib/object-id.js";
import { ReusedZlib } from "./reused-zlib.js";
import { errorCode } from "./system-error.js";

const { Z_FINISH, Z_SYNC_FLUSH, Z_MIN_CHUNK } = zlib.constants;
const STREAM_CHUNK_SIZE = 256 * 1024;
/** zlib takes its fast loop only while the longest match still fits the output. */
const FAST_LOOP_ROOM = 260;
/** The size of Node's thread pool, unless UV_THREADPOOL_SIZE says otherwise. */
const POOL_SIZE = 4;

const inflating = new ReusedZlib(zlib.createInflate);
/** By level. */
const deflating: ReusedZlib[] = [];
/** Where a small object and its header are joined, since hashing in one call needs no native object. */
const scratch = new Uint8Array(32 * 1024);

/** A `Buffer` has methods of the same names that act differently, so none leaves this file. */
function plain({ buffer, byteOffset, length }: Buffer): Uint8Array {
  return new Uint8Array(buffer, byteOffset, length);
}

function invalid(error: unknown): unknown {
  return errorCode(error)?.startsWith("Z_") ? invalidStream((error as Error).message) : error;
}

function inflate(input: Uint8Array, expected: number, limit: number = expected): Inflated {
  const data = inflating.run(input, expected + FAST_LOOP_ROOM);
  if (data && data.length <= limit) return { data, used: inflating.used };
  try {
    const options = { info: true, chunkSize: expected + FAST_LOOP_ROOM, maxOutputLength: Math.max(1, limit) };
    const { buffer, engine } = zlib.inflateSync(input, options) as unknown as { buffer: Buffer; engine: zlib.Inflate };
    return buffer.length > limit ? "too long" : { data: plain(buffer), used: engine.bytesWritten };
  } catch (error) {
    if (errorCode(error) === "Z_BUF_ERROR") return "truncated";
    if (errorCode(error) === "ERR_BUFFER_TOO_LARGE") return "too long";
    throw invalid(error);
  }
}

function createInflater(wrapping: "zlib" | "raw"): Inflater {
  const stream = (wrapping === "raw" ? zlib.createInflateRaw : zlib.createInflate)({ chunkSize: STREAM_CHUNK_SIZE });
  let failure: unknown;
  let pushed = 0;
  let wake = (): void => {};
  stream.on("readable", () => wake());
  stream.on("error", (error) => {
    failure = error;
    wake();
  });
  return {
    async *push(input: Uint8Array): AsyncGenerator<Uint8Array> {
      if (stream.bytesWritten < pushed) return;
      pushed += input.length;
      let taken = false;
      stream.write(input, () => {
        taken = true;
        wake();
      });
      for (;;) {
        if (failure ?? stream.errored) throw invalid(failure ?? stream.errored);
        const chunk: Buffer | null = stream.read();
        if (chunk) yield plain(chunk);
        else if (taken) return;
        else await new Promise<void>((resume) => (wake = resume));
      }
    },
    get used(): number {
      return stream.bytesWritten;
    },
    close: (): void => void stream.destroy(),
  };
}

/** One output buffer that is large enough, so that zlib is called once. */
function zlibOptions(data: Uint8Array, { level, dictionary, more }: DeflateOptions): zlib.ZlibOptions {
  const flush = more ? Z_SYNC_FLUSH : Z_FINISH;
  return { level, dictionary, finishFlush: flush, chunkSize: Math.max(Z_MIN_CHUNK, deflateBound(data.length)) };
}

function deflate(data: Uint8Array, options: DeflateOptions): Uint8Array {
  const { level, dictionary, more } = options;
  deflating[level] ??= new ReusedZlib(() => zlib.createDeflateRaw({ level }));
  const whole = dictionary || more ? undefined : deflating[level].run(data, deflateBound(data.length));
  return whole ?? plain(zlib.deflateRawSync(data, zlibOptions(data, options)));
}

function digest(format: ObjectFormat, header: string, data: Uint8Array): string {
  const length = header.length + data.length;
  if (length > scratch.length) return digestWith(createHasher(format), header, data);
  for (let i = 0; i < header.length; i++) scratch[i] = header.charCodeAt(i);
  scratch.set(data, header.length);
  return hash(format, scratch.subarray(0, length));
}

function createHasher(format: ObjectFormat): Hasher {
  const state = createHash(format);
  return {
    update(data: Uint8Array): void {
      // One call takes less than 2 GiB.
      for (let at = 0; at < data.length; at += 2 ** 30)
        state.update(data.length > 2 ** 30 ? data.subarray(at, at + 2 ** 30) : data);
    },
    digest: (): string => state.digest("hex"),
  };
}

export const nodeCodec: Codec = {
  inflate,
  peek(input: Uint8Array): Uint8Array {
    try {
      return plain(zlib.inflateSync(input, { finishFlush: Z_SYNC_FLUSH }));
    } catch (error) {
      throw invalid(error);
    }
  },
  createInflater,
  deflate,
  background: {
    deflate: (data: Uint8Array, options: DeflateOptions): Promise<Uint8Array> =>
      new Promise((resolve, reject) => {
        zlib.deflateRaw(data, zlibOptions(data, options), (error, result) =>
          error ? reject(error) : resolve(plain(result)),
        );
      }),
    worthwhileSize: 8 * 1024,
    threads: (): number => Math.min(availableParallelism(), POOL_SIZE),
  },
  // Node answers 0 for an empty array that has no memory behind it, whatever came before.
  crc32: (data: Uint8Array, previous = 0): number => (data.length === 0 ? previous : zlib.crc32(data, previous)),
  createHasher,
  digest,
};
