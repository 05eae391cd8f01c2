import { existsSync } from "node:fs";
import { relative } from "node:path";
import { type ErrorCode, GitError, mergeBases, type Repository, refNameOf, shortId } from "../../api/node.js";
import type { Arguments } from "../arguments.js";
import { type Call, type Command, Exit } from "../command.js";
import { printLines } from "../terminal.js";

/** The flags that print a fact about the repository. */
const FACTS: Record<string, [help: string, answer: (repo: Repository) => string | boolean]> = {
  "show-toplevel": ["the root of the working tree", (repo) => repo.workTree ?? noWorkTree()],
  "show-prefix": ["the way from the root to this folder", (repo) => repo.subfolder && `${repo.subfolder}/`],
  "show-cdup": ["the way from this folder to the root", (repo) => repo.subfolder.replace(/[^/]+\/?/g, "../")],
  "git-dir": [
    "the git directory",
    ({ gitDir }) => (/^(?:\.git)?$/.test(relative(".", gitDir)) ? relative(".", gitDir) || "." : gitDir),
  ],
  "absolute-git-dir": ["the same, always absolute", (repo) => repo.gitDir],
  "is-inside-work-tree": [
    "true or false",
    ({ workTree }) => workTree !== null && !/^\.\.(?:[/\\]|$)/.test(relative(workTree, ".")),
  ],
  "is-bare-repository": [
    "true or false",
    (repo) => repo.workTree === null && repo.config.getBoolean("core.bare") !== false,
  ],
  "is-shallow-repository": ["true or false", (repo) => existsSync(`${repo.commonDir}/shallow`)],
  "show-object-format": ["sha1 or sha256", (repo) => repo.objectFormat],
};

/** The ways in which a revision names nothing, as opposed to a repository that cannot be read. */
const UNKNOWN: readonly ErrorCode[] = [
  "UNKNOWN_REVISION",
  "AMBIGUOUS_REVISION",
  "NO_COMMITS",
  "PATH_NOT_FOUND",
  "WRONG_OBJECT_TYPE",
];
/** Two dots make no range inside braces, as in `HEAD^{/a..b}`, or after a colon, as in `HEAD:../a`. */
const RANGE = /^((?:[^:{]|\{[^}]*})*?)(\.\.\.?)(?!\.)((?:[^:{]|\{[^}]*})*)$/;

export const revParseCommand: Command = {
  usage: "[<options>] [<revision>...]",
  summary: "Turn revisions into object ids",
  flags: {
    "--verify": "take exactly one revision",
    "-q, --quiet": "with --verify, exit with 1 and say nothing if it is unknown",
    "--short[=<n>]": "shorten the id",
    "--abbrev-ref": "print a ref's short name",
    "--symbolic-full-name": "print a ref's full name",
    ...Object.fromEntries(Object.entries(FACTS).map(([name, [help]]) => [`--${name}`, help])),
  },
  examples: { "rev-parse --short HEAD": "the current commit", "rev-parse --abbrev-ref HEAD": "the current branch" },

  async run({ args, open }: Call): Promise<number> {
    const repo = await open();
    try {
      if (args.has("verify") && args.operands.length !== 1)
        throw new GitError("UNKNOWN_REVISION", "--verify needs exactly one revision");
      await answer(repo, args);
      return Exit.done;
    } catch (error) {
      const isUnknown = error instanceof GitError && UNKNOWN.includes(error.code);
      if (isUnknown && args.has("verify") && args.has("quiet")) return Exit.found;
      throw error;
    }
  },
};

/** A flag applies to the revisions after it. After `--verify` or `--short` they wait for the end, and for every flag. */
async function answer(repo: Repository, args: Arguments): Promise<void> {
  const flags = new Set<string>();
  const waiting: string[] = [];
  const show = async (text: string): Promise<void> => printLines(await expand(repo, args, flags, text));
  for (const { name, value } of args.given) {
    if (Object.hasOwn(FACTS, name)) printLines([String(FACTS[name][1](repo))]);
    else if (value === null) flags.delete(name);
    else if (name !== "") flags.add(name);
    else if (flags.has("verify") || flags.has("short")) waiting.push(value ?? "");
    else await show(value ?? "");
  }
  if (flags.has("short") && waiting.length === 0)
    throw new GitError("UNKNOWN_REVISION", "--short needs a revision after it");
  for (const text of waiting) await show(text);
}

function noWorkTree(): never {
  throw new GitError("NO_WORK_TREE", "there is no working tree here");
}

/** `a..b` stands for `b` and `^a`, and `a...b` for `b`, `a`, and each of their merge bases after a `^`. */
async function expand(repo: Repository, args: Arguments, flags: ReadonlySet<string>, text: string): Promise<string[]> {
  const [, left, dots, right] = (!args.has("verify") && RANGE.exec(text)) || [];
  const [from, to] = [left || "HEAD", right || "HEAD"];
  const asksName = flags.has("abbrev-ref") || flags.has("symbolic-full-name");
  const spell = async (id: string): Promise<string> =>
    flags.has("short") ? shortId(repo, id, args.number("short")) : id;
  const lines: string[] = [];
  for (const each of dots ? [to, dots === ".." ? `^${from}` : from] : [text]) {
    const rev = each.replace(/^\^/, "");
    const id = dots ? await resolveRangeEnd(repo, rev) : await repo.resolve(rev);
    const shown = asksName ? await nameOf(repo, rev, flags.has("abbrev-ref")) : await spell(id);
    if (shown) lines.push(each.startsWith("^") ? `^${shown}` : shown);
  }
  for (const base of dots === "..." ? await mergeBases(repo, from, to) : []) lines.push(`^${await spell(base)}`);
  return lines;
}

/** Of the objects that share a short id, a range takes the one that leads to a commit. A tag is not peeled. */
async function resolveRangeEnd(repo: Repository, rev: string): Promise<string> {
  const isShortId = /^[0-9a-f]{4,39}$/i.test(rev) && (await refNameOf(repo, rev)) === null;
  const ids = isShortId ? await repo.objects.findByPrefix(rev) : [];
  if (ids.length < 2) return repo.resolve(rev);
  const commit = await repo.resolve(`${rev}^{commit}`);
  const peeled = await Promise.allSettled(ids.map((id) => repo.resolve(`${id}^{}`)));
  return ids[peeled.findIndex((result) => result.status === "fulfilled" && result.value === commit)];
}

async function nameOf(repo: Repository, rev: string, abbreviates: boolean): Promise<string | null> {
  const full = await refNameOf(repo, rev);
  return full && abbreviates ? shortestName(repo, full) : full;
}

/** The shortest end of a ref's name that means no other ref. */
async function shortestName(repo: Repository, full: string): Promise<string> {
  for (const short of [full.replace(/^refs\/(?:heads|tags|remotes)\//, ""), full.replace(/^refs\//, "")]) {
    const rivals = ["", "refs/", "refs/tags/", "refs/heads/", "refs/remotes/"]
      .map((folder) => folder + short)
      .concat(`refs/remotes/${short}/HEAD`)
      .filter((name) => name !== full);
    if ((await Promise.all(rivals.map((name) => repo.refs.follow(name)))).every(({ id }) => id === null)) return short;
  }
  return full;
}
