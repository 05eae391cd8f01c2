import { checkParts, MOST_PARTS } from "../../lib/limits.js";
import { wildmatch } from "../../lib/syntax/wildmatch.js";

/** `path` starts from the folder of the file that holds the pattern, and `name` is its last part. */
export type PathMatcher = (path: string, name: string, isFolder: boolean) => boolean;

/** Compiles a pattern of an ignore or attributes file: https://git-scm.com/docs/gitignore#_pattern_format */
export function pathMatcher(pattern: string, ignoreCase: boolean): PathMatcher {
  const foldersOnly = pattern.endsWith("/");
  const glob = foldersOnly ? pattern.slice(0, -1) : pattern;
  const anchored = glob.includes("/");
  const matches = wildmatch(glob.replace(/^\//, ""), { pathname: anchored, ignoreCase });
  return (path, name, isFolder) => (isFolder || !foldersOnly) && matches(anchored ? path : name);
}

/** Git reads a line as a C string, which ends at a zero byte. */
export function beforeZero(line: string): string {
  return line.includes("\0") ? line.slice(0, line.indexOf("\0")) : line;
}

/** Refuses rules that would take too much memory once compiled. Returns `sum` with this pattern's parts added. */
export function weigh(pattern: string, sum: number): number {
  const total = sum + pattern.split(/[*?[]/, MOST_PARTS + 1).length;
  checkParts(total, "patterns and wildcards");
  return total;
}
