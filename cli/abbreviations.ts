// Which long options may be cut short. An option is not, until it is listed here. So a new one can neither take a word
// that means something else to git, nor make an abbreviation ambiguous that a script relies on.

export interface Abbreviations {
  /** The options that any unique start stands for, with spaces between. */
  readonly of: string;
  /** The starts that git reads as an option of its own. They are refused. */
  readonly except?: readonly string[];
}

const EVERYWHERE = `help cache-size max-entries max-tree-depth max-delta-chain max-object-size max-symref-depth
  max-alternate-depth max-include-depth max-submodule-depth`;
const OUTPUT = "output format prefix add-file add-virtual-file mtime reproducible threads json verbose quiet";
const TREE = "worktree-attributes recurse-submodules lfs since";

export const GLOBAL_ABBREVIATIONS: Abbreviations = { of: "git-dir work-tree no-replace-objects confine-to version" };

/** By command. */
export const ABBREVIATIONS: Readonly<Record<string, Abbreviations>> = {
  archive: { of: `${OUTPUT} ${TREE} list remote exec` },
  snapshot: { of: `${OUTPUT} staged max-file-size` },
  info: { of: "json" },
  verify: { of: `${TREE} json prefix reproducible quiet` },
  fsck: { of: "json quiet", except: ["ca", "cac", "cach", "cache"] },
  "cat-file": { of: "" },
  "ls-tree": { of: "long name-only object-only full-name full-tree abbrev" },
  "ls-files": { of: "cached stage unmerged others exclude-standard full-name", except: ["exclude"] },
  "rev-parse": {
    of: `verify quiet short abbrev-ref symbolic-full-name show-toplevel show-prefix show-cdup git-dir absolute-git-dir
      is-inside-work-tree is-bare-repository is-shallow-repository show-object-format`,
    except: ["abbrev", "symbolic"],
  },
  "show-ref": { of: "head branches heads tags dereference hash abbrev verify quiet" },
  status: { of: "porcelain untracked-files no-renames", except: ["c"] },
};

/** The options that `typed` may stand for. */
export function expansionsOf(typed: string, abbreviations: Abbreviations | undefined): string[] {
  if (!abbreviations || typed === "" || abbreviations.except?.includes(typed)) return [];
  return `${abbreviations.of} ${EVERYWHERE}`.split(/\s+/).filter((name) => name.startsWith(typed));
}
