// The codec on `node:zlib` and `node:crypto`.
import type * as Crypto from "node:crypto";
import * as zlib from "node:zlib";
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
} from "../../lib/codec/codec.js";
import type { BufferPool } from "../../lib/memory/buffer-pool.js";
import type { ObjectFormat } from "../../lib/object-id.js";
import { ReusedZlib } from "./reused-zlib.js";
import { errorCode } from "./system-error.js";

const { Z_FINISH, Z_SYNC_FLUSH } = zlib.constants;
/** One native call takes less than 2 GiB. */
const LONGEST_CALL = 2 ** 30;
const STREAM_CHUNK_SIZE = 256 * 1024;
/** Smaller inputs share one stream, since making one costs more than compressing them. */
const SMALL_INPUT = 1024;
const ZEROS = new Uint8Array(SMALL_INPUT);

let inflating: ReusedZlib | undefined;
/** By level. */
const deflating: SmallDeflater[] = [];
/** Where a small object and its header are joined, since hashing in one call needs no native object. */
const scratch = new Uint8Array(32 * 1024);

/** A `Buffer` has methods of the same names that act differently, so none leaves this file. */
function plain({ buffer, byteOffset, length }: Buffer): Uint8Array {
  return new Uint8Array(buffer, byteOffset, length);
}

function invalid(error: unknown): unknown {
  return errorCode(error)?.startsWith("Z_") ? invalidStream((error as Error).message) : error;
}

function inflate(input: Uint8Array, size: number, pool?: BufferPool): Inflated {
  const room = size + FAST_LOOP_ROOM;
  inflating ??= new ReusedZlib(zlib.createInflate());
  const output = room < LONGEST_CALL ? (pool?.borrow(room) ?? plain(Buffer.allocUnsafe(room))) : undefined;
  const data = output && inflating.run(input, output);
  if (typeof data === "object" && data.length <= size) return { data, used: inflating.used };
  if (output) pool?.giveBack(output);
  if (data) return data === "truncated" ? data : "too long";
  try {
    const options = { info: true, chunkSize: room, maxOutputLength: Math.max(1, size) };
    const { buffer, engine } = zlib.inflateSync(input, options) as unknown as { buffer: Buffer; engine: zlib.Inflate };
    return buffer.length > size ? "too long" : { data: plain(buffer), used: engine.bytesWritten };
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

/** Compresses small inputs with one stream. */
class SmallDeflater {
  readonly #stream: ReusedZlib;
  /** How much of the stream's window holds earlier input. */
  #dirty = 0;

  constructor(level: number) {
    this.#stream = new ReusedZlib(zlib.createDeflateRaw({ level }));
  }

  run(data: Uint8Array): Uint8Array | undefined {
    // zlib looks a few bytes past the input, so what a longer one left there would change the output.
    if (this.#dirty > data.length) this.#stream.run(ZEROS.subarray(0, this.#dirty), scratch);
    this.#dirty = data.length;
    const whole = this.#stream.run(data, plain(Buffer.allocUnsafe(deflateBound(data.length))));
    return whole === "truncated" ? undefined : whole;
  }
}

function deflate(data: Uint8Array, { level, dictionary, more }: DeflateOptions): Uint8Array {
  if (data.length < SMALL_INPUT && !dictionary && !more) {
    deflating[level] ??= new SmallDeflater(level);
    const whole = deflating[level].run(data);
    if (whole) return whole;
  }
  const chunkSize = deflateBound(data.length);
  return plain(
    zlib.deflateRawSync(data, { level, dictionary, finishFlush: more ? Z_SYNC_FLUSH : Z_FINISH, chunkSize }),
  );
}

let loadedCrypto: typeof Crypto | undefined;

/** On first use: it would be a sixth of the time that importing gitbale takes. */
function crypto(): typeof Crypto {
  loadedCrypto ??= process.getBuiltinModule("node:crypto");
  return loadedCrypto;
}

function digest(format: ObjectFormat, header: string, data: Uint8Array): string {
  const length = header.length + data.length;
  if (length > scratch.length) return digestWith(createHasher(format), header, data);
  for (let i = 0; i < header.length; i++) scratch[i] = header.charCodeAt(i);
  scratch.set(data, header.length);
  return crypto().hash(format, scratch.subarray(0, length));
}

function createHasher(format: ObjectFormat): Hasher {
  const state = crypto().createHash(format);
  return {
    update(data: Uint8Array): void {
      if (data.length <= LONGEST_CALL) state.update(data);
      else for (let at = 0; at < data.length; at += LONGEST_CALL) state.update(data.subarray(at, at + LONGEST_CALL));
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
  // Node answers 0 for an empty array that has no memory behind it, whatever came before.
  crc32: (data: Uint8Array, previous = 0): number => (data.length === 0 ? previous : zlib.crc32(data, previous)),
  createHasher,
  digest,
};
