// Commits and tags from their parts, refusing whatever `git fsck --strict` would.

import { checkOptions } from "../lib/arguments.js";
import { GitError } from "../lib/errors.js";
import type { IdentitySources } from "../lib/identity.js";
import { configuredIdentity, formatSignature, type Identity, signatureFor } from "../lib/identity.js";
import type { Signature } from "../lib/signature.js";
import { decodeText } from "../lib/text.js";
import { type HeaderField, serializeObjectText } from "../odb/objects/object-text.js";
import { writeObject } from "../odb/write-object.js";
import { existingObject } from "../odb/write-tree.js";
import { isValidRefName } from "../refs/ref-name.js";
import type { Repo } from "../repo/repo.js";
import { storedMessage, withoutSignature } from "./message.js";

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

/** `merged` holds what a merge was asked for. A signed tag among it goes into the commit, so that it can be verified. */
export async function writeCommit(repo: Repo, commit: NewCommit, merged: readonly string[] = []): Promise<string> {
  checkOptions(commit);
  const { author, committer } = signaturesOf(repo, commit);
  const headers: HeaderField[] = [["tree", await existingObject(repo.objects, commit.tree, "tree")]];
  const parents = new Set<string>();
  for (const parent of commit.parents ?? []) parents.add(await existingObject(repo.objects, parent, "commit"));
  for (const parent of parents) headers.push(["parent", parent]);
  headers.push(["author", formatSignature(author)], ["committer", formatSignature(committer)]);
  for (const id of merged) {
    const { type, data } = await repo.objects.read(id);
    const text = decodeText(data);
    if (type === "tag" && withoutSignature(text) !== text) headers.push(["mergetag", text.replace(/\n$/, "")]);
  }
  return writeObject(repo.objects, "commit", serializeObjectText({ headers, message: storedMessage(commit.message) }));
}

export async function writeTag(repo: Repo, tag: NewTag): Promise<string> {
  checkOptions(tag);
  const { object, name, message, tagger } = tag;
  if (!isValidRefName(`refs/tags/${name ?? ""}`)) {
    throw new GitError("INVALID_ARGUMENT", `'${name}' is not a valid name for a tag`);
  }
  const { type } = await repo.objects.unreplaced().header(object);
  const headers: HeaderField[] = [
    ["object", await existingObject(repo.objects, object, type)],
    ["type", type],
    ["tag", name],
    ["tagger", formatSignature(signatureFor(identitySources(repo), "committer", tagger))],
  ];
  return writeObject(repo.objects, "tag", serializeObjectText({ headers, message: storedMessage(message) }));
}

function identitySources({ config, context }: Repo): IdentitySources {
  return { config, env: context.env };
}

export function signaturesOf(
  repo: Repo,
  given: Pick<NewCommit, "author" | "committer">,
): { author: Signature; committer: Signature } {
  const sources = identitySources(repo);
  const author = signatureFor(sources, "author", given.author);
  return { author, committer: signatureFor(sources, "committer", given.committer, author) };
}

/** For a commit that keeps another's author. That person never stands in for the committer, but the user as author does. */
export function committerOf(repo: Repo, given: Identity | undefined): Signature {
  const sources = identitySources(repo);
  return signatureFor(sources, "committer", given, configuredIdentity(sources, "author"));
}

/** Signing would mean running a program. */
export function warnIfUnsigned({ config, context }: Repo, kind: "commit" | "tag"): void {
  if (config.getBoolean(`${kind}.gpgSign`))
    context.warn("IGNORED_OPTION", `${kind}.gpgSign is ignored, so the ${kind} is not signed`);
}
