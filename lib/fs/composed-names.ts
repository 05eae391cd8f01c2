import type { FileSystem } from "./file-system.js";
import { withoutWriting } from "./file-system-views.js";
import { basename, below, dirname } from "./path.js";

/** A view that finds "é" where "e" and an accent are listed. A Mac's disk does that, but not a browser's list of its files. */
export function findingComposedNames(fs: FileSystem): FileSystem {
  const listings = new Map<string, Map<string, string>>();
  const asListed = async (path: string): Promise<string> => {
    if (path === path.normalize("NFD") || (await fs.stat(path))) return path;
    const folder = await asListed(dirname(path));
    if (!listings.has(folder))
      listings.set(folder, new Map((await fs.readDirectory(folder))?.map(({ name }) => [name.normalize("NFC"), name])));
    return below(folder, listings.get(folder)?.get(basename(path)) ?? basename(path));
  };
  return {
    ...withoutWriting(fs),
    stat: async (path) => fs.stat(await asListed(path)),
    open: async (path, options) => fs.open(await asListed(path), options),
    readDirectory: async (path) => fs.readDirectory(await asListed(path)),
  };
}
