import { GitError } from "../../lib/errors.js";
import { Mode } from "../../lib/file-mode.js";
import { normalize } from "../../lib/fs/path.js";
import { commitTime } from "../../odb/objects/commit.js";
import type { Repo } from "../../repo/repo.js";
import { entryAt } from "../../repo/trees/tree-path.js";
import { WalkBudget } from "../../repo/trees/tree-reader.js";
import { Pathspec } from "../../worktree/rules/pathspec.js";
import type { Entry, Source, SourceReport } from "../entry.js";
import type { ArchiveOptions } from "../options.js";
import { ArchivedTree, type Walk } from "./archived-tree.js";
import { revisionFor } from "./default-tree.js";
import { warnOfCollisions } from "./name-check.js";
import { type Selection, TreeListing } from "./tree-listing.js";

/** The entries of a commit or a tree. With `keepsAll`, `export-ignore` leaves nothing out. */
export async function treeSource(repo: Repo, options: ArchiveOptions, keepsAll?: boolean): Promise<Source> {
  const { paths } = options;
  const rev = revisionFor(repo, options.rev);
  const since = options.since === undefined ? undefined : revisionFor(repo, options.since);
  const folder = normalize(options.subfolder ?? "");
  const select = (
    texts: readonly string[] | undefined,
    keepsIgnored: boolean | undefined = keepsAll,
  ): Selection<Pathspec> => ({
    pathspec: new Pathspec(repo, texts, folder),
    subfolder: folder && `${folder}/`,
    keepsIgnored,
  });
  const list = async (selection: Selection, of: string, base?: string): Promise<[TreeListing, ArchivedTree, Walk]> => {
    const walk = {
      options,
      budget: new WalkBudget(repo.context.limits),
      attributeNames: selection.pathspec.attributeNames,
      unconverted: { filtered: [], pointers: [] },
      formatters: [],
      remoteTrees: [],
    };
    const tree = await ArchivedTree.open(walk, repo, of);
    const before = base === undefined ? undefined : await ArchivedTree.open(walk, repo, base);
    return [await TreeListing.of(walk, selection, tree, before), tree, walk];
  };

  const selection = select(paths);
  const [listing, { id, commit }, walk] = await list(selection, rev, since);
  // A pathspec may match only what the walk passed over as ignored, excluded or unchanged, and that is no error.
  for (const text of selection.pathspec.unmatched) {
    const exists = async (at: string | undefined): Promise<boolean> => {
      const alone = select([text], true);
      if (at !== undefined) await list(alone, at);
      return alone.pathspec.unmatched.length === 0;
    };
    if (!(await exists(rev)) && !(await exists(since))) {
      throw new GitError("PATH_NOT_FOUND", `the pathspec '${text}' matches no file in ${rev}`);
    }
  }
  // What differs in the other direction, and is no longer there, was deleted.
  const kept = new Set(since === undefined ? [] : filePaths(listing.entries));
  const older = since === undefined ? [] : (await list(select(paths), since, rev))[0].entries;
  const deleted = filePaths(older).filter((path) => !kept.has(path));

  for (const tree of walk.remoteTrees) await tree.fetchContent();

  const { warn } = repo.context;
  warnOfCollisions(warn, listing.collisions);
  if (listing.emptySubmodules.length > 0) {
    warn("SUBMODULES_EMPTY", "submodules are left empty without --recurse-submodules", listing.emptySubmodules);
  }
  if (listing.entries.every(({ mode }) => mode === Mode.tree) && listing.emptySubmodules.length === 0) {
    warn("EMPTY_ARCHIVE", `no file is archived: ${await whyEmpty(repo, id, folder, { ...options, rev })}`);
  }
  return {
    entries: listing.entries,
    tree: id,
    commit: commit && { id: commit.id, time: commitTime(commit) },
    finish(): SourceReport {
      warnOfContent(repo, walk);
      return { deleted };
    },
  };
}

async function whyEmpty(repo: Repo, tree: string, folder: string, options: ArchiveOptions): Promise<string> {
  const { rev = "HEAD", since, paths } = options;
  const entry = await entryAt(repo.objects, tree, folder);
  if (entry?.mode !== Mode.tree) return `${rev} has no folder '${folder}'`;
  if ((await repo.objects.readTree(entry.id)).length === 0) return `${rev}${folder && `:${folder}`} is empty`;
  const conditions = [
    paths?.length && "is selected by the pathspecs",
    since !== undefined && `has changed since ${since}`,
    "is free of export-ignore",
  ];
  return `no file of ${rev}${folder && ` in '${folder}'`} ${conditions.filter(Boolean).join(" and ")}`;
}

function filePaths(entries: readonly Entry[]): string[] {
  return entries.filter(({ mode }) => mode !== Mode.tree).map(({ path }) => path);
}

function warnOfContent({ context: { warn }, origin }: Repo, { unconverted, formatters, options }: Walk): void {
  const { filtered, pointers } = unconverted;
  if (filtered.length > 0)
    warn("FILTER_NOT_RUN", "filter drivers are never run, so these are archived as committed", filtered);
  if (pointers.length > 0) warn("LFS_POINTERS", "Git LFS pointers were archived; --lfs gives their content", pointers);
  const unstable = [...new Set(formatters.flatMap((formatter) => [...formatter.unstable]))];
  if (options.reproducible && unstable.length > 0) {
    warn("UNSTABLE_PLACEHOLDER", `export-subst uses ${unstable.join(", ")}, which can change as the repository grows`);
  }
  const shortened = origin?.objects ? unstable.filter((name) => /^%(?:[htp]$|\(describe)/.test(name)) : [];
  if (shortened.length > 0)
    warn("UNSTABLE_PLACEHOLDER", `export-subst uses ${shortened.join(", ")}, whose ids a whole clone may shorten less`);
}
