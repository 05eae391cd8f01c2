// The differences that a caller accepts. None of them may let an edit through.
import { checkList } from "../../../lib/arguments.js";
import { GitError } from "../../../lib/errors.js";
import { isRegular, Mode } from "../../../lib/file-mode.js";
import { below, folderOf, normalize } from "../../../lib/fs/path.js";
import { looseSpelling, whyUnsafe } from "../../../lib/fs/safe-names.js";
import type { Repo } from "../../../repo/repo.js";
import { Pathspec } from "../../../worktree/rules/pathspec.js";
import type { ChangeReason, VerifyOptions } from "../report.js";
import type { Explanation } from "./reasons.js";

const TOLERABLE: readonly ChangeReason[] = ["line-endings", "mode", "substitution"];
/** Names that Windows takes for others: with a backslash, a stream, a final dot or space, or as a short name. */
const ALIAS = /[\\:]|[. ]$|^[^.]{0,6}~\d+(?:\.[^.]{0,3})?$/;

/** Each folder above a name is looked up, so their number is bounded. */
const DEEPEST = 256;

export class Allowances {
  /** Whether the archive may share only a few files with the commit. */
  readonly takesPart: boolean;
  readonly #tolerated: readonly ChangeReason[];
  readonly #folder: string;
  readonly #expected: Pathspec | undefined;
  readonly #omitted: Pathspec | undefined;
  /** What the options ask to accept, but cannot. */
  readonly #uneven: string[] = [];
  readonly #refused: string[] = [];

  constructor(
    private readonly repo: Repo,
    { tolerate = [], expect = [], allowMissing = false, subfolder = "" }: VerifyOptions,
  ) {
    checkList("tolerate", tolerate);
    for (const reason of tolerate) {
      if (TOLERABLE.includes(reason)) continue;
      const choices = TOLERABLE.join(", ");
      throw new GitError(
        "INVALID_ARGUMENT",
        `tolerate takes only what hides no edit (${choices}), and not '${reason}'`,
      );
    }
    const pathspecOf = (option: string, texts: readonly string[]): Pathspec | undefined => {
      checkList(option, texts);
      return texts.length > 0 ? new Pathspec(repo, texts, this.#folder) : undefined;
    };
    this.#tolerated = [...tolerate];
    this.#folder = normalize(subfolder);
    if (this.#folder.split("/")[0] === "..")
      throw new GitError("INVALID_ARGUMENT", `the subfolder '${subfolder}' must start from the repository's root`);
    this.#expected = pathspecOf("expect", expect);
    this.#omitted = pathspecOf("allowMissing", allowMissing === true ? ["."] : allowMissing || []);
    this.takesPart = this.#omitted !== undefined;
  }

  tolerates(path: string, { reasons, isUneven }: Explanation): boolean {
    if (!reasons.every((reason) => this.#tolerated.includes(reason))) return false;
    if (isUneven) this.#uneven.push(path);
    return !isUneven;
  }

  /** Those of the archive's paths that may turn out to be expected. */
  declaredAmong(paths: readonly string[], committed: ReadonlyMap<string, unknown>): string[] {
    return paths.filter((path) => !committed.has(path) && this.#declares(path) && path.split("/").length <= DEEPEST);
  }

  expects(path: string, isHarmless: () => boolean): boolean {
    if (!this.#declares(path)) return false;
    if (isHarmless()) return true;
    this.#refused.push(path);
    return false;
  }

  mayLack(path: string): boolean {
    return this.#omitted?.selects(below(this.#folder, path)) ?? false;
  }

  /** `leftOut` are committed files that the archive should not have. */
  warnOfUnmet(leftOut: ReadonlySet<string>): void {
    const warn = (text: string, paths: readonly string[] = []): void => {
      if (paths.length > 0) this.repo.context.warn("IGNORED_OPTION", text, [...paths]);
    };
    warn("no file that only the archive has is expected by", this.#expected?.unmatched);
    warn(
      "not accepted as expected, since a link, a device or such a name could replace another file",
      this.#refused.filter((path) => !leftOut.has(path)),
    );
    warn(
      "not accepted as expected, since these are committed; --as-checkout without --since compares them",
      this.#refused.filter((path) => leftOut.has(path)),
    );
    warn("not tolerated, since only some lines have another ending, which no conversion does", this.#uneven);
  }

  #declares(path: string): boolean {
    return this.#expected?.selects(below(this.#folder, path)) ?? false;
  }
}

/**
 * Gives the test of whether an added member stays in its own place when extracted. Through a link, a "..", or a name
 * that some disk takes for another, a "generated" file could replace one of the commit's. So could the second of two
 * that differ in case, if the first shares its content with one by a hard link.
 */
export function harmlessIn(
  found: ReadonlyMap<string, { readonly mode: number }>,
  committed: ReadonlyMap<string, { readonly mode: number }>,
  leftOut: readonly string[],
  prefix: string,
): (name: string) => boolean {
  let spellings: { readonly taken: Set<string>; readonly nonFolders: Set<string> } | undefined;
  const readSpellings = (): NonNullable<typeof spellings> => {
    const taken = new Set([...committed.keys(), ...leftOut].map((path) => looseSpelling(prefix + path)));
    const nonFolders = new Set<string>();
    for (const [name, { mode }] of found) {
      if (mode === Mode.tree) continue;
      const spelling = looseSpelling(name);
      (nonFolders.has(spelling) ? taken : nonFolders).add(spelling);
    }
    // An omitted file must not come back as a folder.
    for (const [path, { mode }] of committed) if (mode !== Mode.tree) nonFolders.add(looseSpelling(prefix + path));
    return { taken, nonFolders };
  };
  return (name) => {
    spellings ??= readSpellings();
    const mode = found.get(name)?.mode ?? 0;
    if (!isRegular(mode) && mode !== Mode.tree) return false;
    const names = name.slice(prefix.lastIndexOf("/") + 1).split("/");
    if (names.length > DEEPEST || names.some((each) => whyUnsafe(each) || ALIAS.test(each))) return false;
    const spelling = looseSpelling(name);
    for (let folder = folderOf(spelling); folder !== ""; folder = folderOf(folder))
      if (spellings.nonFolders.has(folder)) return false;
    return !spellings.taken.has(spelling);
  };
}
