// The config that bears on merging, and what of it is not obeyed.
import { tidyMessage } from "../../history/message.js";
import { wrongArgument } from "../../lib/arguments.js";
import { parseBoolean } from "../../lib/config/config.js";
import { GitError } from "../../lib/errors.js";
import { displayName } from "../../refs/ref-name.js";
import type { Repo } from "../../repo/repo.js";
import type { Head } from "../../worktree/checkout/destination.js";
import { type MergeStrategyOptions, strategyOf } from "../merge-options.js";
import type { MergeOptions } from "./options.js";

const IGNORED = {
  merge: ["merge.autoStash", "merge.log", "merge.branchDesc"],
  "cherry-pick": [],
  revert: ["revert.reference"],
  rebase: ["rebase.autoStash", "rebase.rebaseMerges", "rebase.updateRefs", "notes.rewriteRef"],
};

/** `merge.ff` and `branch.<name>.mergeOptions`, of which only what is about fast-forwards is known. */
export function fastForwardMode(
  { config, context }: Repo,
  head: Head,
  { fastForward }: MergeOptions,
): boolean | "only" {
  if (![undefined, true, false, "only"].includes(fastForward))
    throw wrongArgument("fastForward", 'true, false or "only"', fastForward);
  if (config.getBoolean("merge.verifySignatures"))
    throw new GitError("UNSUPPORTED", "merge.verifySignatures is set, and signatures cannot be verified");
  const setting = config.get("merge.ff");
  let mode: boolean | "only" = setting === "only" ? setting : !setting || parseBoolean(setting) !== false;
  const key = `branch.${displayName(head.name)}.mergeOptions`;
  for (const flag of config.get(key)?.match(/\S+/g) ?? []) {
    if (flag === "--ff" || flag === "--no-ff") mode = flag === "--ff";
    else if (flag === "--ff-only") mode = "only";
    else context.warn("IGNORED_OPTION", `'${flag}' in ${key} is ignored`);
  }
  return fastForward ?? mode;
}

export function warnOfIgnored({ config, context }: Repo, operation: keyof typeof IGNORED): void {
  for (const key of [...IGNORED[operation], "rerere.enabled"]) {
    const value = config.get(key);
    if (value !== undefined && parseBoolean(value) !== false) context.warn("IGNORED_OPTION", `${key} is ignored`);
  }
  const strategy = config.get("pull.twohead");
  if (strategy && strategy !== "ort" && strategy !== "recursive")
    context.warn("IGNORED_OPTION", `pull.twohead is ignored: there is no strategy '${strategy}'`);
}

/** Before anything else, so that a wrong option fails even where there turns out to be nothing to merge. */
export function checkChoices({ config }: Repo, options: MergeStrategyOptions & { message?: string }): void {
  strategyOf(config, options);
  if (options.message !== undefined && tidyMessage(options.message) === "")
    throw new GitError("INVALID_ARGUMENT", "a commit needs a message");
}
