import type { Bytes } from "../bytes.js";
import type { DeflateOptions } from "./codec.js";

/** Work that can travel to another thread and back: plain data, and one buffer that is moved and never copied. */
export interface Parcel {
  readonly task: string;
  bytes: Bytes;
}

/** Deflating a byte takes about as long as inflating and hashing this many, which is the measure of work. */
export const DEFLATE_COST = 4;

/** Other threads, where the host has them. They give the very bytes that the calling one would. `limit` counts that too. */
export interface Threads {
  /** The limit, unless the caller has another. */
  cores(): number;
  /** Hears of work that lies ahead, and starts one more thread each time that adds up to enough. */
  expect(work: number, limit: number): void;
  /** Whether one is short of work. The caller never waits for a thread that is behind: it does the job itself. */
  hasRoom(limit: number): boolean;
  /** For use right after `hasRoom`. `undefined` if the thread failed, and then the parcel's buffer is lost. */
  run<Sent extends Parcel>(parcel: Sent, work: number, limit: number): Promise<Sent | undefined>;
  /** Likewise. What is asked for before the next `await` travels together. */
  deflate(data: Uint8Array, options: DeflateOptions, limit: number): Promise<Uint8Array | undefined>;
}
