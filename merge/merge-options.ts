import { configuredRenames } from "../diff/renames/setting.js";
import { checkText, wrongArgument } from "../lib/arguments.js";
import { type Config, parseBoolean } from "../lib/config/config.js";
import { GitError } from "../lib/errors.js";
import { checkCount } from "../lib/limits.js";
import type { Progress } from "../lib/progress.js";
import type { Warning } from "../lib/warnings.js";

const CONFLICT_STYLES = ["merge", "diff3", "zdiff3"] as const;
const FAVORS = ["ours", "theirs", "union"] as const;
const DEFAULT_RENAME_LIMIT = 7000;

/** "diff3" shows the base between the two sides, and "zdiff3" also moves what the sides share out of the markers. */
export type ConflictStyle = (typeof CONFLICT_STYLES)[number];

/** Options that everything which merges takes. */
export interface MergeStrategyOptions {
  /** Default: as `merge.conflictStyle` says, or else "merge". */
  conflictStyle?: ConflictStyle;
  /** Settles conflicting lines by taking one side's, as `-X ours` does, or with "union" those of both. */
  favor?: "ours" | "theirs" | "union";
  /** Whether to follow renamed files. Default: as `merge.renames` or `diff.renames` says, or else true. */
  renames?: boolean;
  /** How similar a renamed file has to be, in percent. Default 50. */
  minSimilarity?: number;
  /** The most files to compare each with each. Default: `merge.renameLimit`, `diff.renameLimit`, or 7,000. */
  renameLimit?: number;
  /** Whether new files follow a folder that the other side renamed. Default: `merge.directoryRenames`, or "conflict". */
  directoryRenames?: boolean | "conflict";
  /** Stops the work, which then fails with the signal's reason. */
  signal?: AbortSignal;
  /** Hears this call's warnings, in place of the repository's `onWarning`. */
  onWarning?: (warning: Warning) => void;
}

/** Options of `mergeTrees`. */
export interface MergeTreesOptions extends MergeStrategyOptions {
  /** A commit. With `base`, a tree will do. */
  ours: string;
  /** Likewise. */
  theirs: string;
  /** A commit or tree that both sides started from, or `null` for the empty tree. Default: their merge bases. */
  base?: string | null;
  /** Merges commits that have no common ancestor as if both had started from nothing. */
  allowUnrelatedHistories?: boolean;
  /** What conflict markers call the three. Default: the revisions as they were given. */
  labels?: { base?: string; ours?: string; theirs?: string };
  /** Counts the paths that either side changed. */
  onProgress?: (progress: Progress) => void;
}

/** What the options and the config together ask for. */
export interface Strategy {
  readonly conflictStyle: ConflictStyle;
  readonly favor: MergeStrategyOptions["favor"];
  readonly renames: boolean;
  readonly minSimilarity: number | undefined;
  readonly renameLimit: number;
  readonly directoryRenames: boolean | "conflict";
}

export function strategyOf(config: Config, options: MergeStrategyOptions): Strategy {
  const { conflictStyle, favor, renames, minSimilarity, renameLimit, directoryRenames } = options;
  checkChoice("conflictStyle", conflictStyle, CONFLICT_STYLES);
  checkChoice("favor", favor, FAVORS);
  checkChoice("renames", renames, [true, false]);
  checkChoice("directoryRenames", directoryRenames, [true, false, "conflict"]);
  if (minSimilarity !== undefined && !(checkCount("minSimilarity", minSimilarity, 1) <= 100))
    throw new GitError("INVALID_ARGUMENT", `minSimilarity is a percentage, and cannot be ${minSimilarity}`);
  return {
    conflictStyle: conflictStyle ?? configuredStyle(config),
    favor,
    renames:
      renames ??
      configuredRenames(config, config.get("merge.renames") === undefined ? "diff.renames" : "merge.renames"),
    minSimilarity,
    renameLimit: checkCount("renameLimit", renameLimit ?? configuredLimit(config)),
    directoryRenames:
      directoryRenames ?? parseBoolean(config.get("merge.directoryRenames") ?? "conflict") ?? "conflict",
  };
}

export function checkInputs({ ours, theirs, base, labels = {} }: MergeTreesOptions): void {
  checkText("ours", ours);
  checkText("theirs", theirs);
  checkText("base", base ?? "");
  if (typeof labels !== "object" || labels === null) throw wrongArgument("labels", "an object", labels);
  for (const [role, label] of Object.entries(labels)) checkText(`labels.${role}`, label ?? "");
}

function checkChoice(option: string, value: unknown, choices: readonly unknown[]): void {
  if (value === undefined || choices.includes(value)) return;
  const spelled = choices.map((choice) => JSON.stringify(choice)).join(", ");
  throw new GitError("INVALID_ARGUMENT", `${option} must be one of ${spelled}, not '${String(value)}'`);
}

function configuredStyle(config: Config): ConflictStyle {
  const value = config.get("merge.conflictStyle") ?? "merge";
  const style = CONFLICT_STYLES.find((known) => known === value);
  if (style) return style;
  throw new GitError("BAD_CONFIG", `config value '${value}' for merge.conflictStyle is not merge, diff3 or zdiff3`);
}

function configuredLimit(config: Config): number {
  const limit = config.getNumber("merge.renameLimit") ?? config.getNumber("diff.renameLimit") ?? 0;
  return limit > 0 ? limit : DEFAULT_RENAME_LIMIT;
}
