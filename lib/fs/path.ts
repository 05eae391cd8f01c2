// Paths use forward slashes on every host. An absolute one starts with "/", with a drive such as "C:/", or with
// a share such as "//server/share/". Paths from outside are first read by `native-path.ts`.

function rootOf(path: string): string {
  return /^(?:[A-Za-z]:\/|\/\/(?:[^/]+\/[^/]+\/|(?=[^/]))|\/)/.exec(path)?.[0] ?? "";
}

export function isAbsolute(path: string): boolean {
  return rootOf(path) !== "";
}

/** Appends `path` to `folder`, unless it is absolute. Dots stay, since only the disk knows where ".." leads. */
export function join(folder: string, path: string): string {
  return isAbsolute(path) ? path : below(folder, path);
}

/** Removes ".", ".." and repeated slashes by the text alone. A relative path may still start with "..". */
export function normalize(path: string): string {
  const root = rootOf(path);
  const names: string[] = [];
  for (const name of path.slice(root.length).split("/")) {
    if (name === "" || name === ".") continue;
    if (name === ".." && (root !== "" || (names.length > 0 && names.at(-1) !== ".."))) names.pop();
    else names.push(name);
  }
  return root + names.join("/");
}

/** The root is its own parent, and the parent of a single name is "". */
export function dirname(path: string): string {
  return path.slice(0, Math.max(path.lastIndexOf("/"), rootOf(path).length));
}

export function basename(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

/** The way down from `folder` to `path`: "" for the folder itself, `undefined` for a path outside it. */
export function relativeTo(folder: string, path: string): string | undefined {
  if (path === folder) return "";
  const prefix = folder === "" || folder.endsWith("/") ? folder : `${folder}/`;
  return path.startsWith(prefix) ? path.slice(prefix.length) : undefined;
}

/** The folder of a path inside a repository, "" at the root. Here a name such as "c:" is never a drive. */
export function folderOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf("/")));
}

/** Appends a path from inside a repository, which is never absolute, whatever it looks like. */
export function below(folder: string, path: string): string {
  return folder === "" || path === "" || folder.endsWith("/") ? folder + path : `${folder}/${path}`;
}
