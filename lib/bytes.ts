import { GitError } from "./errors.js";

/**
 * Bytes in memory that is not shared, which is what `Blob` and `Response` take. It is `Uint8Array<ArrayBuffer>`, spelled
 * so that TypeScript before 5.7 can read it.
 */
export type Bytes = ReturnType<Uint8Array["slice"]>;

export const NO_BYTES: Uint8Array = new Uint8Array(0);
export const LF = 0x0a;
export const CR = 0x0d;
export const SPACE = 0x20;
export const SLASH = 0x2f;

/** Allocates a size that came from input, which the runtime may refuse. */
export function allocate(size: number): Bytes {
  try {
    return new Uint8Array(size);
  } catch (cause) {
    throw new GitError("LIMIT_EXCEEDED", `${size} bytes at once is over the limit of this runtime`, { cause });
  }
}

export function concat(parts: readonly Uint8Array[]): Bytes {
  let length = 0;
  for (const part of parts) length += part.length;
  return joinInto(allocate(length), parts);
}

/** The same bytes, copied only where a caller's storage keeps them in shared memory. */
export function unshared(bytes: Uint8Array): Bytes {
  return bytes.buffer[Symbol.toStringTag] === "SharedArrayBuffer" ? concat([bytes]) : (bytes as Bytes);
}

/** `whole` has room for all the parts. */
export function joinInto<Whole extends Uint8Array>(whole: Whole, parts: readonly Uint8Array[]): Whole {
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

export async function collect(chunks: AsyncIterable<Uint8Array>): Promise<Bytes> {
  const parts: Uint8Array[] = [];
  for await (const chunk of chunks) parts.push(chunk);
  return concat(parts);
}

export function compareBytes(a: Uint8Array, b: Uint8Array): number {
  return compareAt(a, 0, b, Math.min(a.length, b.length)) || a.length - b.length;
}

/** Orders `length` bytes of `bytes` from `at` against those of `key`, without making a view. */
export function compareAt(
  bytes: Uint8Array,
  at: number,
  key: Uint8Array,
  length: number = key.length,
  keyAt = 0,
): number {
  for (let i = 0; i < length; i++) {
    if (bytes[at + i] !== key[keyAt + i]) return bytes[at + i] - key[keyAt + i];
  }
  return 0;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Big-endian, as in all of git's formats. */
export function uint32At(bytes: Uint8Array, at: number): number {
  return ((bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3]) >>> 0;
}

export function uint64At(bytes: Uint8Array, at: number): number {
  return uint32At(bytes, at) * 2 ** 32 + uint32At(bytes, at + 4);
}

export function toHex(bytes: Uint8Array, start = 0, end: number = bytes.length): string {
  // Built in one step: a string grown by `+` would keep a node for each byte.
  const digits: number[] = new Array((end - start) * 2);
  for (let from = start, to = 0; from < end; from++) {
    digits[to++] = hexDigit(bytes[from] >> 4);
    digits[to++] = hexDigit(bytes[from] & 15);
  }
  return String.fromCharCode.apply(null, digits);
}

export function hexDigit(value: number): number {
  return value + (value < 10 ? 0x30 : 0x57);
}

/** The caller has checked that `hex` is hexadecimal and of even length. */
export function fromHex(hex: string): Uint8Array {
  const bytes = new Uint8Array(hex.length >> 1);
  for (let i = 0; i < bytes.length; i++) bytes[i] = hexByte(hex, 2 * i);
  return bytes;
}

/** Whether `hex` spells the bytes from `at` on. */
export function isHexAt(bytes: Uint8Array, at: number, hex: string): boolean {
  for (let i = 0; 2 * i < hex.length; i++) if (bytes[at + i] !== hexByte(hex, 2 * i)) return false;
  return true;
}

function hexByte(hex: string, at: number): number {
  const high = hex.charCodeAt(at);
  const low = hex.charCodeAt(at + 1);
  return (((high & 15) + (high >> 6) * 9) << 4) | ((low & 15) + (low >> 6) * 9);
}
