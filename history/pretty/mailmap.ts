// Canonical names and addresses: https://git-scm.com/docs/gitmailmap

import { hasCode } from "../../lib/errors.js";
import { readFile } from "../../lib/fs/file-system.js";
import { joinNative } from "../../lib/fs/native-path.js";
import { join } from "../../lib/fs/path.js";
import { bomLength, detectUtf16 } from "../../lib/syntax/saved-text.js";
import { foldCase, linesOf, trim } from "../../lib/text.js";
import { expandHome } from "../../repo/config-levels.js";
import type { Repo } from "../../repo/repo.js";
import { resolveRevision } from "../revisions/resolve-revision.js";

export interface Person {
  readonly name: string;
  readonly email: string;
}

export type Mailmap = (person: Person) => Person;

/** Reads the working tree's `.mailmap`, then `mailmap.blob` and `mailmap.file`. Later lines win. */
export async function loadMailmap(repo: Repo): Promise<Mailmap> {
  const { context, config, workTree } = repo;
  const blob = config.get("mailmap.blob") ?? (workTree === null ? "HEAD:.mailmap" : "");
  const file = expandHome(context, config.get("mailmap.file") ?? "");
  const sources = [
    workTree !== null && (await readFile(context, join(workTree, ".mailmap"), { noFollow: true })),
    blob && (await readRevision(repo, blob)),
    file && (await readFile(context, joinNative(workTree ?? repo.gitDir, file))),
  ];
  const byEmail = new Map<string, Partial<Person>>();
  const byBoth = new Map<string, Partial<Person>>();
  for (const bytes of sources) {
    if (!bytes) continue;
    if (detectUtf16(bytes) || bomLength(bytes)) {
      context.warn("FILE_ENCODING", "a mailmap is in UTF-16 or starts with a byte-order mark, which git misreads too");
    }
    for (const [line] of linesOf(bytes)) {
      const [, newName, email, oldName = "", oldEmail] = /^(?!#)([^<]*)<([^>]+)>(?:([^<]*)<([^>]*)>)?/.exec(line) ?? [];
      if (email === undefined) continue;
      const mapped = { ...(trim(newName) && { name: trim(newName) }), ...(oldEmail !== undefined && { email }) };
      const key = foldCase(oldEmail ?? email);
      if (trim(oldName)) byBoth.set(`${foldCase(trim(oldName))}<${key}`, mapped);
      else byEmail.set(key, { ...byEmail.get(key), ...mapped });
    }
  }
  return ({ name, email }) => ({
    name,
    email,
    ...(byBoth.get(foldCase(`${name}<${email}`)) ?? byEmail.get(foldCase(email))),
  });
}

async function readRevision(repo: Repo, rev: string): Promise<Uint8Array | undefined> {
  try {
    return await repo.objects.readBlob(await resolveRevision(repo, rev));
  } catch (error) {
    if (hasCode(error, "PATH_NOT_FOUND", "UNKNOWN_REVISION", "NO_COMMITS", "WRONG_OBJECT_TYPE")) return undefined;
    throw error;
  }
}
