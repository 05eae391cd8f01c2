// Trees, commits and tags from their parts, refusing whatever `git fsck --strict` would.
import { checkOptions } from "../../lib/arguments.js";
import { GitError, within } from "../../lib/errors.js";
import { isRegular, Mode } from "../../lib/file-mode.js";
import { formatSignature, type Identity, signatureFor } from "../../lib/identity.js";
import { checkId, HASHES, zeroId } from "../../lib/object-id.js";
import { whyUnsafe } from "../../lib/safe-names.js";
import type { Signature } from "../../lib/signature.js";
import { decodeText, encodeText } from "../../lib/text.js";
import type { ObjectType } from "../../odb/object.js";
import { wrongType } from "../../odb/object-store.js";
import { type HeaderField, serializeObjectText } from "../../odb/object-text.js";
import { compareTreeEntries, serializeTree, type TreeEntry, typeOfMode } from "../../odb/tree.js";
import { isValidRefName } from "../../refs/ref-name.js";
import { checkCall } from "../check-call.js";
import type { Repository } from "../repository.js";
import { storedMessage } from "./message.js";

/** What a new commit holds. */
export interface NewCommit {
  /** The id of the root tree. */
  tree: string;
  /** Their ids, in order. */
  parents?: readonly string[];
  /** Stored as it is, with a line feed added if it lacks the last one. */
  message: string;
  /** Default: from the environment and the config, as in git. */
  author?: Identity;
  /** Default: from the environment and the config, or else the author. */
  committer?: Identity;
}

/** What a new annotated tag holds. */
export interface NewTag {
  /** The id of what is tagged. */
  object: string;
  /** Without "refs/tags/". */
  name: string;
  /** Stored as it is, with a line feed added if it lacks the last one. */
  message: string;
  /** Default: the committer of the environment and the config. */
  tagger?: Identity;
}

/** `.gitmodules` as NTFS also knows it, by trailing dots and spaces, as a stream, or by a short name. */
const GITMODULES =
  /(?:^|\\)(?:\.gitmodules|gitmod~[1-4]|(?=[\w~]{8}(?!\d))(?:g|gi|gi7|gi7e|gi7eb|gi7eba)?~[1-9]\d*)[. ]*(?::|$)/i;

/** Stores a tree of these entries, given in any order, and returns its id. What they name must exist. */
export async function writeTree(repo: Repository, entries: Iterable<Omit<TreeEntry, "storedMode">>): Promise<string> {
  checkCall(repo);
  const checked = new Map<string, TreeEntry>();
  for (const entry of entries) {
    const { mode } = entry;
    // Two strings can spell the same bytes.
    const name = decodeText(encodeText(entry.name));
    checkName(name, mode, name);
    if (checked.has(name)) throw new GitError("INVALID_ARGUMENT", `a tree cannot hold '${name}' twice`);
    checked.set(name, { name, mode, id: await checkTarget(repo, name, mode, entry.id) });
  }
  return repo.objects.write("tree", serializeTree([...checked.values()].sort(compareTreeEntries)));
}

/** Stores a commit and returns its id, as `git commit-tree` does. No ref moves. */
export async function writeCommit(repo: Repository, commit: NewCommit): Promise<string> {
  checkCall(repo);
  checkOptions(commit);
  const { author, committer } = signaturesOf(repo, commit);
  const headers: HeaderField[] = [["tree", await existing(repo, commit.tree, "tree")]];
  const parents = new Set<string>();
  for (const parent of commit.parents ?? []) parents.add(await existing(repo, parent, "commit"));
  for (const parent of parents) headers.push(["parent", parent]);
  headers.push(["author", formatSignature(author)], ["committer", formatSignature(committer)]);
  return repo.objects.write("commit", serializeObjectText({ headers, message: storedMessage(commit.message) }));
}

/** Stores an annotated tag and returns its id, as `git mktag` does. `createTag` also makes the ref. */
export async function writeTag(repo: Repository, tag: NewTag): Promise<string> {
  checkCall(repo);
  checkOptions(tag);
  const { object, name, message, tagger } = tag;
  if (!isValidRefName(`refs/tags/${name ?? ""}`)) {
    throw new GitError("INVALID_ARGUMENT", `'${name}' is not a valid name for a tag`);
  }
  const { type } = await repo.objects.unreplaced().header(object);
  const headers: HeaderField[] = [
    ["object", await existing(repo, object, type)],
    ["type", type],
    ["tag", name],
    ["tagger", formatSignature(signatureFor(repo.refs.parts.settings(), "committer", tagger))],
  ];
  return repo.objects.write("tag", serializeObjectText({ headers, message: storedMessage(message) }));
}

export function signaturesOf(
  repo: Repository,
  given: Pick<NewCommit, "author" | "committer">,
): { author: Signature; committer: Signature } {
  const sources = repo.refs.parts.settings();
  const author = signatureFor(sources, "author", given.author);
  return { author, committer: signatureFor(sources, "committer", given.committer, author) };
}

/** Refuses a name that no tree should hold. `path` stands for it in the error. */
export function checkName(name: string, mode: number, path: string): void {
  const isModules = !isRegular(mode) && GITMODULES.test(name.replace(/\p{Cf}/gu, ""));
  const reason = whyUnsafe(name) ?? (isModules && ".gitmodules must be a regular file");
  if (reason) throw new GitError("UNSAFE_PATH", `'${path}' is unsafe: ${reason}`);
}

/** Checks that an entry's mode is one of git's and suits its object. Returns the id in lower case. */
export async function checkTarget(repo: Repository, path: string, mode: number, id: string): Promise<string> {
  try {
    if (!Object.values<number>(Mode).includes(mode)) {
      throw new GitError("INVALID_ARGUMENT", "a mode is 0o100644, 0o100755, 0o120000, 0o160000 or 0o40000");
    }
    if (id === zeroId(repo.objectFormat)) throw new GitError("INVALID_ARGUMENT", "an id of zeros names no object");
    // A submodule's commit is in another repository, and a partial clone need not have what its trees name.
    const isElsewhere = mode === Mode.gitlink || (repo.objects.parts.partial && !(await repo.objects.has(id)));
    return isElsewhere ? checkId(id, repo.objectFormat) : await existing(repo, id, typeOfMode(mode));
  } catch (error) {
    throw within(path, error);
  }
}

async function existing(repo: Repository, given: string, wanted: ObjectType): Promise<string> {
  const id = checkId(given, repo.objectFormat);
  const { type } = await repo.objects.unreplaced().header(id);
  if (type !== wanted) throw wrongType(id, type, wanted);
  // The store knows these two without their being stored, and git wants them stored.
  const { emptyBlob, emptyTree } = HASHES[repo.objectFormat];
  return id === emptyBlob || id === emptyTree ? repo.objects.write(type, new Uint8Array(0)) : id;
}
