// What `verify` is asked, and what it answers.
import type { Progress } from "../../lib/progress.js";
import type { TreeOptions, WorkOptions } from "../options.js";

/** How a path differs. "kind" is between a file, a symlink, a folder and anything else. */
export type ChangeReason = "content" | "kind" | "line-endings" | "link-target" | "mode" | "substitution";

/** An `export-subst` placeholder that has two values. */
export interface Substitution {
  /** The file that holds it. */
  readonly path: string;
  /** As it is written, such as "%d". */
  readonly placeholder: string;
  /** Its value in the archive. */
  readonly archive: string;
  /** Its value here and now. */
  readonly repository: string;
}

/** Options of `verify`. Those that it shares with `archive` say how the archive should have been made. */
export interface VerifyOptions extends TreeOptions, WorkOptions {
  /** Default: the commit that the archive records, else "HEAD". */
  rev?: string;
  /** Default: whatever prefix fits the archive best. */
  prefix?: string;
  /** Compares with what `reproducible` archives: no local config or attributes apply. */
  reproducible?: boolean;
  /** Compares with the files of a checkout: `export-ignore` and `export-subst` do not apply. */
  asCheckout?: boolean;
  /** Lets a file pass that differs for these reasons alone. The other reasons are edits, and are refused. */
  tolerate?: readonly ("line-endings" | "mode" | "substitution")[];
  /** Pathspecs of generated files, which only the archive has. They never excuse a committed one. */
  expect?: readonly string[];
  /** Pathspecs of the files that the archive may leave out, or `true` for any. Those that it holds are still compared. */
  allowMissing?: boolean | readonly string[];
  /** Gives the result a `patch`. */
  diff?: boolean;
  /** Counts the commit's entries as they are read. */
  onProgress?: (progress: Progress) => void;
}

/** How an archive differs from what a commit archives to. Paths are without the prefix, in byte order. */
export interface VerifyResult {
  /** Whether `added`, `missing`, `changed` and `problems` are all empty. */
  readonly ok: boolean;
  /** As the archive's first bytes show. */
  readonly format: "zip" | "tar" | "tar.gz";
  /** The commit that was compared with. `null` for a tree without a commit. */
  readonly commit: string | null;
  /** Where the revision came from: the caller, the archive's own record, or the default. */
  readonly commitFrom: "argument" | "archive" | "HEAD";
  /** As given, or as found. */
  readonly prefix: string;
  /** Files and symlinks in the archive. */
  readonly files: number;
  /** Only in the archive. An empty folder ends in a slash, and a name outside the prefix is given whole. */
  readonly added: readonly string[];
  /** Only in the commit. */
  readonly missing: readonly string[];
  /** In both, with another content, executable bit, link target or kind. */
  readonly changed: readonly string[];
  /** Oddities through which unpackers could see different files, such as a repeated name. */
  readonly problems: readonly string[];
  /** For each path in `changed` and `tolerated`, how it differs, sorted. */
  readonly reasons: Readonly<Record<string, readonly ChangeReason[]>>;
  /** The values behind each reason "substitution". */
  readonly substitutions: readonly Substitution[];
  /** Would be in `changed`, but for `tolerate`. */
  readonly tolerated: readonly string[];
  /** Would be in `added`, but for `expect`. */
  readonly expected: readonly string[];
  /** Would be in `missing`, but for `allowMissing`. */
  readonly omitted: readonly string[];
  /** Those of `added`, `missing` and `changed` that the verifier's own config causes: with `reproducible` they pass. */
  readonly ownConfig: readonly string[];
  /** With `diff`, the patch from the commit to the archive for `added`, `missing` and `changed`. `encodeText` gives its bytes. */
  readonly patch?: string;
}
