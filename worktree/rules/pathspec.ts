// Which paths a command applies to: https://git-scm.com/docs/gitglossary#def_pathspec
import { checkList } from "../../lib/arguments.js";
import { GitError } from "../../lib/errors.js";
import { isWindowsPath, joinNative, looselyRelativeTo } from "../../lib/fs/native-path.js";
import { below, normalize, relativeTo } from "../../lib/fs/path.js";
import { literalLength, wildmatch } from "../../lib/syntax/wildmatch.js";
import { foldCase } from "../../lib/text.js";
import type { Repo } from "../../repo/repo.js";
import { composed, mayHaveOtherSpellings } from "../../repo/trees/spelling.js";
import type { AttributeLine } from "./attribute-syntax.js";
import type { Attributes } from "./attributes.js";
import { readMagic } from "./pathspec-magic.js";

/** What the magic `attr` looks at. */
export interface Traits {
  readonly attributes: Attributes;
  /** `undefined` for a file that is gone. */
  readonly mode: number | undefined;
}

/** The attribute that no file sets: a path's mode, in octal. */
export const MODE_ATTRIBUTE = "builtin_objectmode";

/** One pathspec. Paths start from the root, and a folder's or a submodule's ends in a slash. */
class PathspecItem {
  readonly excludes: boolean;
  readonly requirements: AttributeLine["attributes"];
  /** From the root. Folded if case is ignored. */
  readonly #path: string;
  /** The part of `#path` before its first wildcard. */
  readonly #fixed: string;
  /** How much of `#path` names the folder that the command runs in. That is never a pattern, and keeps its case. */
  readonly #inherited: number;
  readonly #ignoresCase: boolean;
  readonly #glob: ((path: string) => boolean) | undefined;

