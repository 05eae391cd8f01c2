// @noble/hashes guards against callers that `lib/codec/portable-codec.ts`, its only one, is not.
import { type Cut, withCuts } from "./cuts.js";

export const NOBLE_FILE = /[\\/]@noble[\\/]hashes[\\/](?:_md|legacy|sha2)\.js$/;

/** A hasher is never copied, and what it has seen is no secret to be wiped. */
const UNUSED_METHODS: Cut = { find: /^ {4}(?:_?clone\w*|destroy|roundClean)\(\w*\) \{$[\s\S]*?^ {4}\}$/gm, put: "" };

const IN_BASE_CLASS: readonly Cut[] = [
  { find: /\bthis\.(?:destroy|roundClean)\(\);/g, put: ";" },
  {
    find: /^ {4}(?:canXOF|finished|destroyed) = false;|^ {8}this\.finished = true;|^ {8}if \(len % 4 .*\n.*/gm,
    put: "",
  },
  // A short cut for data of a single block, which gives what the loop after it does.
  { find: /^ {16}if \(len - pos < 2 \* blockLen [\s\S]*?^ {16}\}/gm, put: "" },
  // Both of git's hashes are big-endian.
  { find: /\bif \(isLE\)/g, put: "if (false)" },
  // Only the check of the data's type stays, since that may come from a caller's own storage.
  { find: /^ {8}a(?:number|bool|exists|output)\(.*/gm, put: "" },
  { find: /^ {8}abytes\(data\);/gm, put: 'if (!ArrayBuffer.isView(data)) throw new TypeError("expected Uint8Array");' },
];

export function trimmedNoble(source: string, path: string): string {
  return withCuts("noble", source, [UNUSED_METHODS, ...(path.endsWith("_md.js") ? IN_BASE_CLASS : [])]);
}
