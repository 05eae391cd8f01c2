import { GitError } from "../lib/errors.js";
import type { Identity } from "../lib/identity.js";
import { placeOf } from "../refs/change-refs.js";
import { updateRefs } from "../repo/refs/update-refs.js";
import type { Repo } from "../repo/repo.js";
import { tidyMessage } from "./message.js";
import { resolveRevision } from "./revisions/resolve-revision.js";
import { warnIfUnsigned, writeTag } from "./write-commit.js";

/** Options of `createTag`. */
export interface CreateTagOptions {
  /** What to tag. Default "HEAD". */
  rev?: string;
  /** Makes the tag an annotated one. White space is tidied as in a commit's message. */
  message?: string;
  /** Of an annotated tag. Default: the committer of the environment and the config. */
  tagger?: Identity;
  /** Replaces a tag of this name. */
  force?: boolean;
}

export async function createTag(repo: Repo, name: string, options: CreateTagOptions = {}): Promise<string> {
  const { rev = "HEAD", message, tagger, force } = options;
  // Git would take these for an option and for the current commit.
  if (typeof name !== "string" || name.startsWith("-") || name === "HEAD") {
    throw new GitError("INVALID_ARGUMENT", `'${name}' is not a valid name for a tag`);
  }
  const ref = `refs/tags/${name}`;
  placeOf(repo.refs, ref);
  if (!force && (await repo.refs.read(ref))) {
    throw new GitError("ALREADY_EXISTS", `the tag '${name}' exists already; pass force to replace it`);
  }
  const object = await resolveRevision(repo, rev);
  warnIfUnsigned(repo, "tag");
  const id =
    message === undefined ? object : await writeTag(repo, { object, name, message: tidyMessage(message), tagger });
  await updateRefs(repo, [{ name: ref, id, expected: force ? undefined : null, committer: tagger }]);
  return id;
}
