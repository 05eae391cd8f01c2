// Where a path that someone wrote for their system becomes one of gitbale's. Whether it is a Windows path is told by the
// folder that it starts from, so on any other system a backslash stays a letter of a name.
import { below, normalize } from "./path.js";

/** A drive, or a server and a share. */
const VOLUME = /^(?:[A-Za-z]:|\/\/[^/]+\/[^/]+)/;

/** Whether an absolute path is on Windows. */
export function isWindowsPath(path: string): boolean {
  return /^(?:[A-Za-z]:[\\/]|[\\/]{2}[^\\/])/.test(path);
}

/** An absolute path as any system spells it, such as `\\?\c:\a`, as gitbale spells it: "C:/a". */
export function fromNative(path: string): string {
  if (!isWindowsPath(path)) return path;
  return path
    .replaceAll("\\", "/")
    .replace(/^\/\/[?.]\/(?:UNC(\/)|(?=[a-z]:))/i, "$1$1")
    .replace(/^[a-z]:/, (drive) => drive.toUpperCase())
    .replace(/^\/\/[^/]+\/[^/]+$/, "$&/");
}

/** Reads a path from a caller, the environment, config or a repository's file. A relative one starts from `folder`. */
export function joinNative(folder: string, path: string): string {
  if (!isWindowsPath(folder)) return path.startsWith("/") ? path.replace(/^\/+/, "/") : below(folder, path);
  // Windows takes ".." by the text, before it asks the disk.
  return normalize(isWindowsPath(path) ? fromNative(path) : joinPartial(folder, path.replaceAll("\\", "/")));
}

function joinPartial(folder: string, path: string): string {
  const volume = VOLUME.exec(folder)?.[0] ?? "";
  const drive = /^[a-z]:/i.exec(path)?.[0].toUpperCase();
  if (!drive) return path.startsWith("/") ? volume + path : below(folder, path);
  // Only the system knows the current folder of another drive, which "D:." names.
  return below(drive === volume ? folder : `${drive}.`, path.slice(drive.length));
}

/** Splits a variable such as GIT_CEILING_DIRECTORIES, as the system that `folder` is on does. */
export function splitPathList(folder: string, list = ""): string[] {
  return list.split(isWindowsPath(folder) ? ";" : ":").filter((path) => path !== "");
}

/** The same for the spellings that a user of Windows or macOS means as one name. Guards take the wider `looseSpelling`. */
export function foldedSpelling(path: string): string {
  return path.normalize("NFC").toLowerCase();
}

/** As `relativeTo`, but `path` may spell the folder in another way. */
export function looselyRelativeTo(folder: string, path: string): string | undefined {
  const [outer, names] = [folder.replace(/\/$/, ""), path.split("/")];
  const start = names.splice(0, outer.split("/").length).join("/");
  return foldedSpelling(start) === foldedSpelling(outer) ? names.join("/") : undefined;
}
