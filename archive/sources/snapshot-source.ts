import type { Awaitable } from "../../lib/async.js";
import type { Hasher } from "../../lib/codec/codec.js";
import { GitError, within } from "../../lib/errors.js";
import { Mode } from "../../lib/file-mode.js";
import type { FileStat } from "../../lib/fs/file-system.js";
import { below } from "../../lib/fs/path.js";
import { checkCount } from "../../lib/limits.js";
import type { BufferPool } from "../../lib/memory/buffer-pool.js";
import { zeroId } from "../../lib/object-id.js";
import { compareText } from "../../lib/text.js";
import { nameSome } from "../../lib/warnings.js";
import { type Content, hashed, sizeOf } from "../../odb/content.js";
import { idOf, objectHasher } from "../../odb/objects/object.js";
import { readFullIndex } from "../../repo/full-index.js";
import { type Repo, requireWorkTree } from "../../repo/repo.js";
import { WalkBudget } from "../../repo/trees/tree-reader.js";
import { listPresentFiles } from "../../worktree/present-files.js";
import { type PathEntry, treesFromPaths } from "../../worktree/trees-from-paths.js";
import type { Entry, FileIdentity, SkippedFile, Source, SourceReport } from "../entry.js";
import type { SnapshotOptions } from "../options.js";
import { loadBlob } from "./blob-entry.js";
import { NameCheck, warnOfCollisions } from "./name-check.js";

/** A file of the working tree or the index, or with `Mode.gitlink` an empty folder. */
interface Candidate {
  readonly path: string;
  readonly mode: number;
  /** Why it is left out, as far as that is known before it is read. */
  readonly skip?: SkippedFile["reason"];
  readonly identity?: Partial<FileIdentity>;
  load(pool?: BufferPool): Awaitable<Content | undefined>;
}

/** The entries of the working tree or the index, with their bytes as they are: no attribute applies. */
export async function snapshotSource(repo: Repo, options: SnapshotOptions): Promise<Source> {
  const maxFileSize = checkCount("maxFileSize", options.maxFileSize ?? Number.POSITIVE_INFINITY);
  const candidates = await (options.staged ? stagedFiles : diskFiles)(repo, maxFileSize, options.signal);
  const { codec, warn } = repo.context;
  const skipped: SkippedFile[] = candidates.flatMap(({ path, skip }) => (skip ? [{ path, reason: skip }] : []));
  const archived: PathEntry[] = [];
  const id = zeroId(repo.objectFormat);

  const toEntry = ({ path, mode, load }: Candidate): Entry => ({
    path,
    mode,
    id,
    async load(pool?: BufferPool): Promise<Content | undefined> {
      const content = await load(pool);
      if (!content || sizeOf(content) > maxFileSize) {
        skipped.push({ path, reason: content ? "too large" : "vanished" });
        return undefined;
      }
      const file = { path, mode, id };
      archived.push(file);
      const start = (): Hasher => objectHasher(codec, repo.objectFormat, "blob", sizeOf(content));
      return hashed(content, start, (digest) => Object.assign(file, { id: digest }));
    },
  });
  const entries = withFolders(
    repo,
    candidates.filter(({ skip }) => !skip),
    toEntry,
  );

  return {
    entries,
    tree: id,
    commit: undefined,
    leaveOut({ dev, ino, isAt }: FileIdentity): void {
      for (const { path, identity } of candidates) {
        if (identity?.ino !== ino) continue;
        const isSame = isAt ? isAt(below(requireWorkTree(repo), path)) : identity.dev === dev;
        const at = isSame ? entries.findIndex((entry) => entry.path === path) : -1;
        if (at >= 0) skipped.push({ path: entries.splice(at, 1)[0].path, reason: "the archive itself" });
      }
    },
    async finish(): Promise<SourceReport> {
      for (const list of [archived, skipped]) list.sort((a, b) => compareText(a.path, b.path));
      for (const reason of ["too large", "special file", "broken submodule", "vanished"]) {
        const paths = skipped.filter((file) => file.reason === reason).map(({ path }) => path);
        if (paths.length > 0) warn("SKIPPED_FILES", `skipped (${reason})`, paths);
      }
      if (archived.length === 0) {
        const reason = options.staged ? "the index holds none" : "the working tree holds none that is not ignored";
        warn("EMPTY_ARCHIVE", `no file is archived: ${skipped.length > 0 ? "all were skipped" : reason}`);
      }
      return {
        skipped,
        contentId: await treesFromPaths(archived, (data) => idOf(codec, repo.objectFormat, "tree", data)),
      };
    },
  };
}

async function diskFiles(repo: Repo, maxFileSize: number, signal: AbortSignal | undefined): Promise<Candidate[]> {
  return (await listPresentFiles(repo, signal)).map(({ path, mode, stat, tree, localPath, isBroken }) => ({
    path,
    mode,
    skip: isBroken ? "broken submodule" : reasonToSkip(stat, maxFileSize),
    identity: stat,
    load: () => tree.content(localPath, stat),
  }));
}

function reasonToSkip({ kind, size }: FileStat, maxFileSize: number): Candidate["skip"] {
  return kind === "other" ? "special file" : kind === "file" && size > maxFileSize ? "too large" : undefined;
}

async function stagedFiles(repo: Repo, maxFileSize: number): Promise<Candidate[]> {
  const { entries } = await readFullIndex(repo);
  // A bare repository has no index, unless one was made for it.
  if (entries.length === 0) requireWorkTree(repo);
  const unmerged = [...new Set(entries.filter(({ stage }) => stage > 0).map(({ path }) => path))];
  if (unmerged.length > 0)
    throw new GitError("UNMERGED_PATHS", `the index has unresolved conflicts: ${nameSome(unmerged)}`);
  const candidates: Candidate[] = [];
  for (const { path, mode, id, intentToAdd } of entries) {
    if (intentToAdd) continue;
    try {
      const isLarge =
        Number.isFinite(maxFileSize) && mode !== Mode.gitlink && (await repo.objects.header(id)).size > maxFileSize;
      candidates.push({
        path,
        mode,
        skip: isLarge ? "too large" : undefined,
        load: (pool) => loadBlob(repo, id, pool),
      });
    } catch (error) {
      throw within(path, error);
    }
  }
  return candidates;
}

/** Puts each folder before its files, and checks every name and the limits. */
function withFolders(repo: Repo, files: readonly Candidate[], toEntry: (file: Candidate) => Entry): Entry[] {
  const budget = new WalkBudget(repo.context.limits);
  const id = zeroId(repo.objectFormat);
  const collisions = new Set<string>();
  const checks = new Map([["", new NameCheck("", collisions)]]);
  const entries: Entry[] = [];
  for (const file of files) {
    const names = file.path.split("/");
    budget.checkDepth(names.length - 1);
    let folder = "";
    for (const [n, name] of names.entries()) {
      const isFolder = n + 1 < names.length || file.mode === Mode.gitlink;
      const path = `${folder}${name}/`;
      if (!isFolder || !checks.has(path)) {
        checks.get(folder)?.admit(name);
        budget.spend(1, path.length);
        entries.push(isFolder ? { path, mode: Mode.tree, id } : toEntry(file));
        if (isFolder) checks.set(path, new NameCheck(path, collisions));
      }
      folder = path;
    }
  }
  warnOfCollisions(repo.context.warn, collisions);
  return entries;
}
