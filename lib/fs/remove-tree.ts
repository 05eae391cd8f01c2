import type { WritableFileSystem } from "./file-system.js";
import { below } from "./path.js";

/** Removes a folder and all that it holds. A symlink in it is removed, and never followed. */
export async function removeTree(fs: WritableFileSystem, path: string): Promise<void> {
  for (const { name, kind } of (await fs.readDirectory(path)) ?? []) {
    if (kind === "directory") await removeTree(fs, below(path, name));
    else await fs.remove(below(path, name));
  }
  await fs.removeDirectory(path);
}
