// What git says of an entry in a ZIP, besides its content.
import { Mode } from "../../lib/file-mode.js";
import type { Entry, ZipEntry } from "../entry.js";
import type { ZipMember } from "./zip-container.js";
import { DOS_FOLDER, UNIX } from "./zip-format.js";

/** Like git, this gives a Unix mode only to what needs one, so that the rest is extracted under the user's umask. */
export function memberOf(
  { entry: { mode }, path }: ZipEntry,
  method: number,
  size: number,
  known: ZipMember["known"],
): ZipMember {
  const unixMode = mode === Mode.symlink ? mode | 0o777 : mode === Mode.executable ? mode : 0;
  const attributes = mode === Mode.tree ? DOS_FOLDER : unixMode * 2 ** 16;
  return { path, method, size, system: unixMode ? UNIX : 0, attributes, known };
}

/** `unzip -a` converts the line ends of what is marked as text. */
export function isText({ mode, isBinary }: Entry, looksBinary: boolean): boolean {
  return mode !== Mode.tree && !(isBinary ?? looksBinary);
}
