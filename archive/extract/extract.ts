import { checkText } from "../../lib/arguments.js";
import { throwIfAborted } from "../../lib/async.js";
import { GitError } from "../../lib/errors.js";
import { Mode } from "../../lib/file-mode.js";
import type { FileSystem, WritableFileSystem } from "../../lib/fs/file-system.js";
import { writable } from "../../lib/host.js";
import { sizeOf } from "../../odb/content.js";
import type { Repo } from "../../repo/repo.js";
import { scoped } from "../../repo/scoped-repository.js";
import type { ArchiveSummary } from "../archive-output.js";
import { type EntryGroup, loadEntries } from "../load-entries.js";
import type { ArchiveOptions } from "../options.js";
import { addedEntries } from "../sources/added-files.js";
import { treeSource } from "../sources/tree-source.js";
import { Extraction } from "./extraction.js";

/** What only the making of an archive heeds. */
const IGNORED = ["format", "level", "mtime", "threads"] as const;

/** Options of `extract`. */
export interface ExtractOptions extends Omit<ArchiveOptions, "format" | "level" | "mtime" | "threads"> {
  /** Writes into a folder that has files. Those of the same names are replaced, and the others stay. */
  force?: boolean;
  /** Where the folder is. Default: the file system that the repository was opened with. */
  fs?: WritableFileSystem;
}

/** What `extract` wrote. */
export interface ExtractSummary extends Omit<ArchiveSummary, "format"> {
  /** The size of all the files. */
  readonly bytes: number;
}

export async function extract(
  given: Repo,
  fs: FileSystem,
  folder: string,
  options: ExtractOptions,
): Promise<ExtractSummary> {
  const repo = scoped(given, options);
  const { context } = repo;
  checkText("the folder", folder);
  checkText("prefix", options.prefix ?? "");
  if (folder === "") throw new GitError("INVALID_ARGUMENT", 'the folder\'s name is empty; the current one is "."');
  const ignored = IGNORED.filter((name) => (options as ArchiveOptions)[name] !== undefined);
  if (ignored.length > 0) context.warn("IGNORED_OPTION", `extracting ignores ${ignored.join(" and ")}`);
  const extraction = await Extraction.into(repo, writable({ ...context, fs }), folder, options.force);
  let summary: ExtractSummary;
  try {
    summary = await fill(repo, extraction, options);
  } catch (error) {
    await extraction.takeBack();
    throw error;
  } finally {
    await context.files.closeIdle();
  }
  await extraction.keep();
  return summary;
}

async function fill(repo: Repo, extraction: Extraction, options: ExtractOptions): Promise<ExtractSummary> {
  const { prefix = "", addFiles, signal, onProgress } = options;
  const source = await treeSource(repo, options);
  const groups: EntryGroup[] = [
    ["", prefix.endsWith("/") ? [{ path: prefix, mode: Mode.tree, id: source.tree }] : []],
    [prefix, source.entries],
    ["", addFiles ? await addedEntries(repo, addFiles) : []],
  ];
  let [total, done, files, bytes] = [0, 0, 0, 0];
  for (const [start, entries] of groups) {
    total += entries.length;
    for (const { path, mode } of entries) {
      const place = placeOf(start + path);
      if (place !== "" || mode !== Mode.tree) extraction.writer.check(place);
    }
  }
  throwIfAborted(signal);
  await extraction.makeRoot();
  for await (const batch of loadEntries(groups, { concurrency: repo.context.fs.concurrency, signal })) {
    for (const { entry, path, content } of batch) {
      onProgress?.({ done: ++done, total, path, bytes });
      throwIfAborted(signal);
      await extraction.add(placeOf(path), entry.mode, content);
      if (entry.mode !== Mode.tree) files++;
      bytes += sizeOf(content);
    }
  }
  const { contentId = null, skipped = [], deleted = [] } = await source.finish();
  extraction.warn();
  throwIfAborted(signal);
  return { commit: source.commit?.id ?? null, contentId, files, bytes, skipped, deleted };
}

/** Drops what an unpacker would: a "./", and a slash that is repeated or final. */
function placeOf(path: string): string {
  if (path.startsWith("/")) throw new GitError("UNSAFE_PATH", `refusing to write '${path}': it is absolute`);
  const names = path.split("/").filter((name) => name !== "" && name !== ".");
  return names.join("/");
}
