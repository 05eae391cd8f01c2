// The folders that loose refs and their logs lie in, which come and go with them.
import type { WritableFileSystem } from "../../lib/fs/file-system.js";
import { foldersOf } from "../ref-view.js";
import type { RefPlace } from "../ref-writer.js";

export function logPathOf({ backend, local }: RefPlace): string {
  return `${backend.directory}/logs/${local}`;
}

/** Whether a folder stays when it is empty, as `refs/heads` does. */
export function isStanding({ local }: RefPlace): boolean {
  return local.split("/").length <= 2;
}

/** The folders below `refs/` that hold a ref, each as if it were a ref. */
export function foldersAround(place: RefPlace): RefPlace[] {
  const names = foldersOf(place.local).slice(0, -1);
  return names.map((local) => ({ ...place, local, path: `${place.backend.directory}/${local}` }));
}

/** Removes those of the folders, and of their twins among the logs, that are empty. */
export async function pruneFolders(fs: WritableFileSystem, folders: Iterable<RefPlace>): Promise<void> {
  for (const folder of [...folders].sort((a, b) => b.path.length - a.path.length)) {
    try {
      if (!isStanding(folder)) for (const path of [folder.path, logPathOf(folder)]) await fs.removeDirectory(path);
    } catch {
      // An empty folder does no harm, and the change itself is over.
    }
  }
}

/** Removes a folder that holds only folders, or else returns a file in it. */
export async function clearFolder(fs: WritableFileSystem, path: string): Promise<string | undefined> {
  if ((await fs.stat(path))?.kind !== "directory") return undefined;
  for (const { name, kind } of (await fs.readDirectory(path)) ?? []) {
    const file = kind === "directory" ? await clearFolder(fs, `${path}/${name}`) : `${path}/${name}`;
    if (file) return file;
  }
  await fs.removeDirectory(path);
  return undefined;
}
