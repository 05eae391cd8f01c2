// A tree from its entries, refusing whatever `git fsck --strict` would.
import { GitError, within } from "../lib/errors.js";
import { canonicalMode, isRegular, Mode } from "../lib/file-mode.js";
import { whyUnsafe } from "../lib/fs/safe-names.js";
import { checkId, HASHES, zeroId } from "../lib/object-id.js";
import { decodeText, encodeText } from "../lib/text.js";
import type { ObjectDatabase } from "./object-database.js";
import { wrongType } from "./object-database.js";
import type { ObjectType } from "./objects/object.js";
import type { TreeEntry } from "./objects/tree.js";
import { compareTreeEntries, serializeTree, typeOfMode } from "./objects/tree.js";
import { writeObject } from "./write-object.js";

/** `.gitmodules` as NTFS also knows it, by trailing dots and spaces, as a stream, or by a short name. */
const GITMODULES =
  /(?:^|\\)(?:\.gitmodules|gitmod~[1-4]|(?=[\w~]{8}(?!\d))(?:g|gi|gi7|gi7e|gi7eb|gi7eba)?~[1-9]\d*)[. ]*(?::|$)/i;

export async function writeTree(
  objects: ObjectDatabase,
  entries: Iterable<Omit<TreeEntry, "storedMode">>,
): Promise<string> {
  const checked = new Map<string, TreeEntry>();
  for (const entry of entries) {
    const { mode } = entry;
    // Two strings can spell the same bytes.
    const name = decodeText(encodeText(entry.name));
    checkName(name, mode, name);
    if (checked.has(name)) throw new GitError("INVALID_ARGUMENT", `a tree cannot hold '${name}' twice`);
    checked.set(name, { name, mode, id: await checkTarget(objects, name, mode, entry.id) });
  }
  return writeObject(objects, "tree", serializeTree([...checked.values()].sort(compareTreeEntries)));
}

/** Refuses a name that no tree should hold. `path` stands for it in the error. */
export function checkName(name: string, mode: number, path: string): void {
  const isModules = !isRegular(mode) && GITMODULES.test(name.replace(/\p{Cf}/gu, ""));
  const reason = whyUnsafe(name) ?? (isModules && ".gitmodules must be a regular file");
  if (reason) throw new GitError("UNSAFE_PATH", `'${path}' is unsafe: ${reason}`);
}

/** Checks that an entry's mode is one of git's and suits its object. Returns the id in lower case. */
export async function checkTarget(objects: ObjectDatabase, path: string, mode: number, id: string): Promise<string> {
  try {
    if (canonicalMode(mode) !== mode) {
      throw new GitError("INVALID_ARGUMENT", "a mode is 0o100644, 0o100755, 0o120000, 0o160000 or 0o40000");
    }
    if (id === zeroId(objects.format)) throw new GitError("INVALID_ARGUMENT", "an id of zeros names no object");
    // A submodule's commit is in another repository, and a partial clone need not have what its trees name.
    const isElsewhere = mode === Mode.gitlink || (objects.partial && !(await objects.has(id)));
    return isElsewhere ? checkId(id, objects.format) : await existingObject(objects, id, typeOfMode(mode));
  } catch (error) {
    throw within(path, error);
  }
}

/** The id in lower case, once its object is known to be stored and of the wanted type. */
export async function existingObject(objects: ObjectDatabase, given: string, wanted: ObjectType): Promise<string> {
  const id = checkId(given, objects.format);
  const { type } = await objects.unreplaced().header(id);
  if (type !== wanted) throw wrongType(id, type, wanted);
  // The store knows these two without their being stored, and git wants them stored.
  const { emptyBlob, emptyTree } = HASHES[objects.format];
  return id === emptyBlob || id === emptyTree ? writeObject(objects, type, new Uint8Array(0)) : id;
}
