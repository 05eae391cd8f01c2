import { GitError } from "../lib/errors.js";
import { wildmatch } from "../lib/wildmatch.js";

/**
 * Compiles the text of `:/text`. Git takes a regular expression, but a revision may come from a URL, and a crafted
 * expression can run for ever. So this takes the part that a glob can express: `^ $ . .* .+ [...] |` and escapes.
 */
export function messagePattern(pattern: string): (message: string) => boolean {
  const negated = pattern.startsWith("!-");
  const alternatives = [["*"]];
  for (const [token] of pattern.replace(/^![-!]/, negated ? "" : "!").matchAll(/\\.|\.[*+]|\[[^[\]]+]|./gs)) {
    const glob = alternatives[alternatives.length - 1];
    if (token === "|") alternatives.push(["*"]);
    else if (token === "^" && glob.length === 1) glob[0] = "";
    else if (/^(?:[*+?(){[]|\\\w)$/.test(token)) {
      throw new GitError(
        "UNSUPPORTED",
        `'${token}' in a message search is not supported; escape it to match it as text`,
      );
    } else glob.push(token.startsWith(".") ? ({ ".*": "*", ".+": "?*" }[token] ?? "?") : token);
  }
  const matchers = alternatives.map((glob) =>
    wildmatch((glob.at(-1) === "$" ? glob.slice(0, -1) : [...glob, "*"]).join("")),
  );
  return (message) => matchers.some((matches) => matches(message)) !== negated;
}
