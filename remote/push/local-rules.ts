// What git-receive-pack would refuse, by the `receive.*` settings of the repository that is pushed to.

import { trimEnd } from "../../lib/text.js";
import type { Repo } from "../../repo/repo.js";
import { worktreesOf } from "../../repo/unfinished.js";
import type { Update } from "./receiver.js";

/** Gives the reason, in git's words, for which an update is refused. */
export async function receivingRules(repo: Repo): Promise<(update: Update) => Promise<string | undefined>> {
  const { config, refs } = repo;
  const isBare = config.getBoolean("core.bare") ?? repo.workTree === null;
  const heads: string[] = [];
  for (const { head } of await worktreesOf(repo)) heads.push((await refs.follow(head)).name);
  const checkedOut = isBare ? heads.slice(1) : heads;
  return async ({ name, oldId, newId, forced }) => {
    const isBranch = name.startsWith("refs/heads/");
    if (isHidden(repo, name)) return `deny ${newId ? "updating" : "deleting"} a hidden ref`;
    if (!(newId ? /^refs\/.+\/./ : /^refs\//).test(name)) return "funny refname";
    const { name: actual } = await refs.follow(name);
    if (checkedOut.includes(actual) && denies(repo, "denyCurrentBranch", name)) {
      const wantsCheckout = config.get("receive.denyCurrentBranch")?.toLowerCase() === "updateinstead";
      return `branch is currently checked out${wantsCheckout ? ", and updateInstead is not supported" : ""}`;
    }
    if (oldId && !newId && isBranch && config.getBoolean("receive.denyDeletes")) return "deletion prohibited";
    if (oldId && !newId && heads.includes(actual) && denies(repo, "denyDeleteCurrent", name))
      return "deletion of the current branch prohibited";
    return forced && isBranch && config.getBoolean("receive.denyNonFastForwards") ? "non-fast-forward" : undefined;
  };
}

function denies({ config, context }: Repo, setting: string, name: string): boolean {
  const key = `receive.${setting}`;
  const value = config.get(key)?.toLowerCase() ?? "refuse";
  if (value === "warn") context.warn("IGNORED_RULE", "the push changes the current branch of the remote", [name]);
  if (value === "warn" || value === "ignore") return false;
  return value === "refuse" || value === "updateinstead" || config.getBoolean(key) === true;
}

/** The last rule that covers a name decides, and one that starts with "!" shows it. */
export function isHidden({ config }: Repo, name: string): boolean {
  const rules = config.entries.filter(({ key }) => /^(?:transfer|receive)\.hiderefs$/.test(key));
  const covers = (rule: string): boolean => `${name}/`.startsWith(`${trimEnd(rule.replace(/^!?\^?/, ""), "/")}/`);
  const last = rules.map(({ value }) => value ?? "").findLast(covers);
  return last !== undefined && !last.startsWith("!");
}
