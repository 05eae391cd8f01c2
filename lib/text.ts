// Git stores bytes, and JavaScript wants strings. A byte that is not part of valid UTF-8 becomes the lone surrogate
// U+DC00 + byte, which no valid text holds, so that every name and message turns back into the bytes it came from.
import { type Bytes, compareBytes } from "./bytes.js";
import { GitError } from "./errors.js";

const encoder = /* @__PURE__ */ new TextEncoder();
const decoder = /* @__PURE__ */ new TextDecoder("utf-8", { ignoreBOM: true });
const ESCAPE = 0xdc00;
/** Engines refuse longer strings. */
const LONGEST_TEXT = 2 ** 28;
const CODES_PER_CALL = 8192;

/** Turns bytes into a string from which `encodeText` gets the same bytes back, valid UTF-8 or not. */
export function decodeText(bytes: Uint8Array): string {
  checkLength(bytes);
  const text = decoder.decode(bytes);
  return text.includes("\ufffd") ? decodeWithEscapes(bytes) : text;
}

/** Turns a path or other text from gitbale back into its exact bytes. */
export function encodeText(text: string): Bytes {
  if (isWellFormed(text)) return encoder.encode(text);
  const bytes = new Uint8Array(text.length * 3);
  return bytes.slice(0, encodeTextInto(text, bytes));
}

/** The same without new memory. `bytes` has room for three to each character. Gives the number that were written. */
export function encodeTextInto(text: string, bytes: Uint8Array): number {
  if (isWellFormed(text)) return encoder.encodeInto(text, bytes).written;
  let length = 0;
  text.split(/([\udc80-\udcff])/u).forEach((part, index) => {
    if (index % 2 === 1) bytes[length++] = part.charCodeAt(0) - ESCAPE;
    else length += encoder.encodeInto(part, bytes.subarray(length)).written;
  });
  return length;
}

function decodeWithEscapes(bytes: Uint8Array): string {
  // Runs of valid sequences, by the table in RFC 3629, or else one stray byte.
  const piece =
    /((?:[\xc2-\xdf][\x80-\xbf]|(?:\xe0[\xa0-\xbf]|[\xe1-\xec\xee\xef][\x80-\xbf]|\xed[\x80-\x9f])[\x80-\xbf]|(?:\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf]{2}){1,256})|[\x80-\xff]/g;
  return inSlices(bytes, (slice) =>
    toByteString(slice).replace(piece, (match: string, valid: string | undefined, at: number) =>
      valid ? decoder.decode(slice.subarray(at, at + match.length)) : String.fromCharCode(ESCAPE + slice[at]),
    ),
  );
}

/** Converts a slice at a time, never cutting a UTF-8 sequence: one `replace` with millions of matches can crash V8. */
function inSlices(bytes: Uint8Array, convert: (slice: Uint8Array) => string): string {
  let text = "";
  for (let start = 0, end = 0; start < bytes.length; start = end) {
    end = start + CODES_PER_CALL;
    for (let more = 3; more > 0 && (bytes[end] & 0xc0) === 0x80; more--) end++;
    text += convert(bytes.subarray(start, end));
  }
  return text;
}

function checkLength(bytes: Uint8Array): void {
  if (bytes.length > LONGEST_TEXT) {
    throw new GitError("LIMIT_EXCEEDED", `a text of ${bytes.length} bytes is over the limit for a string`);
  }
}

/** Whether the text holds no escaped byte, so that its bytes are valid UTF-8. */
export function isWellFormed(text: string): boolean {
  // The first test is far quicker, and settles nearly every text.
  return !/[\ud800-\udfff]/.test(text) || !/\p{Cs}/u.test(text);
}

export function isAscii(text: string): boolean {
  return !/[\u0080-\uffff]/.test(text);
}

/** One character for each byte: for matching and editing on bytes with string methods. */
export function toByteString(bytes: Uint8Array): string {
  checkLength(bytes);
  return inSlices(bytes, (slice) => Reflect.apply(String.fromCharCode, null, slice));
}

export function fromByteString(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** The bytes of a text, one character each. */
export function asByteString(text: string): string {
  return isAscii(text) ? text : toByteString(encodeText(text));
}

/** Orders two strings as their bytes are ordered, which is git's order. */
export function compareText(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    const x = a.charCodeAt(i);
    const y = b.charCodeAt(i);
    if (x !== y) return x < 0xd800 && y < 0xd800 ? x - y : compareBytes(encodeText(a), encodeText(b));
  }
  return a.length - b.length;
}

/** Git folds case in ASCII only. */
export function foldCase(text: string): string {
  return text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

/** Drops the given characters from the end. A regular expression would take quadratic time on long runs. */
export function trimEnd(text: string, characters = " \t\r\n"): string {
  let end = text.length;
  while (end > 0 && characters.includes(text[end - 1])) end--;
  return text.slice(0, end);
}

export function trim(text: string): string {
  return trimEnd(text).replace(/^[ \t\r\n]+/, "");
}

/** Each line without its line feed, and the offset where it starts. */
export function* linesOf(bytes: Uint8Array, start = 0): Generator<[line: string, offset: number]> {
  for (let at = start; at < bytes.length; ) {
    const feed = bytes.indexOf(0x0a, at);
    const end = feed < 0 ? bytes.length : feed;
    yield [decodeText(bytes.subarray(at, end)), at];
    at = end + 1;
  }
}
