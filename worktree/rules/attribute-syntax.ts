// The syntax of attribute files: https://git-scm.com/docs/gitattributes
import { checkBytes } from "../../lib/arguments.js";
import { unquotePath } from "../../lib/syntax/quote.js";
import { asByteString, linesOf } from "../../lib/text.js";
import { beforeZero, weigh } from "./path-pattern.js";

/** `name` is true, `-name` false, `!name` null, and `name=text` that text. */
export type AttributeValue = boolean | string | null;

/** One line of an attributes file. */
export interface AttributeLine {
  /** A path pattern, or the name of a macro. */
  readonly pattern: string;
  /** Whether the line is `[attr]name …`. */
  readonly isMacro: boolean;
  /** From left to right; of two for one name, the later wins. */
  readonly attributes: readonly (readonly [name: string, value: AttributeValue])[];
}

/** A parsed attributes file. */
export interface AttributesFile {
  /** In order, without comments and blank lines. */
  readonly lines: readonly AttributeLine[];
  /** The lines that git leaves out with a warning, by byte offset. */
  readonly ignored: readonly { readonly offset: number; readonly reason: string }[];
}

const LONGEST_LINE = 2047;
const MACRO = "[attr]";
const NAME = /^(?!-|builtin_)[\w.-]+$/;

/** Reads an attributes file. Like git in a tree, it takes a byte-order mark for part of a pattern. */
export function parseAttributes(bytes: Uint8Array): AttributesFile {
  checkBytes("the input", bytes);
  const lines: AttributeLine[] = [];
  let weight = 0;
  const ignored: { offset: number; reason: string }[] = [];
  for (const [raw, offset] of linesOf(bytes)) {
    const text = beforeZero(raw).replace(/^[ \t\r]+/, "");
    if (text === "" || text.startsWith("#")) continue;
    const line =
      raw.length > LONGEST_LINE || asByteString(raw).length > LONGEST_LINE ? "it is too long" : parseLine(text);
    weight = typeof line === "string" ? weigh("", weight) : weigh(line.pattern, weight + (line.attributes.length >> 2));
    if (typeof line === "string") ignored.push({ offset, reason: line });
    else lines.push(line);
  }
  return { lines, ignored };
}

/** The line, or why it is ignored. */
function parseLine(text: string): AttributeLine | string {
  const [word] = text.split(/[ \t\r]/, 1);
  const { path, rest } = unquotePath(text) ?? { path: word, rest: text.slice(word.length) };
  if (path.startsWith("!")) return "a pattern cannot be negative here; write \\! for a literal !";
  const isMacro = path.startsWith(MACRO) && path !== MACRO;
  const pattern = isMacro ? path.slice(MACRO.length) : path;
  const attributes = (rest.match(/[^ \t\r]+/g) ?? []).map((state): [string, AttributeValue] => {
    const [, sign, name, value] = /^([-!]?)([^=]*)(?:=(.*))?$/s.exec(state) as RegExpExecArray;
    return [name, sign === "-" ? false : sign === "!" ? null : (value ?? true)];
  });
  const invalid = [...(isMacro ? [pattern] : []), ...attributes.map(([name]) => name)].find((name) => !NAME.test(name));
  return invalid === undefined ? { pattern, isMacro, attributes } : `'${invalid}' is not a valid attribute name`;
}
