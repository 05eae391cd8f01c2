import { wildmatch } from "../../lib/syntax/wildmatch.js";
import type { AttributeRules } from "../../worktree/rules/attributes.js";
import type { ArchivedTree } from "./archived-tree.js";

/**
 * A submodule has attributes of its own, so an `export-ignore` rule from outside does nothing in it. For each rule that
 * points into the one at `path`, this names the pathspec that would work, unless that is among `given`.
 */
export function warnOfRulesInto(
  { repo, place }: ArchivedTree,
  rules: AttributeRules,
  path: string,
  subfolder: string,
  given: readonly string[] = [],
): void {
  const local = path.slice(place.mount.length, -1);
  for (const pattern of rules.patternsThatSet("export-ignore")) {
    const names = pattern.split("/");
    const rest = names.splice(local.split("/").length).join("/");
    // Without the magic "glob", a star crosses slashes. At the end it has to, to take a folder's files along.
    const text = (/\*.*[^*]$/.test(rest) ? ":(exclude,glob)" : ":!") + path.slice(subfolder.length) + rest;
    if (rest && names[0] !== "**" && wildmatch(names.join("/"))(local) && !given.includes(text))
      repo.context.warn("IGNORED_RULE", `export-ignore has no effect in a submodule; use the pathspec '${text}'`);
  }
}
