import { lstatSync } from "node:fs";
import {
  type CheckoutOptions,
  type CheckoutResult,
  checkout,
  GitError,
  type Repository,
  shortId,
} from "../../api/node.js";
import { type Arguments, UsageError } from "../arguments.js";
import { type Call, type Command, Exit } from "../command.js";
import { interruptibly } from "../interruption.js";
import { progressBar, say } from "../terminal.js";

/** The refusals for which git exits with 1. */
const REFUSALS = ["LOCAL_CHANGES", "UNMERGED_PATHS", "PATH_NOT_FOUND"];

export const checkoutCommand: Command = {
  usage: "[<options>] [<rev>] [[--] <path>...]",
  summary: "Switch to a branch or a commit, or restore files, as git checkout does",
  flags: {
    "-b <name>": "make a branch at <rev>, and switch to it",
    "-d, --detach": "detach HEAD, even at a branch",
    "-f, --force": "throw away local changes, and untracked files that are in the way",
    "-q, --quiet": "show no progress and no summary",
  },
  examples: {
    "checkout topic": "switches to topic, which is made from origin/topic if need be",
    "checkout -b fix v1.0": "starts a branch at a tag",
    "checkout HEAD~1 -- docs": "restores one folder",
  },

  async run({ args, open }: Call): Promise<number> {
    const repo = await open();
    const bar = progressBar(args.has("quiet"));
    const run = (target: Target): Promise<void> =>
      interruptibly(async (signal) => {
        const before = await namesBefore(repo);
        const result = await checkout(repo, {
          ...target,
          subfolder: repo.subfolder,
          newBranch: args.value("b"),
          detach: args.has("detach"),
          force: args.has("force"),
          signal,
          onProgress: bar && ((progress) => bar("Updating files", progress)),
        });
        const hasSwitched = !target.paths && (target.rev !== undefined || args.has("b") || args.has("detach"));
        if (!hasSwitched || args.has("quiet")) return;
        // No branch may lead to that commit, and then this is the last that the user sees of it.
        if (before.current === "HEAD" && before.commit !== result.commit)
          say(`Previous HEAD position was ${await titleOf(repo, before.commit as string)}`);
        say(await summaryOf(repo, before, result));
      });
    try {
      const { likeliest, otherwise } = await targetsOf(repo, args);
      await run(likeliest).catch((error) => {
        if (!otherwise || !isNoRevision(error)) throw error;
        return run(otherwise).catch((second) => {
          if (!(second instanceof GitError && second.code === "PATH_NOT_FOUND")) throw second;
          throw new GitError("PATH_NOT_FOUND", `'${likeliest.rev}' is no branch or commit, and ${second.message}`);
        });
      });
      return Exit.done;
    } catch (error) {
      if (!(error instanceof GitError && REFUSALS.includes(error.code))) throw error;
      say(`gitbale: ${error.message}`);
      const { paths = [] } = error;
      if (paths.some((path) => !error.message.includes(path))) for (const path of paths) say(`    ${path}`);
      return Exit.found;
    }
  },
};

type Target = Pick<CheckoutOptions, "rev" | "paths">;

/** Without "--", a lone word is a branch, here or at a remote, before it is a path. */
async function targetsOf(repo: Repository, args: Arguments): Promise<{ likeliest: Target; otherwise?: Target }> {
  const { operands, beforeDashes } = args;
  const [first] = operands;
  const startsBranch = args.has("b") || args.has("detach");
  if (beforeDashes === undefined && !startsBranch) await refuseAmbiguity(repo, operands);
  if (beforeDashes === undefined && operands.length === 1)
    return { likeliest: { rev: first }, otherwise: startsBranch ? undefined : { paths: operands } };
  const revs = beforeDashes ?? Number(await isRevision(repo, first));
  if (revs > 1) throw new UsageError("only one revision may come before --");
  const paths = operands.slice(revs);
  if (paths.length > 0 && startsBranch) throw new UsageError("-b and --detach take no paths");
  return { likeliest: { rev: revs > 0 ? first : undefined, paths: paths.length > 0 ? paths : undefined } };
}

/** As git does where a wrong guess would overwrite a file, or make a branch. */
async function refuseAmbiguity(repo: Repository, [first, ...rest]: readonly string[]): Promise<void> {
  if (first === undefined || !isOnDisk(repo, first)) return;
  const isKnown = await isRevision(repo, first);
  if (rest.length > 0 ? !isKnown : isKnown || !(await isRemoteBranch(repo, first))) return;
  const what = isKnown ? "a revision" : "a remote's branch";
  throw new GitError(
    "AMBIGUOUS_REVISION",
    `'${first}' is both ${what} and a file; write '${first} --' or '-- ${first}'`,
  );
}

function isOnDisk({ workTree, subfolder }: Repository, path: string): boolean {
  try {
    return workTree !== null && Boolean(lstatSync(`${workTree}/${subfolder}/${path}`));
  } catch {
    return false;
  }
}

async function isRemoteBranch({ config, refs }: Repository, word: string): Promise<boolean> {
  if (config.getBoolean("checkout.guess") === false) return false;
  const names = config.subsections("remote").map((remote) => `refs/remotes/${remote}/${word}`);
  return (await refs.list("refs/remotes/")).some(({ name }) => names.includes(name));
}

/** A pathspec with magic, such as ":/", reads as a revision that names a path in the index. */
function isNoRevision(error: unknown): boolean {
  return error instanceof GitError && ["UNKNOWN_REVISION", "PATH_NOT_FOUND"].includes(error.code);
}

async function isRevision(repo: Repository, word: string | undefined): Promise<boolean> {
  try {
    if (word === undefined || word === "-") return word === "-";
    const ends = /^[^:{]*\.\.\./.test(word) ? word.split("...", 2).map((end) => end || "HEAD") : [word];
    for (const rev of ends) await repo.resolve(rev);
    return true;
  } catch (error) {
    if (isNoRevision(error)) return false;
    throw error;
  }
}

interface Names {
  readonly current: string;
  readonly commit: string | null;
  readonly branches: readonly string[];
}

async function namesBefore({ refs }: Repository): Promise<Names> {
  const head = await refs.follow("HEAD");
  return {
    current: head.name,
    commit: head.id,
    branches: (await refs.list("refs/heads/")).map(({ name }) => name),
  };
}

async function titleOf(repo: Repository, commit: string): Promise<string> {
  const { message } = await repo.objects.readCommit(commit);
  return `${await shortId(repo, commit)} ${message.split("\n", 1)[0]}`;
}

async function summaryOf(repo: Repository, before: Names, { branch, commit }: CheckoutResult): Promise<string> {
  if (branch === null) return `HEAD is now at ${await titleOf(repo, commit as string)}`;
  const name = branch.replace(/^refs\/heads\//, "");
  if (branch === before.current) return `Already on '${name}'`;
  return `Switched to ${before.branches.includes(branch) ? "" : "a new "}branch '${name}'`;
}
