import type { Hasher } from "../../lib/codec/codec.js";
import { Mode } from "../../lib/file-mode.js";
import type { FileStat } from "../../lib/fs/file-system.js";
import { below } from "../../lib/fs/path.js";
import { checkCount } from "../../lib/limits.js";
import type { BufferPool } from "../../lib/memory/buffer-pool.js";
import { zeroId } from "../../lib/object-id.js";
import { compareText, decodeText } from "../../lib/text.js";
import { type Content, hashed, sizeOf } from "../../odb/content.js";
import { idOf, objectHasher } from "../../odb/objects/object.js";
import { type Repo, requireWorkTree } from "../../repo/repo.js";
import { WalkBudget } from "../../repo/trees/tree-reader.js";
import { listPresentFiles } from "../../worktree/present-files.js";
import { type PathEntry, treesFromPaths } from "../../worktree/trees-from-paths.js";
import type { Entry, FileIdentity, SkippedFile, Source, SourceReport } from "../entry.js";
import type { SnapshotOptions } from "../options.js";
import { NameCheck, warnOfCollisions } from "./name-check.js";
import type { Candidate } from "./snapshot/candidate.js";
import { stagedFiles } from "./snapshot/staged-files.js";
import { StandIns } from "./snapshot/stand-ins.js";
import { LONGEST_TARGET, strayLinks } from "./snapshot/stray-links.js";

/** The entries of the working tree or the index, with their bytes as they are: no attribute applies. */
export async function snapshotSource(repo: Repo, options: SnapshotOptions): Promise<Source> {
  const maxFileSize = checkCount("maxFileSize", options.maxFileSize ?? Number.POSITIVE_INFINITY);
  const candidates = await (options.staged ? stagedFiles : diskFiles)(repo, { ...options, maxFileSize });
  const { codec, warn } = repo.context;
  const skipped: SkippedFile[] = candidates.flatMap(({ path, skip }) => (skip ? [{ path, reason: skip }] : []));
  const archived: PathEntry[] = [];
  const linkTargets = new Map<string, string>();
  const standIns = new StandIns(options);
  const id = zeroId(repo.objectFormat);

  const toEntry = (candidate: Candidate): Entry => ({
    path: candidate.path,
    mode: candidate.mode,
    id,
    async load(pool?: BufferPool): Promise<Content | undefined> {
      const { path, mode } = candidate;
      const read = await candidate.load(pool);
      const content = read && (sizeOf(read) > maxFileSize ? "too large" : await standIns.resolve(candidate, read));
      if (!content || content === "too large") {
        skipped.push({ path, reason: content ?? "vanished" });
        return undefined;
      }
      if (mode === Mode.symlink && "data" in content)
        linkTargets.set(path, decodeText(content.data.subarray(0, LONGEST_TARGET)));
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
      const emptySubmodules = candidates.flatMap(({ path, mode, skip }) =>
        mode === Mode.gitlink && !skip ? path : [],
      );
      standIns.warn(warn, emptySubmodules);
      const stray = strayLinks(linkTargets, [...archived.map(({ path }) => path), ...emptySubmodules]);
      if (stray.length > 0) warn("STRAY_SYMLINKS", "symlinks lead out of the snapshot", stray.sort(compareText));
      if (archived.length === 0 && emptySubmodules.length === 0) {
        const reason = options.staged ? "the index holds none" : "the working tree holds none that is not ignored";
        const why =
          skipped.length > 0 ? "all were skipped" : options.paths?.length ? "the pathspecs select none" : reason;
        warn("EMPTY_ARCHIVE", `no file is archived: ${why}`);
      }
      return {
        skipped,
        contentId: await treesFromPaths(archived, (data) => idOf(codec, repo.objectFormat, "tree", data)),
      };
    },
  };
}

async function diskFiles(repo: Repo, options: SnapshotOptions): Promise<Candidate[]> {
  const { maxFileSize = Number.POSITIVE_INFINITY, recurseSubmodules } = options;
  if (recurseSubmodules === false)
    repo.context.warn("IGNORED_OPTION", "submodules on disk are always included; leave one out with a pathspec");
  return (await listPresentFiles(repo, options)).map(({ path, mode, stat, tree, localPath, isBroken }) => ({
    path,
    mode,
    owner: tree,
    localPath,
    skip: isBroken ? "broken submodule" : reasonToSkip(stat, maxFileSize),
    identity: stat,
    load: () => tree.content(localPath, stat),
  }));
}

function reasonToSkip({ kind, size }: FileStat, maxFileSize: number): Candidate["skip"] {
  return kind === "other" ? "special file" : kind === "file" && size > maxFileSize ? "too large" : undefined;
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
