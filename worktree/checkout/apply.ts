// Carries out a plan. All that goes is removed before anything is written, so a second run never has to judge an old
// file by new attributes or ignore rules.
import type { IndexDraft } from "../../index/index-draft.js";
import { type IndexEntry, NO_STAT } from "../../index/index-entry.js";
import { type Awaitable, pacer, throwIfAborted } from "../../lib/async.js";
import { GitError, hasCode } from "../../lib/errors.js";
import { Mode } from "../../lib/file-mode.js";
import type { FileStat } from "../../lib/fs/file-system.js";
import { below } from "../../lib/fs/path.js";
import { groupBySpelling, looseSpelling } from "../../lib/fs/safe-names.js";
import { writable } from "../../lib/host.js";
import type { Progress } from "../../lib/progress.js";
import type { Content } from "../../odb/content.js";
import { hashObject } from "../../odb/write-object.js";
import type { Repo } from "../../repo/repo.js";
import { toIndexStat } from "../file-changes.js";
import { treesFromPaths } from "../trees-from-paths.js";
import type { FetchLfs } from "./file-source.js";
import { FolderWriter } from "./folder-writer.js";
import type { CheckoutPlan } from "./plan.js";
import { allFoldersOf, isSame, type TargetFile } from "./target.js";

export interface ApplyOptions {
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
  readonly fetchLfs?: FetchLfs;
  /** Where the user stands. It is not removed for being empty. */
  readonly subfolder?: string;
  /** Called when every check has passed, just before the first change. */
  readonly onStart?: () => Awaitable<void>;
}

const FLAGS = { assumeUnchanged: false, skipWorktree: false, intentToAdd: false } as const;

/** Changes the disk, and records the result in the draft of the index, which the caller holds the lock of. */
export async function applyPlan(plan: CheckoutPlan, draft: IndexDraft, options: ApplyOptions): Promise<void> {
  const { signal, onProgress } = options;
  const { writes, source } = plan;
  const update = new Update(plan, draft);
  for (const { path } of writes) update.writer.check(path);
  const blobs = writes.filter(({ mode }) => mode !== Mode.gitlink);
  await source.prepare(blobs, options.fetchLfs);
  throwIfAborted(signal);
  await options.onStart?.();

  const pace = pacer(signal);
  const explain = (error: unknown): never => {
    throw signal?.aborted ? error : halfDone(error);
  };
  await update.clear(pace, options.subfolder).catch(explain);
  let done = 0;
  for await (const run of source.readAhead(writes, pace)) {
    for (const blob of run) {
      await pace();
      await update.write(writes[done++], blob).catch(explain);
      onProgress?.({ done, total: writes.length });
    }
  }
  update.warn();
}

/** Every other failure of a checkout leaves the files alone, so this one has to say that it did not. */
function halfDone(error: unknown): unknown {
  if (!(error instanceof GitError)) return error;
  const state = "the working tree is half changed, while HEAD and the index are as they were";
  return new GitError(error.code, `${error.message}; ${state}`, error);
}

class Update {
  readonly writer: FolderWriter;
  readonly #repo: Repo;
  readonly #makesLinks: boolean;
  readonly #collisions = new Set<string>();
  readonly #keptSubmodules: string[] = [];
  /** The paths that the index is to have, and their folders, by loose spelling. */
  #spellings: Map<string, string[]> | undefined;

  constructor(
    private readonly plan: CheckoutPlan,
    private readonly draft: IndexDraft,
  ) {
    const { repo, root } = plan.tree;
    this.#repo = repo;
    this.#makesLinks = repo.config.getBoolean("core.symlinks") ?? true;
    this.writer = new FolderWriter({
      fs: writable(repo.context),
      root,
      windows: repo.context.windows,
      gitDir: repo.gitDir,
      makeRoom: (path: string, found: FileStat): Promise<boolean> => this.#makeRoom(path, found),
    });
  }