  constructor(
    readonly text: string,
    repo: Repo,
    subfolder: string,
  ) {
    const { magic, attributes, pattern } = readMagic(composed(repo, text), repo.context.env);
    // After "top", git takes the path as it is written.
    const { path, inherited } = magic.has("top")
      ? { path: pattern, inherited: 0 }
      : place(repo, subfolder, pattern, text);
    const start = Math.min(inherited, path.length);
    this.#inherited = start;
    this.requirements = attributes;
    const length = magic.has("literal") ? path.length : start + literalLength(path.slice(start));
    this.excludes = magic.has("exclude");
    this.#ignoresCase = magic.has("icase");
    this.#path = this.#fold(path);
    this.#fixed = this.#path.slice(0, length);
    // Git matches only what follows the fixed start, so that "a**" crosses slashes even with the magic "glob".
    const rest = wildmatch(path.slice(length), { pathname: magic.has("glob"), ignoreCase: this.#ignoresCase });
    const glob = (text: string): boolean => this.#fold(text).startsWith(this.#fixed) && rest(text.slice(length));
    this.#glob = length < path.length ? glob : undefined;
  }

  /** Whether it names this path, or a folder above it, letter for letter. */
  covers(path: string): boolean {
    return relativeTo(this.#path, this.#fold(path)) !== undefined;
  }

  matches(path: string, isUntracked: boolean | undefined, traits: Traits | undefined): boolean {
    const fits = this.covers(path) || this.#glob?.(!isUntracked && path.endsWith("/") ? path.slice(0, -1) : path);
    return fits === true && this.isMetBy(traits);
  }

  /** Whether its fixed start leads further down than this folder. */
  leadsInto(folder: string): boolean {
    return this.#fixed.length > folder.length && this.#fixed.startsWith(this.#fold(folder));
  }

  mayMatchIn(folder: string): boolean {
    return (
      this.covers(folder) ||
      this.leadsInto(folder) ||
      (this.#glob !== undefined && this.#fold(folder).startsWith(this.#fixed))
    );
  }

  isMetBy(traits: Traits | undefined): boolean {
    if (this.requirements.length === 0) return true;
    if (!traits) throw new GitError("INVALID_ARGUMENT", `the magic of '${this.text}' is not supported here`);
    return this.requirements.every(([name, value]) => {
      const actual = name === MODE_ATTRIBUTE ? traits.mode?.toString(8).padStart(6, "0") : traits.attributes.get(name);
      return (actual ?? null) === value;
    });
  }

  #fold(path: string): string {
    return this.#ignoresCase ? path.slice(0, this.#inherited) + foldCase(path.slice(this.#inherited)) : path;
  }
}

/** Several pathspecs together. Without a positive one, everything in `subfolder` is selected, or with `whole`, everything. */
export class Pathspec {
  /** The attributes that it asks about. If there are any, `selects` needs the traits of each path. */
  readonly attributeNames: readonly string[];
  readonly #including: readonly PathspecItem[];
  readonly #excluding: readonly PathspecItem[];
  readonly #unmatched: Set<PathspecItem>;
  readonly selectsAll: boolean;

  constructor(repo: Repo, texts: readonly string[] = [], subfolder = "", whole = false) {
    checkList("paths", texts);
    const items = texts.map((text) => new PathspecItem(text, repo, subfolder));
    const including = items.filter(({ excludes }) => !excludes);
    this.attributeNames = items.flatMap(({ requirements }) => requirements.map(([name]) => name));
    this.selectsAll = items.length === 0 && (whole || subfolder === "");
    this.#unmatched = new Set(including);
    this.#including = including.length > 0 ? including : [new PathspecItem(".", repo, whole ? "" : subfolder)];
    this.#excluding = items.filter(({ excludes }) => excludes);
  }

  /** The positive pathspecs that `selects` has not yet seen a match for. */
  get unmatched(): string[] {
    return [...this.#unmatched].map(({ text }) => text);
  }

  /** A folder's or a submodule's path ends in a slash. As in git, a glob sees that slash only in an untracked path. */
  selects(path: string, isUntracked?: boolean, traits?: Traits): boolean {
    if (this.selectsAll) return true;
    const matches = (item: PathspecItem): boolean => item.matches(path, isUntracked, traits);
    for (const item of this.#unmatched) if (matches(item)) this.#unmatched.delete(item);
    return this.#including.some(matches) && !this.#excluding.some(matches);
  }

  /** `folder` ends in a slash. With its `traits`, the folder itself must pass the magic `attr`. */
  maySelectIn(folder: string, traits?: Traits): boolean {
    if (this.selectsAll) return true;
    const admits = (item: PathspecItem): boolean => item.mayMatchIn(folder) && (!traits || item.isMetBy(traits));
    const bars = (item: PathspecItem): boolean =>
      item.covers(folder) && (traits ? item.isMetBy(traits) : item.requirements.length === 0);
    return this.#including.some(admits) && !this.#excluding.some(bars);
  }

  /** Whether a walk can skip some of what is in this folder unread. */
  prunesIn(folder: string): boolean {
    const leads = (item: PathspecItem): boolean => item.leadsInto(folder);
    return this.#including.some(leads) || this.#excluding.some(leads);
  }
}

/** The length of what is left of `subfolder`, with its slash, where the ".." of a pattern have climbed highest. */
function inheritedLength(pattern: string, subfolder: string): number {
  if (subfolder === "") return 0;
  const climb = normalize(pattern)
    .split("/")
    .filter((name) => name === "..");
  const kept = normalize([subfolder, ...climb].join("/"));
  return kept === "" ? 0 : kept.length + 1;
}

/** A pattern from the root. A final slash stays, since it asks for a folder. On Windows a backslash escapes nothing. */
function place(repo: Repo, subfolder: string, given: string, text: string): { path: string; inherited: number } {
  const isOnWindows = isWindowsPath(repo.gitDir);
  const pattern = isOnWindows ? given.replaceAll("\\", "/") : given;
  const isRooted = pattern.startsWith("/") || (isOnWindows && /^[a-z]:/i.test(pattern));
  // The dot keeps a folder named "c:" from being taken for a drive.
  const path = isRooted ? fromOutside(repo, subfolder, pattern) : normalize(`./${below(subfolder, pattern)}`);
  if (path === undefined || relativeTo("..", path) !== undefined) {
    throw new GitError("INVALID_ARGUMENT", `the pathspec '${text}' is outside the repository`);
  }
  return {
    path: path !== "" && pattern.endsWith("/") ? `${path}/` : path,
    inherited: isRooted ? 0 : inheritedLength(pattern, subfolder),
  };
}

function fromOutside(repo: Repo, subfolder: string, pattern: string): string | undefined {
  const { workTree } = repo;
  if (workTree === null) return undefined;
  const path = normalize(joinNative(below(workTree, subfolder), pattern));
  return (mayHaveOtherSpellings(repo) ? looselyRelativeTo : relativeTo)(workTree, path);
}
