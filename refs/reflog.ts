// A reflog has a line for each change: `<old id> <new id> <name> <<email>> <time> <zone>\t<message>`.

import { checkBytes } from "../lib/arguments.js";
import type { Bytes } from "../lib/bytes.js";
import { GitError } from "../lib/errors.js";
import { formatSignature, type Identity } from "../lib/identity.js";
import { hexLength, isId, type ObjectFormat } from "../lib/object-id.js";
import { parseSignature, type Signature } from "../lib/signature.js";
import { encodeText, linesOf } from "../lib/text.js";

/** One change of a ref. An id of zeros stands for "did not exist". */
export interface ReflogEntry {
  /** Before the change. */
  readonly oldId: string;
  /** After the change. */
  readonly newId: string;
  /** Who changed the ref, and when. */
  readonly committer: Signature;
  /** One line, which may be empty. */
  readonly message: string;
}

/** What a change to a ref leaves in its reflog. */
export interface ReflogOptions {
  /** Why the ref changed. */
  message?: string;
  /** Default: from the environment and the config, as in git, or else "unknown". */
  committer?: Identity;
}

/** Reads a reflog, oldest entry first. A malformed line is an error. */
export function parseReflog(bytes: Uint8Array, format: ObjectFormat = "sha1"): ReflogEntry[] {
  checkBytes("the input", bytes);
  return Array.from(linesOf(bytes), ([line, offset]) => {
    const entry = parseReflogLine(line, format);
    if (entry) return entry;
    throw new GitError("CORRUPT_REF", "a reflog line is not two ids, a name and a date", { offset });
  });
}

/** The inverse of `parseReflog`. It checks nothing. */
export function serializeReflog(entries: readonly ReflogEntry[]): Bytes {
  const lines = entries.map(
    ({ oldId, newId, committer, message }) =>
      `${oldId} ${newId} ${formatSignature(committer)}${message && `\t${message}`}\n`,
  );
  return encodeText(lines.join(""));
}

export function parseReflogLine(line: string, format: ObjectFormat): ReflogEntry | undefined {
  const [oldId, newId = ""] = line.split(" ", 2);
  if (!isId(oldId, format) || !isId(newId, format)) return undefined;
  const tab = line.indexOf("\t", line.indexOf(">"));
  const committer = parseSignature(line.slice(2 * hexLength(format) + 2, tab < 0 ? undefined : tab));
  if (!committer || committer.time === null) return undefined;
  const message = tab < 0 ? "" : line.slice(tab + 1);
  return { oldId: oldId.toLowerCase(), newId: newId.toLowerCase(), committer, message };
}
