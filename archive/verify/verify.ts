import { within } from "../../lib/errors.js";
import { Mode } from "../../lib/file-mode.js";
import { folderOf } from "../../lib/fs/path.js";
import { whyUnsafe } from "../../lib/fs/safe-names.js";
import { isId } from "../../lib/object-id.js";
import type { Progress } from "../../lib/progress.js";
import type { ByteSource } from "../../lib/streams.js";
import { compareText } from "../../lib/text.js";
import { hashOf } from "../../odb/content.js";
import type { Repo } from "../../repo/repo.js";
import { loadEntries } from "../load-entries.js";
import type { TreeOptions, WorkOptions } from "../options.js";
import { scoped } from "../scoped-repository.js";
import { takesWholeTree } from "../sources/default-tree.js";
import { treeSource } from "../sources/tree-source.js";
import { findPrefix } from "./find-prefix.js";
import type { Member } from "./listing.js";
import { readArchive } from "./read-archive.js";

/** Options of `verify`. Those that it shares with `archive` say how the archive should have been made. */
export interface VerifyOptions extends TreeOptions, WorkOptions {
  /** Default: the commit that the archive records, else "HEAD". */
  rev?: string;
  /** Default: whatever prefix fits the archive best. */
  prefix?: string;
  /** Compares with what `reproducible` archives: no local config or attributes apply. */
  reproducible?: boolean;
  /** Counts the commit's entries as they are compared, after the archive has been read. */
  onProgress?: (progress: Progress) => void;
}

/** How an archive differs from what a commit archives to. Paths are without the prefix, in byte order. */
export interface VerifyResult {
  /** Whether all four lists are empty. */
  readonly ok: boolean;
  /** As the archive's first bytes show. */
  readonly format: "zip" | "tar" | "tar.gz";
  /** The commit that was compared with. `null` for a tree without a commit. */
  readonly commit: string | null;
  /** Where the revision came from: the caller, the archive's own record, or the default. */
  readonly commitFrom: "argument" | "archive" | "HEAD";
  /** As given, or as found. */
  readonly prefix: string;
  /** Files and symlinks in the archive. */
  readonly files: number;
  /** Only in the archive. An empty folder ends in a slash, and a name outside the prefix is given whole. */
  readonly added: readonly string[];
  /** Only in the commit. */
  readonly missing: readonly string[];
  /** In both, with another content, executable bit, link target or kind. */
  readonly changed: readonly string[];
  /** Oddities through which unpackers could see different files, such as a repeated name. */
  readonly problems: readonly string[];
}

export async function verify(given: Repo, input: ByteSource, options: VerifyOptions = {}): Promise<VerifyResult> {
  const repo = scoped(given, options);
  try {
    const { format, comment, members, problems } = await readArchive(input, repo.context, options.signal);
    const rev = options.rev ?? repo.origin?.rev;
    const recorded = rev === undefined && isId(comment.trim(), repo.objectFormat) ? comment.trim() : undefined;
    if (recorded) {
      await repo.origin?.objects?.fetchTree(recorded.toLowerCase(), takesWholeTree(options), options.signal);
      await repo.objects
        .header(recorded)
        .catch((error) => Promise.reject(within("the commit that the archive records", error)));
    }
    const { expected, commit } = await expectedMembers(repo, { ...options, rev: rev ?? recorded });
    const found = byName(members, problems);
    const files = filesOf(found);
    const prefix = options.prefix ?? findPrefix(files, filesOf(expected));
    if (options.prefix === undefined && `${prefix}x`.split("/").some(whyUnsafe))
      problems.push(`the prefix ${prefix} is unsafe to extract`);
    if (!prefix.startsWith("/") && members.some(({ path }) => /^(?:\/[./]*)?$/.test(path)))
      problems.push("an entry has no name, or names the root folder");
    const differences = compare(found, expected, plainFolders(prefix));
    return {
      ok: problems.length === 0 && Object.values(differences).every((paths) => paths.length === 0),
      format,
      commit,
      commitFrom: rev !== undefined ? "argument" : recorded ? "archive" : "HEAD",
      prefix,
      files: files.length,
      ...differences,
      problems,
    };
  } finally {
    await repo.context.files.closeIdle();
  }
}

/** By path, without a folder's final slash. */
type Members = Map<string, Omit<Member, "path">>;

async function expectedMembers(
  repo: Repo,
  options: VerifyOptions,
): Promise<{ expected: Members; commit: string | null }> {
  const { codec, fs } = repo.context;
  const source = await treeSource(repo, options);
  const total = source.entries.length;
  const expected: Members = new Map();
  for await (const batch of loadEntries([["", source.entries]], {
    concurrency: fs.concurrency,
    signal: options.signal,
  })) {
    for (const { entry, path, content } of batch) {
      expected.set(path.replace(/\/$/, ""), {
        mode: entry.mode,
        digest: await hashOf(content, codec.createHasher("sha256")),
      });
      options.onProgress?.({ done: expected.size, total });
    }
  }
  await source.finish();
  return { expected, commit: source.commit?.id ?? null };
}

/** Spellings that extract to one place, such as "./a" and "a", are one name. The last one wins, as in tar. */
function byName(members: readonly Member[], problems: string[]): Members {
  const found: Members = new Map();
  for (const member of members) {
    const name = plainFolders(`${member.path}/`).slice(0, -1);
    if (found.has(name)) problems.push(`${name} is in the archive more than once`);
    if (member.mode !== Mode.tree && /\/\.?$/.test(member.path))
      problems.push(`${member.path} is named as a folder, but is none`);
    found.set(name, member);
  }
  return found;
}

/** Drops each "./" and repeated slash. What follows the last slash stays, since in a prefix it only starts a name. */
function plainFolders(path: string): string {
  return path.replace(/\/+/g, "/").replace(/(?<=^|\/)\.\//g, "");
}

function filesOf(members: Members): string[] {
  return [...members].filter(([, { mode }]) => mode !== Mode.tree).map(([path]) => path);
}

/** Many tools write no entries for folders, so a missing folder is no difference. */
function compare(found: Members, expected: Members, prefix: string): Record<"added" | "missing" | "changed", string[]> {
  const [added, changed]: string[][] = [[], []];
  const occupied = new Set([...found.keys()].map(folderOf));
  for (const [name, { mode, digest }] of found) {
    const path = name.startsWith(prefix) ? name.slice(prefix.length) : undefined;
    const wanted = path === undefined ? undefined : expected.get(path);
    if (wanted) {
      if (wanted.mode !== mode || (mode !== Mode.tree && wanted.digest !== digest)) changed.push(path ?? name);
    } else if (mode !== Mode.tree) added.push(path ?? name);
    else if (name !== "" && !occupied.has(name) && !prefix.startsWith(`${name}/`)) added.push(`${path ?? name}/`);
  }
  const missing = filesOf(expected).filter((path) => !found.has(prefix + path));
  return { added: added.sort(compareText), missing: missing.sort(compareText), changed: changed.sort(compareText) };
}
