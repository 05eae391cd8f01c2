import { checkBytes } from "../../lib/arguments.js";
import { asPlainUtf8 } from "../../lib/syntax/saved-text.js";
import { linesOf, trimEnd } from "../../lib/text.js";
import { beforeZero, weigh } from "./path-pattern.js";

/** One line of an ignore file. */
export interface IgnoreRule {
  /** Without the "!", and with its escapes. */
  readonly pattern: string;
  /** Whether a match includes the path again. */
  readonly negated: boolean;
}

/** Reads an ignore file. No line is invalid. Unlike git, this also reads UTF-16. */
export function parseIgnore(bytes: Uint8Array): IgnoreRule[] {
  checkBytes("the input", bytes);
  const rules: IgnoreRule[] = [];
  let weight = 0;
  for (const [line] of linesOf(asPlainUtf8(bytes))) {
    const text = withoutTrailingSpaces(beforeZero(line.endsWith("\r") ? line.slice(0, -1) : line));
    if (text === "" || text.startsWith("#")) continue;
    weight = weigh(text, weight);
    const negated = text.startsWith("!");
    rules.push({ pattern: negated ? text.slice(1) : text, negated });
  }
  return rules;
}

/** A space after a backslash stays, unless that backslash is itself escaped. */
function withoutTrailingSpaces(line: string): string {
  const trimmed = trimEnd(line, " ");
  const backslashes = trimmed.length - trimEnd(trimmed, "\\").length;
  return line.slice(0, trimmed.length + (backslashes % 2));
}
