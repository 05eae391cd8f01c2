import { GitError } from "../../lib/errors.js";
import { whyUnsafe } from "../../lib/fs/safe-names.js";
import { isAscii, isWellFormed } from "../../lib/text.js";
import type { Warn } from "../../lib/warnings.js";
import type { EntryGroup } from "../load-entries.js";

/** Checks the names that one folder puts into an archive. */
export class NameCheck {
  readonly #folded = new Map<string, string>();

  /** `folder` is "" or ends in a slash. Paths that differ only in case are added to `collisions`. */
  constructor(
    private readonly folder: string,
    private readonly collisions: Set<string>,
  ) {}

  admit(name: string): void {
    const key = (isAscii(name) ? name : name.normalize("NFC")).toLowerCase();
    const rival = this.#folded.get(key);
    // A symlink and a folder of one name would let the folder's files be written through the link.
    const isRepeated = rival !== undefined && (rival === name || this.collisions.has(this.folder + name));
    const reason = isRepeated ? "its folder holds that name twice" : whyUnsafe(name);
    if (reason) throw new GitError("UNSAFE_PATH", `refusing to archive '${this.folder}${name}': ${reason}`);
    if (rival === undefined) this.#folded.set(key, name);
    else this.collisions.add(this.folder + rival).add(this.folder + name);
  }
}

/** A ZIP cannot say what encoding such a name is in, so each unpacker makes its own guess. */
export function warnOfRawNames(warn: Warn, groups: readonly EntryGroup[]): void {
  const paths = groups
    .flatMap(([, entries]) => entries.filter(({ path }) => !isWellFormed(path)))
    .map(({ path }) => path);
  if (paths.length > 0) warn("NAME_ENCODING", "these names in the ZIP are not UTF-8", paths);
}

export function warnOfCollisions(warn: Warn, collisions: ReadonlySet<string>): void {
  if (collisions.size > 0) warn("CASE_COLLISION", "these names collide on a disk that ignores case", [...collisions]);
}
