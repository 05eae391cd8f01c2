import { GitError, hasCode } from "../../lib/errors.js";
import { wildmatch } from "../../lib/syntax/wildmatch.js";
import { peel } from "../../odb/peel.js";
import type { Repo } from "../../repo/repo.js";
import { CommitGraph } from "../commit-graph.js";
import { unknownRevision } from "./resolve-name.js";

/** The youngest commit whose message matches, among the ancestors of `tip` or else of every ref. */
export async function searchMessages(repo: Repo, pattern: string, tip?: string): Promise<string> {
  const matches = messagePattern(pattern);
  for await (const { id } of (await CommitGraph.open(repo)).newestFirst(tip ? [tip] : await allTips(repo))) {
    if (matches((await repo.objects.readCommit(id)).message)) return id;
  }
  throw unknownRevision(`unknown revision: no commit message matches '${pattern}'`);
}

async function allTips(repo: Repo): Promise<string[]> {
  const tips: string[] = [];
  const head = await repo.refs.resolve("HEAD");
  for (const { id } of [...(head ? [{ id: head }] : []), ...(await repo.refs.list()).reverse()]) {
    try {
      tips.push(await peel(repo.objects, id, "commit", id));
    } catch (error) {
      if (!hasCode(error, "WRONG_OBJECT_TYPE", "MISSING_OBJECT")) throw error;
    }
  }
  return tips;
}

/**
 * Compiles the text of `:/text`. Git takes a regular expression, but a revision may come from a URL, and a crafted
 * expression can run for ever. So this takes the part that a glob can express: `^ $ . .* .+ [...] |` and escapes.
 */
function messagePattern(pattern: string): (message: string) => boolean {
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
