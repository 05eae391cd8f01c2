// Which paths a command applies to: https://git-scm.com/docs/gitglossary#def_pathspec
import { checkList } from "../lib/arguments.js";
import { parseBoolean } from "../lib/config.js";
import { GitError } from "../lib/errors.js";
import { isAbsolute, join, normalize, relativeTo } from "../lib/path.js";
import { foldCase } from "../lib/text.js";
import { literalLength, wildmatch } from "../lib/wildmatch.js";
import type { Repository } from "../repo/repository.js";

const MAGIC = ["top", "literal", "icase", "glob", "exclude"];

/** One pathspec. Paths start from the root, and a folder's or a submodule's ends in a slash. */
class PathspecItem {
  readonly excludes: boolean;
  /** From the root. Folded if case is ignored. */
  readonly #path: string;
  /** The part of `#path` before its first wildcard. */
  readonly #fixed: string;
  readonly #ignoresCase: boolean;
  readonly #glob: ((path: string) => boolean) | undefined;

  constructor(
    readonly text: string,
    repo: Repository,
    subfolder: string,
  ) {
    const { magic, pattern } = readMagic(text, repo);
    const path = fromRoot(pattern, magic.has("top") ? "" : subfolder, repo.workTree, text);
    // The name of the folder that the command runs in is never a pattern.
    const start = relativeTo(subfolder, path) === undefined ? 0 : subfolder.length;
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

  matches(path: string, isUntracked?: boolean): boolean {
    return this.covers(path) || (this.#glob?.(!isUntracked && path.endsWith("/") ? path.slice(0, -1) : path) ?? false);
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

  #fold(path: string): string {
    return this.#ignoresCase ? foldCase(path) : path;
  }
}

/** Several pathspecs together. Without a positive one, everything in `subfolder` is selected, or with `whole`, everything. */
export class Pathspec {
  readonly #including: readonly PathspecItem[];
  readonly #excluding: readonly PathspecItem[];
  readonly #unmatched: Set<PathspecItem>;
  readonly #selectsAll: boolean;

  constructor(repo: Repository, texts: readonly string[] = [], subfolder = "", whole = false) {
    checkList("paths", texts);
    const items = texts.map((text) => new PathspecItem(text, repo, subfolder));
    const including = items.filter(({ excludes }) => !excludes);
    this.#selectsAll = items.length === 0 && (whole || subfolder === "");
    this.#unmatched = new Set(including);
    this.#including = including.length > 0 ? including : [new PathspecItem(".", repo, whole ? "" : subfolder)];
    this.#excluding = items.filter(({ excludes }) => excludes);
  }

  /** The positive pathspecs that `selects` has not yet seen a match for. */
  get unmatched(): string[] {
    return [...this.#unmatched].map(({ text }) => text);
  }

  /** A folder's or a submodule's path ends in a slash. As in git, a glob sees that slash only in an untracked path. */
  selects(path: string, isUntracked?: boolean): boolean {
    if (this.#selectsAll) return true;
    const matches = (item: PathspecItem): boolean => item.matches(path, isUntracked);
    for (const item of this.#unmatched) if (matches(item)) this.#unmatched.delete(item);
    return this.#including.some(matches) && !this.#excluding.some(matches);
  }

  /** `folder` ends in a slash. */
  maySelectIn(folder: string): boolean {
    if (this.#selectsAll) return true;
    return (
      this.#including.some((item) => item.mayMatchIn(folder)) && !this.#excluding.some((item) => item.covers(folder))
    );
  }

  /** Whether a walk can skip some of what is in this folder unread. */
  prunesIn(folder: string): boolean {
    const leads = (item: PathspecItem): boolean => item.leadsInto(folder);
    return this.#including.some(leads) || this.#excluding.some(leads);
  }
}

function readMagic(text: string, { context: { env } }: Repository): { magic: Set<string>; pattern: string } {
  const invalid = (reason: string): GitError => new GitError("INVALID_ARGUMENT", `the pathspec '${text}' ${reason}`);
  const isOn = (name: string): boolean => parseBoolean(env?.[`GIT_${name}_PATHSPECS`] ?? "") ?? false;
  if (text === "") throw invalid("is empty; '.' means everything");
  const [, long, short = "", pattern] =
    (!isOn("LITERAL") && /^:(?:\(([^)]*)\)|(?!\()([/!^]*):?)(.*)$/s.exec(text)) || [];
  if (pattern === undefined && text.startsWith(":(") && !isOn("LITERAL")) throw invalid("lacks a ')'");
  const magic = new Set(long?.match(/[^,]+/g) ?? [...short].map((sign) => (sign === "/" ? "top" : "exclude")));
  const unknown = [...magic].find((word) => !MAGIC.includes(word));
  if (unknown) throw invalid(`uses the magic '${unknown}', which is not supported`);
  if (magic.has("glob") && magic.has("literal")) throw invalid("cannot be both glob and literal");
  if (isOn("LITERAL") || (isOn("NOGLOB") && !magic.has("glob"))) magic.add("literal");
  if (isOn("GLOB")) magic.add("glob");
  if (isOn("ICASE")) magic.add("icase");
  return { magic, pattern: pattern ?? text };
}

/** A final slash stays, since it asks for a folder. */
function fromRoot(pattern: string, subfolder: string, workTree: string | null, text: string): string {
  const joined = normalize(join(subfolder, pattern));
  const path = isAbsolute(joined) ? (workTree === null ? undefined : relativeTo(workTree, joined)) : joined;
  if (path === undefined || relativeTo("..", path) !== undefined) {
    throw new GitError("INVALID_ARGUMENT", `the pathspec '${text}' is outside the repository`);
  }
  return path !== "" && pattern.endsWith("/") ? `${path}/` : path;
}
