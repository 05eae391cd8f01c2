import { parsing } from "../../lib/errors.js";
import { basename } from "../../lib/fs/path.js";
import { checkParts } from "../../lib/limits.js";
import { detectUtf16 } from "../../lib/syntax/saved-text.js";
import type { Repo } from "../../repo/repo.js";
import { parseIgnore } from "./ignore-syntax.js";
import { type PathMatcher, pathMatcher } from "./path-pattern.js";
import { type RuleFile, readInfoRules, readUserRules, warnOfMisreading } from "./rule-files.js";

interface Rule {
  /** Where its file is: "" or a path that ends in a slash. */
  readonly folder: string;
  readonly matches: PathMatcher;
  readonly negated: boolean;
}

/** The ignore rules in force in one folder: https://git-scm.com/docs/gitignore */
export class IgnoreRules {
  private constructor(
    private readonly repo: Repo,
    /** The strongest last. */
    private readonly rules: readonly Rule[],
  ) {}

  /** The rules from outside the working tree: the user's file, and `info/exclude`. */
  static async outer(repo: Repo): Promise<IgnoreRules> {
    return new IgnoreRules(repo, [])
      .with("", await readUserRules(repo, "core.excludesFile", "ignore"))
      .with("", await readInfoRules(repo, "exclude"));
  }

  /** These rules and, above them, those of a file in `folder`. */
  with(folder: string, { name, bytes }: RuleFile): IgnoreRules {
    if (!bytes) return this;
    const { repo } = this;
    if (detectUtf16(bytes)) {
      repo.context.warn("FILE_ENCODING", "obeying an ignore file in UTF-16, which git cannot read; save it as UTF-8", [
        name,
      ]);
    }
    const ignoreCase = repo.config.getBoolean("core.ignoreCase") ?? false;
    const rules = parsing(name, () => parseIgnore(bytes));
    checkParts(this.rules.length + rules.length, "ignore rules in force");
    warnOfMisreading(repo, name, bytes, rules);
    const added = rules.map(({ pattern, negated }) => ({
      folder,
      matches: pathMatcher(pattern, ignoreCase),
      negated,
    }));
    return new IgnoreRules(repo, this.rules.concat(added));
  }

  /** Judges the path itself. What is inside an ignored folder is ignored whatever this says. */
  ignores(path: string, isFolder: boolean): boolean {
    const name = basename(path);
    return (
      this.rules.findLast(({ folder, matches }) => matches(path.slice(folder.length), name, isFolder))?.negated ===
      false
    );
  }
}
