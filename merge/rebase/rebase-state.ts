// The folder rebase-merge, in which git keeps a rebase that has stopped.
import { splitMessage } from "../../history/pretty/message.js";
import { resolveCommit } from "../../history/revisions/resolve-revision.js";
import { GitError, within } from "../../lib/errors.js";
import { join } from "../../lib/fs/path.js";
import { removeTree } from "../../lib/fs/remove-tree.js";
import { writable } from "../../lib/host.js";
import { trim } from "../../lib/text.js";
import { isValidRefName } from "../../refs/ref-name.js";
import type { Repo } from "../../repo/repo.js";
import { clearUnfinished, linesIn, removePseudoRef } from "../../repo/unfinished.js";
import { commentPrefix } from "../../worktree/staging/prepared-message.js";
import { onlyGitCan } from "../apply/guards.js";
import {
  conflictMessage,
  hasStateFile,
  isRebasing,
  REBASE_FOLDER,
  waitingText,
  writeStateFiles,
} from "../apply/state-files.js";
import type { MergeStrategyOptions } from "../merge-options.js";
import { authorScript } from "./author-script.js";
import type { Stop } from "./replay.js";

/** Where a rebase came from. */
export interface Origin {
  /** The branch in full, or "HEAD" if that was detached. */
  readonly name: string;
  readonly id: string;
}

/** The options that git has `-X` flags for. It has none for a `favor` of "union". */
type KeptStrategy = Pick<MergeStrategyOptions, "favor" | "renames" | "minSimilarity">;

export interface RebaseState {
  readonly origin: Origin;
  readonly onto: string;
  readonly strategy: KeptStrategy;
  /** The commits that are yet to be picked. */
  readonly todo: readonly string[];
  /** The lines of the steps so far. */
  readonly done: readonly string[];
  /** A line `<old id> <new id>` for each commit so far, which git gives to its hook and to notes. */
  readonly rewritten: readonly string[];
  /** The commit whose conflicts stopped it. */
  readonly stoppedAt?: string;
}

const DETACHED = "detached HEAD";
/** All that may be in the folder of a plain rebase. Any other file stands for an option that would go unheeded. */
const KNOWN_FILES = new Set(
  `allow_rerere_autoupdate author-script done drop_redundant_commits dropped end git-rebase-todo git-rebase-todo.backup
  head-name interactive message msgnum no-reschedule-failed-exec onto orig-head patch quiet reschedule-failed-exec
  rewritten-list stopped-sha strategy strategy_opts verbose`.split(/\s+/),
);

/** Enough for an abort. `undefined` if the folder is only what a crash left of one, with HEAD where it belongs. */
export async function readOrigin(repo: Repo): Promise<Origin | undefined> {
  await refuseApplyBackend(repo);
  if (!(await isRebasing(repo))) throw new GitError("INVALID_ARGUMENT", "no rebase is under way");
  const [stash] = await linesOf(repo, "autostash");
  if (stash) throw onlyGitCan(`this rebase has set local changes aside with --autostash (${stash})`);
  if ((await linesOf(repo, "refs-to-delete")).length > 0) throw onlyGitCan("this rebase makes merge commits");
  const [name] = await linesOf(repo, "head-name");
  if (name === undefined) return undefined;
  if (name !== DETACHED && !(name.startsWith("refs/") && isValidRefName(name)))
    throw new GitError("CORRUPT_REF", `${pathOf(repo, "head-name")} names no branch`);
  return { name: name === DETACHED ? "HEAD" : name, id: await commitIn(repo, "orig-head") };
}

export async function refuseApplyBackend(repo: Repo): Promise<void> {
  if (await hasStateFile(repo, "rebase-apply")) throw onlyGitCan("'git am' or 'git rebase --apply' is under way");
}

/** Refuses a rebase that asks for more than picking commits. */
export async function readRebaseState(repo: Repo): Promise<RebaseState> {
  const origin = await readOrigin(repo);
  if (!origin || !(await hasStateFile(repo, `${REBASE_FOLDER}/git-rebase-todo`)))
    throw new GitError("CORRUPT_REF", `${pathOf(repo, "")} is incomplete; end it with abortRebase`);
  const todo = await readTodo(repo);
  for (const { name } of (await repo.context.fs.readDirectory(pathOf(repo, ""))) ?? [])
    if (!KNOWN_FILES.has(name) && !/^(?:\.|tmp_obj_)|~$/.test(name)) throw onlyGitContinues(`the file '${name}'`);
  const hasStopped = await hasStateFile(repo, `${REBASE_FOLDER}/stopped-sha`);
  return {
    origin,
    onto: await commitIn(repo, "onto"),
    strategy: await readStrategy(repo),
    todo,
    done: await linesOf(repo, "done"),
    rewritten: await linesOf(repo, "rewritten-list"),
    stoppedAt: hasStopped ? await commitIn(repo, "stopped-sha") : undefined,
  };
}

