import { pacer } from "../../../lib/async.js";
import { GitError, within } from "../../../lib/errors.js";
import { isRegular, Mode } from "../../../lib/file-mode.js";
import { enforce } from "../../../lib/limits.js";
import { nameSome } from "../../../lib/warnings.js";
import { peel } from "../../../odb/peel.js";
import { readFullIndex } from "../../../repo/full-index.js";
import { type Repo, requireWorkTree } from "../../../repo/repo.js";
import { Gitmodules, openSubmodule } from "../../../repo/submodules.js";
import { WalkBudget } from "../../../repo/trees/tree-reader.js";
import { walkTreeId } from "../../../repo/trees/tree-walk.js";
import { type Conversion, Converter } from "../../../worktree/convert/conversion.js";
import { AttributeLookup } from "../../../worktree/rules/attribute-lookup.js";
import { Pathspec } from "../../../worktree/rules/pathspec.js";
import type { PathEntry } from "../../../worktree/trees-from-paths.js";
import type { SnapshotOptions } from "../../options.js";
import { ENTRIES_PER_SUBMODULE, missingSubmodule } from "../archived-tree.js";
import { loadBlob } from "../blob-entry.js";
import type { Candidate, Owner } from "./candidate.js";

/** The files of an index, or of a submodule's commit, under the attributes that are among them. */
class StoredFiles implements Owner {
  readonly attributes: AttributeLookup;
  readonly #converter: Converter;
  #byPath: Map<string, PathEntry> | undefined;
  #gitmodules: Gitmodules | undefined;

  constructor(
    readonly repo: Repo,
    readonly entries: readonly PathEntry[],
    wanted: readonly string[],
  ) {
    this.#converter = new Converter(repo);
    this.attributes = new AttributeLookup(
      repo,
      async (name) => ({ name, bytes: await this.#read(name), inTree: true }),
      wanted,
    );
  }

  async conversionOf(path: string): Promise<Conversion> {
    return this.#converter.conversionOf(await this.attributes.of(path));
  }

  async submodule({ path, id }: PathEntry): Promise<Repo | undefined> {
    this.#gitmodules ??= new Gitmodules(await this.#read(".gitmodules"));
    return openSubmodule(this.repo, path, this.#gitmodules.nameOf(path), id);
  }

  async #read(path: string): Promise<Uint8Array | undefined> {
    this.#byPath ??= new Map(this.entries.map((entry) => [entry.path, entry]));
    const entry = this.#byPath.get(path);
    return entry && isRegular(entry.mode) ? this.repo.objects.readBlob(entry.id) : undefined;
  }
}

/** What the index holds, and with `recurseSubmodules` the files of the commits that it records, in git's order. */
export async function stagedFiles(repo: Repo, options: SnapshotOptions): Promise<Candidate[]> {
  const { paths = [], maxFileSize = Number.POSITIVE_INFINITY, recurseSubmodules, signal } = options;
  const pathspec = new Pathspec(repo, paths, options.subfolder, true);
  const { entries } = await readFullIndex(repo);
  // A bare repository has no index, unless one was made for it.
  if (entries.length === 0) requireWorkTree(repo);
  const { attributeNames } = pathspec;
  const budget = new WalkBudget(repo.context.limits);
  const pace = pacer(signal);
  const candidates: Candidate[] = [];
  const unmerged = new Set<string>();

  async function list(owner: StoredFiles, mount: string, nesting: number): Promise<void> {
    for (const entry of owner.entries) {
      await pace();
      const { path: localPath, mode } = entry;
      const [path, isSubmodule] = [mount + localPath, mode === Mode.gitlink];
      const traits = attributeNames.length > 0 ? { attributes: await owner.attributes.of(localPath), mode } : undefined;
      const isSelected = pathspec.selects(isSubmodule ? `${path}/` : path, false, traits);
      const enters = isSubmodule && recurseSubmodules && pathspec.maySelectIn(`${path}/`);
      if (!isSelected && !enters) continue;
      if ("stage" in entry && entry.stage !== 0) unmerged.add(path);
      else if (enters) await list(await enter(owner, entry, path, nesting + 1), `${path}/`, nesting + 1);
      else candidates.push(await candidateOf(owner, entry, path));
    }
  }

  async function enter(parent: StoredFiles, entry: PathEntry, path: string, nesting: number): Promise<StoredFiles> {
    enforce(budget.limits, "maxSubmoduleDepth", nesting, `the nesting of submodules at ${path}/`);
    budget.spend(ENTRIES_PER_SUBMODULE, 0);
    try {
      const found = await parent.submodule(entry);
      if (!found) throw missingSubmodule(parent.repo, path, entry.id);
      const files: PathEntry[] = [];
      for await (const each of walkTreeId(found, await peel(found.objects, entry.id, "tree", entry.id))) {
        budget.spend(1, path.length + each.path.length);
        if (each.mode !== Mode.tree) files.push(each);
      }
      return new StoredFiles(found, files, attributeNames);
    } catch (error) {
      throw within(`submodule ${path}`, error);
    }
  }

  async function candidateOf(owner: Owner, { path: localPath, mode, id }: PathEntry, path: string): Promise<Candidate> {
    try {
      const isSized = Number.isFinite(maxFileSize) && mode !== Mode.gitlink;
      const skip = isSized && (await owner.repo.objects.header(id)).size > maxFileSize ? "too large" : undefined;
      return { path, mode, owner, localPath, skip, load: (pool) => loadBlob(owner.repo, id, pool) };
    } catch (error) {
      throw within(path, error);
    }
  }

  const staged = entries.filter(({ intentToAdd }) => !intentToAdd);
  await list(new StoredFiles(repo, staged, attributeNames), "", 0);
  if (unmerged.size > 0)
    throw new GitError("UNMERGED_PATHS", `the index has unresolved conflicts: ${nameSome([...unmerged])}`);
  // One may match only in a submodule that another one excludes, and that is no error.
  for (const text of pathspec.unmatched) {
    if (paths.length > 1) await stagedFiles(repo, { ...options, paths: [text] });
    else throw new GitError("PATH_NOT_FOUND", `the pathspec '${text}' matches no file in the index`);
  }
  return candidates;
}
