import { GitError } from "../../lib/errors.js";
import type { Identity } from "../../lib/identity.js";
import { trimEnd } from "../../lib/text.js";
import { refFile } from "../../refs/ref-files.js";
import type { Repository } from "../repository.js";
import { checkMessage, writeTag } from "./builders.js";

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

/** Makes `refs/tags/<name>`, as `git tag` does, and returns the id that it holds. */
export async function createTag(repo: Repository, name: string, options: CreateTagOptions = {}): Promise<string> {
  const { rev = "HEAD", message, tagger, force } = options;
  const ref = `refs/tags/${name}`;
  refFile(repo.refs, ref);
  if (!force && (await repo.refs.read(ref))) {
    throw new GitError("ALREADY_EXISTS", `the tag '${name}' exists already; pass force to replace it`);
  }
  const object = await repo.resolve(rev);
  const id =
    message === undefined ? object : await writeTag(repo, { object, name, message: tidyMessage(message), tagger });
  await repo.refs.update(ref, id, { expected: force ? undefined : null, committer: tagger });
  return id;
}

/** Git's `--cleanup=whitespace`: no blanks at the end of a line, and blank lines only singly and between others. */
export function tidyMessage(message: string): string {
  checkMessage(message);
  const lines = message.split("\n").map((line) => trimEnd(line));
  const text = trimEnd(lines.filter((line, n) => line !== "" || lines[n - 1]).join("\n"));
  return text && `${text}\n`;
}
