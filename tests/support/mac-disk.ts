import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { diskFileSystem } from "../../api/node.js";

const folded = (name) => name.normalize("NFD").toLowerCase();

/** The folder `root` as a Mac's HFS+ disk: a name is found in any case and composition, and listed decomposed. */
export function macDisk(root) {
  const stored = (path) =>
    path.split("/").reduce((folder, name) => {
      const isFolder = existsSync(`${folder}/`);
      const found = isFolder && readdirSync(folder).find((each) => folded(each) === folded(name));
      return join(folder, found || name);
    }, root);
  const methods = Object.entries(diskFileSystem).map(([name, call]) => [
    name,
    (path, ...rest) => call(stored(path), ...rest),
  ]);
  return {
    ...Object.fromEntries(methods),
    rename: (from, to) => diskFileSystem.rename(stored(from), stored(to)),
    readDirectory: (path) =>
      diskFileSystem.readDirectory(stored(path))?.map(({ name, kind }) => ({ name: name.normalize("NFD"), kind })),
    realPath: (path) => diskFileSystem.realPath(stored(path))?.replace(root, "/").replace("//", "/").normalize("NFD"),
  };
}
