import { GitError } from "../../lib/errors.js";
import { kindAt, type WritableFileSystem } from "../../lib/fs/file-system.js";
import { below, dirname } from "../../lib/fs/path.js";
import { removeTree } from "../../lib/fs/remove-tree.js";

async function isVacant(fs: WritableFileSystem, path: string): Promise<boolean> {
  if (!(await fs.stat(path))) return true;
  return (await kindAt(fs, path)) === "directory" && (await fs.readDirectory(path))?.length === 0;
}

export async function checkVacant(fs: WritableFileSystem, path: string): Promise<void> {
  if (!(await isVacant(fs, path)))
    throw new GitError("ALREADY_EXISTS", `${path} exists already, and is not an empty folder`);
}

/** Lets `fill` work in a folder that is new or empty. If it fails, the disk is left as it was found. */
export async function inNewFolder<T>(fs: WritableFileSystem, path: string, fill: () => Promise<T>): Promise<T> {
  await checkVacant(fs, path);
  const made: string[] = [];
  for (let folder = path; folder !== dirname(folder) && !(await fs.stat(folder)); folder = dirname(folder))
    made.push(folder);
  try {
    await fs.makeDirectory(path);
    return await fill();
  } catch (error) {
    // A disk that has failed may fail here too, and the first error says more.
    await undo(fs, path, made).catch(() => {});
    throw error;
  }
}

async function undo(fs: WritableFileSystem, path: string, made: readonly string[]): Promise<void> {
  for (const { name, kind } of (await fs.readDirectory(path)) ?? [])
    await (kind === "directory" ? removeTree(fs, below(path, name)) : fs.remove(below(path, name)));
  for (const folder of made) await fs.removeDirectory(folder);
}
