// What git says of an entry in a ZIP, besides its content.
import { viewOf } from "../../lib/bytes.js";
import { Mode } from "../../lib/file-mode.js";
import type { Entry, LoadedEntry } from "../entry.js";
import type { ZipMember } from "./zip-container.js";
import { DOS_FOLDER, UNIX } from "./zip-format.js";

/** Git takes a file for binary if there is a zero this near its start. */
const BINARY_PROBE = 8000;

/** Like git, this gives a Unix mode only to what needs one, so that the rest is extracted under the user's umask. */
export function memberOf(
  { entry: { mode }, path }: LoadedEntry,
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

/** Whether these bytes, from `offset` in a file, make it look binary. Four at a time, which is faster than `includes`. */
export function hasEarlyZero(bytes: Uint8Array, offset: number): boolean {
  const length = Math.min(bytes.length, BINARY_PROBE - offset);
  let at = 0;
  for (const view = length < 64 ? undefined : viewOf(bytes); view && at + 4 <= length; at += 4) {
    const word = view.getInt32(at, true);
    if (((word - 0x01010101) & ~word & 0x80808080) !== 0) return true;
  }
  while (at < length) if (bytes[at++] === 0) return true;
  return false;
}
