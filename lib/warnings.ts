import { printable } from "./errors.js";

/** What a warning is about, for programs. */
export type WarningCode =
  | "AMBIGUOUS_REF"
  | "BROKEN_REF"
  | "BROKEN_ALTERNATE"
  | "UNREADABLE_CONFIG"
  | "IGNORED_RULE"
  | "IGNORED_OPTION"
  | "FILE_ENCODING"
  | "NAME_ENCODING"
  | "FILTER_NOT_RUN"
  | "HOOK_NOT_RUN"
  | "DRIVER_NOT_RUN"
  | "SHALLOW_HISTORY"
  | "LFS_POINTERS"
  | "SUBMODULES_EMPTY"
  | "CASE_COLLISION"
  | "SYMLINKS_AS_FILES"
  | "STRAY_SYMLINKS"
  | "UNSTABLE_PLACEHOLDER"
  | "UNFILLED_PLACEHOLDER"
  | "EMPTY_ARCHIVE"
  | "EMPTY_CLONE"
  | "RENAMES_SKIPPED"
  | "DETAILS_SKIPPED"
  | "SKIPPED_REFS"
  | "SKIPPED_FILES";

/** Something that a user should hear of, though the work goes on. */
export interface Warning {
  /** What it is about, for programs. */
  readonly code: WarningCode;
  /** One line, safe to print. */
  readonly message: string;
  /** Every path concerned. The message names only the first few. */
  readonly paths: readonly string[];
}

export type Warn = (code: WarningCode, message: string, paths?: readonly string[]) => void;

/** Adapts a caller's `onWarning`. Each distinct message is passed on once. */
export function warnThrough(onWarning: ((warning: Warning) => void) | undefined): Warn {
  const said = new Set<string>();
  return (code, text, paths = []) => {
    const message = printable(paths.length > 0 ? `${text}: ${nameSome(paths)}` : text);
    if (!onWarning || said.has(message)) return;
    said.add(message);
    onWarning({ code, message, paths });
  };
}

const NAMES_SHOWN = 5;

export function nameSome(names: readonly string[]): string {
  const shown = names.slice(0, NAMES_SHOWN).join(", ");
  return names.length > NAMES_SHOWN ? `${shown} and ${names.length - NAMES_SHOWN} more` : shown;
}
