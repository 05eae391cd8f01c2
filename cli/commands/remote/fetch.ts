import { type FetchedRef, fetchRemote, GitError, type Repository, shortId } from "../../../api/node.js";
import { UsageError } from "../../arguments.js";
import { type Call, type Command, Exit } from "../../command.js";
import { interruptibly } from "../../interruption.js";
import { TRANSFER_FLAGS, transferOptions } from "../../remote.js";
import { say } from "../../terminal.js";

export const fetchCommand: Command = {
  usage: "[<options>] [<remote> [<refspec>...]]",
  summary: "Bring new commits and refs from another repository, as git fetch does",
  flags: {
    "--all": "fetch from every remote",
    "-p, --prune": "delete the tracking refs that the remote no longer has",
    "-t, --tags": "take every tag; --no-tags takes none",
    "-a, --append": "add to FETCH_HEAD, and do not start it anew",
    "-f, --force": "move refs even where they lose commits",
    "--depth=<n>": "keep only so many commits from each tip",
    "--deepen=<n>": "add so many commits to a shallow history",
    "--unshallow": "fetch all the rest of a shallow history",
    "--update-shallow": "take refs from a shallow remote even if that makes this repository shallow",
    "--atomic": "move all refs or none, which is always so",
    ...TRANSFER_FLAGS,
    "-q, --quiet": "show no progress and no summary",
  },
  examples: {
    "fetch --prune": "updates the tracking refs of the current branch's remote",
    "fetch origin pull/7/head:review": "one ref, into a local branch",
  },

  async run(call: Call): Promise<number> {
    const { args } = call;
    const [named, ...words] = args.operands;
    const refspecs = refspecsOf(words);
    if (args.has("all") && named !== undefined) throw new UsageError("--all takes no remote");
    const repo = await call.open();
    const options = {
      ...transferOptions(call),
      refspecs,
      prune: args.choice("prune"),
      tags: args.choice("tags"),
      force: args.has("force"),
      depth: args.number("depth"),
      deepen: args.number("deepen"),
      unshallow: args.has("unshallow"),
      updateShallow: args.has("update-shallow"),
    };
    let code: number = Exit.done;
    let append = args.has("append");
    for (const remote of args.has("all") ? remotesToFetch(repo) : [named]) {
      if (args.has("all") && !args.has("quiet")) say(`Fetching ${remote}`);
      try {
        const changes = await interruptibly((signal) => fetchRemote(repo, { ...options, remote, append, signal }));
        append = true;
        if (!args.has("quiet")) await summarize(repo, changes);
      } catch (error) {
        if (!(error instanceof GitError) || !(args.has("all") || error.code === "FETCH_REJECTED")) throw error;
        say(`gitbale: ${error.message}`);
        code = Exit.found;
      }
    }
    return code;
  },
};

/** In the order of the config, which is that of FETCH_HEAD. */
function remotesToFetch({ config }: Repository): string[] {
  const isSkipped = (name: string): boolean | undefined =>
    config.getBoolean(`remote.${name}.skipFetchAll`) ?? config.getBoolean(`remote.${name}.skipDefaultUpdate`);
  return config.subsections("remote").filter((name) => !isSkipped(name));
}

/** The two words `tag <name>` stand for one refspec. */
function refspecsOf(words: readonly string[]): string[] {
  const refspecs: string[] = [];
  for (let at = 0; at < words.length; at++) {
    if (words[at] !== "tag") refspecs.push(words[at]);
    else if (++at < words.length) refspecs.push(`refs/tags/${words[at]}:refs/tags/${words[at]}`);
    else throw new UsageError("'tag' must be followed by the name of a tag");
  }
  return refspecs;
}

async function summarize(repo: Repository, changes: readonly FetchedRef[]): Promise<void> {
  const short = (name: string | null): string => name?.replace(/^refs\/(?:heads|tags|remotes)\//, "") ?? "(none)";
  const width = changes.reduce((widest, { source }) => Math.max(widest, short(source).length), 10);
  for (const change of changes) {
    const what = await describe(repo, change);
    const remark = what.startsWith("+") ? "  (forced update)" : "";
    say(` ${what.padEnd(19)} ${short(change.source).padEnd(width)} -> ${short(change.name)}${remark}`);
  }
}

async function describe(repo: Repository, { name, source, oldId, newId, status }: FetchedRef): Promise<string> {
  if (newId === null) return "- [deleted]";
  if (oldId === null)
    return `* [new ${source?.startsWith("refs/heads/") ? "branch" : source?.startsWith("refs/tags/") ? "tag" : "ref"}]`;
  if (name.startsWith("refs/tags/")) return "t [tag update]";
  const [before, after] = [await shortId(repo, oldId), await shortId(repo, newId)];
  return status === "forced" ? `+ ${before}...${after}` : `  ${before}..${after}`;
}
