// Which tree a call means, and how much of it.

import { parseRevision } from "../../history/revisions/revision-syntax.js";
import { GitError } from "../../lib/errors.js";
import type { Repo } from "../../repo/repo.js";
import type { TreeOptions } from "../options.js";

/** The revision to archive. A remote's source may name a revision, which `rev` overrides, and a folder in it. */
export function revisionFor({ origin }: Repo, rev: string = origin?.rev ?? "HEAD"): string {
  if (origin?.folder === undefined) return rev;
  const { start, steps } = parseRevision(rev);
  if (start.kind === "search") throw new GitError("INVALID_ARGUMENT", `a folder cannot follow '${rev}'`);
  return steps.at(-1)?.kind === "path" ? rev : `${rev}:${origin.folder}`;
}

/** Whether every blob will be read, so that a remote had best send them all at once. */
export function takesWholeTree({ paths, subfolder, since }: TreeOptions): boolean {
  return !paths?.length && !subfolder && since === undefined;
}
