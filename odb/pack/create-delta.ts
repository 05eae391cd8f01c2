// Describes an object as parts of another: https://git-scm.com/docs/gitformat-pack#_deltified_representation
import { ByteWriter } from "../../lib/syntax/byte-writer.js";

/** The base is indexed in blocks of this size, so any shared run of twice that is found. */
const BLOCK = 16;
const FACTOR = 0x01000193;
/** `FACTOR` to the power of `BLOCK`, which takes a byte out of a rolling hash. */
const LEAVING = /* @__PURE__ */ Array.from({ length: BLOCK }).reduce((power: number) => Math.imul(power, FACTOR), 1);
/** How many places with the same hash are compared, and the match that ends the search. They bound the time on repeats. */
const [MOST_TRIES, LONG_ENOUGH] = [32, 4096];
const [LONGEST_INSERT, LONGEST_COPY] = [0x7f, 0x10000];

/** The delta from `base`, which is below 4 GiB, to `target`. `undefined` if that takes more than `most` bytes. */
export function createDelta(
  base: Uint8Array,
  target: Uint8Array,
  most = Number.POSITIVE_INFINITY,
): Uint8Array | undefined {
  const out = new ByteWriter().sizeVarint(base.length).sizeVarint(target.length);
  const head = sharedAhead(base, 0, target, 0, target.length);
  const tail = sharedBehind(base, base.length, target, target.length, head);
  const end = target.length - tail;
  copy(out, 0, head);
  // Everything before `done` has been written.
  let done = head;
  const index = end - head >= BLOCK ? new BlockIndex(base) : undefined;
  for (let at = head, hash = 0; index && at + BLOCK <= end; ) {
    hash = at === done ? hashAt(target, at) : rolled(hash, target[at - 1], target[at + BLOCK - 1]);
    if (!index.find(hash, target, at, end)) {
      // The next match may yet reach back over some of these bytes.
      if (out.length + (at++ - done) > most + LONG_ENOUGH) return undefined;
      continue;
    }
    const back = sharedBehind(base, index.offset, target, at, done);
    insert(out, target.subarray(done, at - back));
    copy(out, index.offset - back, index.length + back);
    at += index.length;
    done = at;
  }
  insert(out, target.subarray(done, end));
  copy(out, base.length - tail, tail);
  return out.length <= most ? out.finish() : undefined;
}

/** Finds the longest match of a base. There are millions of searches, so the result is held in fields. */
class BlockIndex {
  offset = 0;
  length = 0;
  /** By bucket the first block, and by block the next in its bucket. They count from 1. */
  readonly #first: Int32Array;
  readonly #next: Int32Array;
  readonly #shift: number;

  constructor(private readonly base: Uint8Array) {
    const blocks = Math.floor(base.length / BLOCK);
    this.#shift = Math.clz32(blocks | 1);
    this.#first = new Int32Array(2 ** (32 - this.#shift));
    this.#next = new Int32Array(blocks + 1);
    // Backwards, so that the earliest of equal blocks is tried first: in a run, it matches furthest.
    for (let block = blocks; block > 0; block--) {
      const bucket = this.#bucket(hashAt(base, (block - 1) * BLOCK));
      this.#next[block] = this.#first[bucket];
      this.#first[bucket] = block;
    }
  }

  find(hash: number, target: Uint8Array, at: number, end: number): boolean {
    this.length = 0;
    let block = this.#first[this.#bucket(hash)];
    for (let tries = 0; block > 0 && tries < MOST_TRIES && this.length < LONG_ENOUGH; tries++) {
      const offset = (block - 1) * BLOCK;
      const length = sharedAhead(this.base, offset, target, at, end);
      if (length > this.length) {
        this.offset = offset;
        this.length = length;
      }
      block = this.#next[block];
    }
    return this.length >= BLOCK;
  }

  #bucket(hash: number): number {
    return Math.imul(hash, 0x9e3779b1) >>> this.#shift;
  }
}

function hashAt(bytes: Uint8Array, at: number): number {
  let hash = 0;
  for (let i = at; i < at + BLOCK; i++) hash = (Math.imul(hash, FACTOR) + bytes[i]) | 0;
  return hash;
}

function rolled(hash: number, leaving: number, entering: number): number {
  return (Math.imul(hash, FACTOR) + entering - Math.imul(leaving, LEAVING)) | 0;
}

/** How many bytes are the same from these places on, up to `end` in the target. */
function sharedAhead(base: Uint8Array, from: number, target: Uint8Array, at: number, end: number): number {
  const most = Math.min(base.length - from, end - at);
  let length = 0;
  while (length < most && base[from + length] === target[at + length]) length++;
  return length;
}

/** The same before these places, back to `start` in the target. */
function sharedBehind(base: Uint8Array, from: number, target: Uint8Array, at: number, start: number): number {
  const most = Math.min(from, at - start);
  let length = 0;
  while (length < most && base[from - length - 1] === target[at - length - 1]) length++;
  return length;
}

function insert(out: ByteWriter, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length; at += LONGEST_INSERT) {
    const part = bytes.subarray(at, at + LONGEST_INSERT);
    out.uint(1, part.length).bytes(part);
  }
}

/** Four bytes of offset and two of length follow the opcode, low byte first, but for those that are zero. */
function copy(out: ByteWriter, start: number, total: number): void {
  for (let offset = start; offset < start + total; offset += LONGEST_COPY) {
    const length = Math.min(start + total - offset, LONGEST_COPY);
    const fields = [offset, offset >>> 8, offset >>> 16, offset >>> 24, length, length >>> 8].map((n) => n & 0xff);
    const opcode = fields.reduce((bits, byte, n) => (byte ? bits | (1 << n) : bits), 0x80);
    out.uint(1, opcode);
    for (const byte of fields) if (byte) out.uint(1, byte);
  }
}
