// Files that people edit come with a byte-order mark or in UTF-16. This is the one place that recognises them.
import { CR, LF } from "../bytes.js";
import { encodeText } from "../text.js";

export function bomLength(bytes: Uint8Array): number {
  return bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 3 : 0;
}

/** Recognises UTF-16 by its byte-order mark, or by the zero in each of its first two characters. */
export function detectUtf16(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  const [a, b, c, d] = bytes;
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && c && d === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && c === 0 && d)) return "utf-16be";
  return undefined;
}

/** The file as UTF-8 without a byte-order mark. */
export function asPlainUtf8(bytes: Uint8Array): Uint8Array {
  const encoding = detectUtf16(bytes);
  return encoding ? encodeText(new TextDecoder(encoding).decode(bytes)) : bytes.subarray(bomLength(bytes));
}

/** Old Mac editors end lines with CR alone, and git reads all of such a file as one line. */
export function hasCrLines(bytes: Uint8Array): boolean {
  return !bytes.includes(LF) && bytes.subarray(0, -1).includes(CR);
}