  async clear(pace: () => Awaitable<void>, subfolder = ""): Promise<void> {
    const { writer } = this;
    const { leaving, obstacles, writes } = this.plan;
    const written = new Set(writes.map(({ path }) => path));
    for (const path of obstacles.files) await writer.remove(path);
    for (const { path, mode } of leaving) {
      await pace();
      if (mode !== Mode.gitlink) await writer.remove(path);
      this.draft.drop(path);
    }
    const gone = leaving.filter(({ path }) => !written.has(path));
    const submodules = gone.filter(({ mode }) => mode === Mode.gitlink).map(({ path }) => path);
    const emptied = [...allFoldersOf(gone.map(({ path }) => path)), ...submodules];
    const needed = allFoldersOf([...written, below(subfolder, ".")]);
    const folders = new Set([...obstacles.folders, ...emptied.filter((folder) => !needed.has(folder))]);
    for (const folder of [...folders].sort((a, b) => b.length - a.length))
      await writer.removeFolder(folder).catch((error) => {
        // Windows holds on to a folder that a program is in. An empty one harms nothing, unless a file needs its place.
        if (obstacles.folders.has(folder) || !hasCode(error, "IO_ERROR")) throw error;
      });
    for (const path of submodules) if (await this.plan.tree.stat(`${path}/.git`)) this.#keptSubmodules.push(path);
  }

  async write(file: TargetFile, blob: Content | undefined): Promise<void> {
    const { path, mode, id, conflict } = file;
    const { writer, draft } = this;
    const kind = mode === Mode.symlink && !this.#makesLinks ? Mode.file : mode;
    const isWritten = await (mode === Mode.gitlink
      ? writer.makeFolder(path)
      : writer.write(path, kind, await this.plan.source.contentOf(file, blob)));
    for (const side of conflict ?? []) draft.put({ ...FLAGS, ...side, path, stat: NO_STAT });
    if (conflict) return;
    const stat = isWritten ? await this.#repo.context.fs.stat(writer.absolute(path)) : undefined;
    draft.put({ ...FLAGS, ...this.#marksOf(file), path, mode, id, stage: 0, stat: stat ? toIndexStat(stat) : NO_STAT });
  }

  /** What the user has set on a path, as far as git hands it on. Without it, their next edit would be committed. */
  #marksOf(file: TargetFile): Partial<IndexEntry> {
    const { tree, restoresPaths } = this.plan;
    const old = tree.tracked(file.path);
    if (old?.path !== file.path) return {};
    return {
      assumeUnchanged: old.assumeUnchanged && isSame(old, file),
      skipWorktree: old.skipWorktree && !restoresPaths,
    };
  }

  warn(): void {
    const { warn } = this.#repo.context;
    this.plan.source.warn();
    this.writer.warnOfLinks(warn);
    if (this.#collisions.size > 0)
      warn("CASE_COLLISION", "the disk takes these names for one, and holds only one of them", [...this.#collisions]);
    if (this.#keptSubmodules.length > 0)
      warn("SKIPPED_FILES", "these submodules are no longer tracked, and keep their files", this.#keptSubmodules);
  }

  /** The plan has cleared the way. So this is a tracked path by another spelling, or another program's work. */
  async #makeRoom(path: string, found: FileStat): Promise<boolean> {
    const rivals = this.#spelledLike(path);
    if (rivals.length < 2) {
      if (found.kind === "directory" && (await this.writer.removeFolder(path))) return true;
      throw new GitError("FILE_CHANGED", `'${path}' appeared during the checkout; move it away, and try again`);
    }
    for (const rival of rivals) this.#collisions.add(rival);
    if (found.kind === "directory") return this.writer.removeFolder(path);
    await this.writer.remove(path);
    return true;
  }

  #spelledLike(wanted: string): string[] {
    if (!this.#spellings) {
      const paths = [...this.draft.entries(), ...this.plan.writes].map(({ path }) => path);
      this.#spellings = groupBySpelling(new Set([...paths, ...allFoldersOf(paths)]), (path) => path);
    }
    return this.#spellings.get(looseSpelling(wanted)) ?? [];
  }
}

/** Notes each folder of the index whose tree is stored, which spares git's next status or commit the work. */
export async function cacheTrees({ objects }: Repo, draft: IndexDraft): Promise<void> {
  const entries = draft.entries();
  if (entries.length === 0 || entries.some(({ stage, intentToAdd }) => stage > 0 || intentToAdd)) return;
  await treesFromPaths(entries, async (data, slashed) => {
    const folder = slashed.slice(0, -1);
    const id = hashObject(objects, "tree", data);
    if (await objects.has(id)) draft.trees.set(folder, { id, entryCount: draft.countIn(folder) });
    return id;
  });
}
