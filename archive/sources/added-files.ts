import { checkBytes, checkList, checkText } from "../../lib/arguments.js";
import { GitError } from "../../lib/errors.js";
import { Mode } from "../../lib/file-mode.js";
import { canonicalPath } from "../../lib/fs/file-system.js";
import { hexLength } from "../../lib/object-id.js";
import { encodeText } from "../../lib/text.js";
import type { Content } from "../../odb/content.js";
import type { Repo } from "../../repo/repo.js";
import { composed } from "../../repo/trees/spelling.js";
import { fileContent } from "../../worktree/file-content.js";
import type { Entry } from "../entry.js";
import type { AddedFile } from "../options.js";

/** The entries for `addFiles`. A file that is not there is an error now, before any byte is written. */
export function addedEntries(repo: Repo, files: readonly AddedFile[], reproducible = false): Promise<Entry[]> {
  checkList("addFiles", files);
  const { fs } = repo.context;
  const entries = files.map(async (added, n): Promise<Entry> => {
    checkText("the path of an added file", added?.path);
    const path = reproducible ? added.path : composed(repo, added.path);
    if (!path || path.endsWith("/")) throw new GitError("INVALID_ARGUMENT", `'${path}' is no name for an added file`);
    // Git numbers them, where a blob would have its id.
    const id = (n + 1).toString(16).padStart(16, "0").padEnd(hexLength(repo.objectFormat), "0");
    if ("content" in added) {
      const data = typeof added.content === "string" ? encodeText(added.content) : added.content;
      checkBytes(`the content of ${path}, if it is no string,`, data);
      return { path, id, mode: added.executable ? Mode.executable : Mode.file, load: () => ({ data }) };
    }
    checkText(`the file of ${path}, which has no content,`, added.file);
    const missing = (): never => {
      throw new GitError("PATH_NOT_FOUND", `cannot add ${added.file}: it is missing, or not a regular file`);
    };
    const real = await canonicalPath(fs, added.file);
    const stat = await fs.stat(real);
    const load = async (): Promise<Content> => (await fileContent(fs, real)) ?? missing();
    return stat?.kind === "file" ? { path, id, mode: stat.executable ? Mode.executable : Mode.file, load } : missing();
  });
  return Promise.all(entries);
}