/** `taken` are the commits that this run has dealt with, ending in that of `stop`. */
export async function writeRebaseState(
  repo: Repo,
  state: RebaseState,
  taken: readonly string[],
  stop: Stop,
): Promise<void> {
  const { origin, onto, todo, rewritten } = state;
  const flags = flagsFor(state.strategy);
  const done = [...state.done, ...(await pickLines(repo, taken))];
  const { author, message } = waitingText(repo, stop.text);
  const files = {
    // First, so that a later call can tell that the folder has begun to change.
    "stopped-sha": `${stop.commit}\n`,
    message,
    "author-script": authorScript(author),
    done: asLines(done),
    "git-rebase-todo": asLines(await pickLines(repo, todo)),
    "rewritten-list": asLines(rewritten),
    msgnum: `${done.length}\n`,
    end: `${done.length + todo.length}\n`,
    interactive: "",
    drop_redundant_commits: "",
    ...(flags && { strategy: "ort\n", strategy_opts: `${flags}\n` }),
    onto: `${onto}\n`,
    "orig-head": `${origin.id}\n`,
    // Last, so that a folder with it is whole.
    "head-name": `${origin.name === "HEAD" ? DETACHED : origin.name}\n`,
  };
  const inFolder = Object.entries(files).map(([name, text]) => [`${REBASE_FOLDER}/${name}`, text]);
  await writeStateFiles(repo, {
    ...Object.fromEntries(inFolder),
    MERGE_MSG: conflictMessage(repo, message, stop.conflicts),
  });
  const fs = writable(repo.context);
  // What git left of the stop before.
  await fs.remove(pathOf(repo, "patch"));
  await fs.remove(join(repo.gitDir, "MERGE_RR"));
  await removePseudoRef(repo, fs, "CHERRY_PICK_HEAD");
}

export async function removeRebaseState(repo: Repo): Promise<void> {
  const fs = writable(repo.context);
  await clearUnfinished(repo, fs);
  await removePseudoRef(repo, fs, "REBASE_HEAD");
  await fs.remove(pathOf(repo, "head-name"));
  await removeTree(fs, pathOf(repo, ""));
}

async function readTodo(repo: Repo): Promise<string[]> {
  const comment = commentPrefix(repo.config);
  const todo: string[] = [];
  for (const line of (await linesOf(repo, "git-rebase-todo")).map(trim)) {
    const [command, rev = ""] = line.split(/[ \t]+/, 2);
    if (line === "" || line.startsWith(comment) || ["drop", "d", "noop"].includes(command)) continue;
    if (command !== "pick" && command !== "p") throw onlyGitContinues(`the step '${command}'`);
    todo.push(await resolveIn(repo, "git-rebase-todo", rev));
  }
  return todo;
}

async function readStrategy(repo: Repo): Promise<KeptStrategy> {
  const [name = "ort"] = await linesOf(repo, "strategy");
  if (name !== "ort" && name !== "recursive") throw onlyGitContinues(`the strategy '${name}'`);
  const strategy: KeptStrategy = {};
  // Older versions of git write dashes before each, and newer ones quotes around it.
  for (const word of (await linesOf(repo, "strategy_opts")).join(" ").match(/[^\s"']+/g) ?? []) {
    const flag = word.replace(/^--/, "");
    const percent = /^find-renames=([1-9]\d?|100)%$/.exec(flag)?.[1];
    if (flag === "ours" || flag === "theirs") strategy.favor = flag;
    else if (flag === "no-renames" || flag === "find-renames") strategy.renames = flag === "find-renames";
    else if (percent) Object.assign(strategy, { renames: true, minSimilarity: Number(percent) });
    else throw onlyGitContinues(`the strategy option '${flag}'`);
  }
  return strategy;
}

function flagsFor({ favor, renames, minSimilarity }: KeptStrategy): string {
  const flags: string[] = favor === "ours" || favor === "theirs" ? [favor] : [];
  if (renames === false) flags.push("no-renames");
  else if (minSimilarity !== undefined) flags.push(`find-renames=${minSimilarity}%`);
  else if (renames) flags.push("find-renames");
  return flags.map((flag) => ` --${flag}`).join("");
}

async function pickLines(repo: Repo, commits: readonly string[]): Promise<string[]> {
  const lines: string[] = [];
  for (const id of commits) {
    const subject = splitMessage((await repo.objects.readCommit(id)).message).subject.join(" ");
    // Some readers of the list would start a new line at a carriage return, and with it a command.
    lines.push(`pick ${id} # ${subject.replaceAll("\r", " ")}`);
  }
  return lines;
}

function onlyGitContinues(what: string): GitError {
  return new GitError("UNSUPPORTED", `this rebase has ${what}, so only git can continue it`);
}

async function commitIn(repo: Repo, name: string): Promise<string> {
  const [rev] = await linesOf(repo, name);
  if (rev === undefined) throw new GitError("CORRUPT_REF", `${pathOf(repo, name)} is missing or empty`);
  return resolveIn(repo, name, trim(rev));
}

function resolveIn(repo: Repo, name: string, rev: string): Promise<string> {
  return resolveCommit(repo, rev).catch((error) => Promise.reject(within(pathOf(repo, name), error)));
}

function linesOf(repo: Repo, name: string): Promise<string[]> {
  return linesIn(repo, repo.gitDir, `${REBASE_FOLDER}/${name}`);
}

function pathOf({ gitDir }: Repo, name: string): string {
  return join(gitDir, name ? `${REBASE_FOLDER}/${name}` : REBASE_FOLDER);
}

function asLines(lines: readonly string[]): string {
  return lines.map((line) => `${line}\n`).join("");
}
