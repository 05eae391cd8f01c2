import { GitError } from "../lib/errors.js";
import type { FileSystem } from "../lib/fs/file-system.js";

/** Guards a change that is meant for a file: some storage would replace or remove a folder just as readily. */
export async function refuseFolder(fs: FileSystem, action: string, path: string): Promise<void> {
  if ((await fs.stat(path))?.kind === "directory")
    throw new GitError("IO_ERROR", `cannot ${action} ${path}: it is a folder`);
}
