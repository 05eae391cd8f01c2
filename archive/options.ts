import type { Limits } from "../lib/limits.js";
import type { Progress } from "../lib/progress.js";
import type { Warning } from "../lib/warnings.js";

/** "tgz" and "tar.gz" are the same. */
export type ArchiveFormat = "zip" | "tar" | "tgz" | "tar.gz";

/** Every format, as `git archive --list` orders them. */
export const ARCHIVE_FORMATS: readonly ArchiveFormat[] = ["tar", "tgz", "tar.gz", "zip"];

/** A file to append. `path` is its whole path in the archive: the prefix does not apply. */
export type AddedFile =
  /** As `--add-virtual-file`. */
  | { readonly path: string; readonly content: string | Uint8Array; readonly executable?: boolean }
  /** As `--add-file`. `file` is on the repository's file system. */
  | { readonly path: string; readonly file: string };

/** Reported as each entry is started. `done` counts that entry, and folders are entries too. */
export interface ArchiveProgress extends Progress {
  /** The entry's path in the archive. */
  readonly path: string;
  /** Bytes of archive made so far. */
  readonly bytes: number;
}

/** Options that every piece of long work on a tree takes. */
export interface WorkOptions extends Partial<Pick<Limits, "maxEntries" | "maxTreeDepth" | "maxSubmoduleDepth">> {
  /** Stops the work, which then fails with the signal's reason. */
  signal?: AbortSignal;
  /** Hears this call's warnings, in place of the repository's `onWarning`. */
  onWarning?: (warning: Warning) => void;
}

/** Options that `archive` and `snapshot` share. */
export interface OutputOptions extends WorkOptions {
  /** Default "zip". */
  format?: ArchiveFormat;
  /** Goes before every path, as it is. End it with a slash to make it a folder. */
  prefix?: string;
  /** 0 to 9. Without it, a ZIP reuses the repository's compressed data where it can, and level 5 serves for the rest. */
  level?: number;
  /** The time of every entry: a date, seconds since 1970, or text as for `--mtime`. Default: the commit's, else now. */
  mtime?: Date | number | string;
  /** Files to append after the repository's. */
  addFiles?: readonly AddedFile[];
  /** Makes the bytes depend only on the objects and these options. It is slower. */
  reproducible?: boolean;
  /** The most threads to work on, counting the calling one. It never changes the output. Default: the number of cores, up to 8. */
  threads?: number;
  /** Called for each entry. */
  onProgress?: (progress: ArchiveProgress) => void;
}

/** Options that decide which files of a commit are archived, and with what content. */
export interface TreeOptions {
  /** A commit, a tag or a tree, in git's revision syntax. Default "HEAD". */
  rev?: string;
  /** Pathspecs. Each positive one must match something. */
  paths?: readonly string[];
  /** Archives this folder alone, as git does when run in it: `paths` start from it, and so do the archive's paths. */
  subfolder?: string;
  /** Takes `.gitattributes` files from the working tree, not from the archived tree. */
  worktreeAttributes?: boolean;
  /** Includes each submodule, at the commit that the tree records. */
  recurseSubmodules?: boolean;
  /** Replaces Git LFS pointers with their content from the local store. */
  lfs?: boolean;
  /** Only the files added or changed since this revision. The summary lists the deleted ones. */
  since?: string;
}

/** Options of `archive`. */
export interface ArchiveOptions extends OutputOptions, TreeOptions {}

/** Options of `snapshot`. */
export interface SnapshotOptions extends OutputOptions {
  /** Archives the index in place of the working tree. */
  staged?: boolean;
  /** Pathspecs. Each positive one must match something. */
  paths?: readonly string[];
  /** The folder that `paths` start from. Default: the root. The archive's paths always start from the root. */
  subfolder?: string;
  /** With `staged`, includes each submodule at the commit that the index records. Those on disk are always included. */
  recurseSubmodules?: boolean;
  /** Replaces Git LFS pointers with their content from the local store. */
  lfs?: boolean;
  /** Skips and reports files of more bytes than this. */
  maxFileSize?: number;
}
