import { CommitFormatter } from "../../history/pretty/commit-formatter.js";
import { resolveRevision } from "../../history/revisions/resolve-revision.js";
import { parseRevision } from "../../history/revisions/revision-syntax.js";
import { type Awaitable, once } from "../../lib/async.js";
import { GitError, within } from "../../lib/errors.js";
import { Mode } from "../../lib/file-mode.js";
import { below } from "../../lib/fs/path.js";
import { enforce } from "../../lib/limits.js";
import { type Commit, parseCommit } from "../../odb/objects/commit.js";
import type { TreeEntry } from "../../odb/objects/tree.js";
import { peel, peelTags } from "../../odb/peel.js";
import type { Repo } from "../../repo/repo.js";
import { pristine } from "../../repo/scoped-repository.js";
import { Gitmodules, openSubmodule } from "../../repo/submodules.js";
import { entryAt } from "../../repo/trees/tree-path.js";
import { TreeReader, type WalkBudget } from "../../repo/trees/tree-reader.js";
import { attributeSource } from "../../worktree/rules/attribute-source.js";
import { ATTRIBUTES_FILE, type AttributeFile, AttributeRules } from "../../worktree/rules/attributes.js";
import { readWorkTreeRules } from "../../worktree/rules/rule-files.js";
import type { ArchiveOptions } from "../options.js";
import { BlobTransform, type Unconverted } from "./blob-entry.js";
import { takesWholeTree } from "./default-tree.js";

/** Submodules can multiply as trees can, and opening one costs what this many entries do. */
export const ENTRIES_PER_SUBMODULE = 4000;

/** What all the trees of one walk share. */
export interface Walk {
  readonly options: ArchiveOptions;
  readonly budget: WalkBudget;
  /** The attributes that the pathspecs ask about. */
  readonly attributeNames: readonly string[];
  readonly unconverted: Unconverted;
  readonly formatters: CommitFormatter[];
  /** Those that come from a server. */
  readonly remoteTrees: ArchivedTree[];
}

/** Where a tree stands among its repository's, and in the archive. */
interface Place {
  /** Its path in the archive: "" or, for a submodule, a path that ends in a slash. */
  readonly mount: string;
  /** How many submodules deep it is. */
  readonly nesting: number;
  /** The tree that holds `.gitmodules`, and the way from there to this one, as in `HEAD:src`. */
  readonly top?: { readonly tree: string; readonly path: string };
}

/** The tree of one repository in an archive: the one that was asked for, or a submodule's. */
export class ArchivedTree {
  readonly trees: TreeReader;
  readonly transform: BlobTransform;
  readonly #gitmodules = once(async () => new Gitmodules(await this.#fileAtTop(".gitmodules")));
  /** The environment names a tree of the outermost repository. */
  readonly #attributeSource = once(() =>
    attributeSource(this.view, this.place.nesting === 0 ? this.view.context.env?.GIT_ATTR_SOURCE : undefined),
  );

  private constructor(
    private readonly walk: Walk,
    readonly repo: Repo,
    /** The repository as it bears on content: with `reproducible`, without anything local. */
    private readonly view: Repo,
    readonly id: string,
    readonly commit: (Commit & { readonly id: string }) | undefined,
    readonly place: Place,
  ) {
    const formatter =
      commit &&
      once(async () => {
        const made = new CommitFormatter(view, commit.id, commit, walk.options.reproducible ?? false);
        walk.formatters.push(made);
        return made;
      });
    this.trees = new TreeReader(view.objects, walk.budget);
    this.transform = new BlobTransform({
      view,
      lfsStore: walk.options.lfs ? repo : undefined,
      lacksAttributes: !commit,
      formatter,
      unconverted: walk.unconverted,
    });
    if (repo.origin?.server) walk.remoteTrees.push(this);
  }

  static async open(
    walk: Walk,
    repo: Repo,
    rev: string,
    place: Place = { mount: "", nesting: 0 },
  ): Promise<ArchivedTree> {
    const { reproducible } = walk.options;
    const resolver = reproducible ? pristine(repo, repo.config.entries) : repo;
    const named = await resolveRevision(resolver, rev);
    await repo.origin?.objects?.fetchTree(named, takesWholeTree(walk.options), walk.options.signal);
    const { id, type } = await peelTags(resolver.objects, named);
    // Git substitutes a commit's text in the commit's own encoding.
    const commit = type === "commit" ? { ...(await resolver.objects.readAs(id, type, parseCommit)), id } : undefined;
    const tree = commit?.tree ?? (await peel(resolver.objects, id, "tree", rev));
    const view = reproducible ? pristine(repo, [{ key: "mailmap.blob", value: `${tree}:.mailmap` }]) : repo;
    const last = parseRevision(rev).steps.at(-1);
    const top = last?.kind === "path" && {
      tree: await resolveRevision(resolver, rev.slice(0, rev.length - last.path.length)),
      path: last.path,
    };
    return new ArchivedTree(walk, repo, view, tree, commit, top ? { ...place, top } : place);
  }

  /** `path` is the submodule's in the archive, and ends in a slash. */
  async submodule(path: string, commit: string): Promise<ArchivedTree> {
    const { mount, nesting, top } = this.place;
    enforce(this.walk.budget.limits, "maxSubmoduleDepth", nesting + 1, `the nesting of submodules at ${path}`);
    this.walk.budget.spend(ENTRIES_PER_SUBMODULE, 0);
    const local = below(top?.path ?? "", path.slice(mount.length, -1));
    try {
      const found = await this.#openSubmodule(local, commit);
      if (found) return await ArchivedTree.open(this.walk, found, commit, { mount: path, nesting: nesting + 1 });
      throw missingSubmodule(this.repo, path.slice(0, -1), commit);
    } catch (error) {
      throw within(`submodule ${path.slice(0, -1)}`, error);
    }
  }

  /** The attribute rules in a folder, given by its path in the archive. `above` is `undefined` at this tree's root. */
  attributesIn(
    folder: string,
    entries: readonly TreeEntry[],
    above: AttributeRules | undefined,
  ): Awaitable<AttributeRules> {
    const entry = entries.find(isAttributesFile);
    const { worktreeAttributes, reproducible } = this.walk.options;
    if (above && !entry && !worktreeAttributes) return above;
    const local = folder.slice(this.place.mount.length);
    const reading = worktreeAttributes
      ? this.#outsideAttributeFile(local + ATTRIBUTES_FILE)
      : this.#attributeFile(folder + ATTRIBUTES_FILE, entry);
    return reading.then(
      (file) =>
        above?.with(local, file) ?? AttributeRules.root(this.view, file, !reproducible, this.walk.attributeNames),
    );
  }

  /** Brings the listed files from the server in few requests, and prepares to download their LFS content likewise. */
  async fetchContent(): Promise<void> {
    const { objects, server } = this.repo.origin ?? {};
    const { signal, lfs } = this.walk.options;
    const { transform } = this;
    if (!takesWholeTree(this.walk.options)) await objects?.fetchBlobs(transform.listedIds(), signal);
    if (lfs) transform.lfsSupply = server?.lfs(await this.#fileAtTop(".lfsconfig"), await transform.pointers(), signal);
  }

  async #openSubmodule(path: string, commit: string): Promise<Repo | undefined> {
    const [gitmodules, server] = [await this.#gitmodules(), this.repo.origin?.server];
    if (!server) return openSubmodule(this.repo, path, gitmodules.nameOf(path), commit);
    const url = gitmodules.urlOf(path);
    return url ? server.submodule(url, this.walk.options.signal) : undefined;
  }

  async #fileAtTop(name: string): Promise<Uint8Array | undefined> {
    const entry = await entryAt(this.view.objects, this.place.top?.tree ?? this.id, name);
    return entry && this.view.objects.readBlob(entry.id);
  }

  /** Frees what only the listing needed. */
  endListing(): void {
    this.trees.forget();
  }

  async #outsideAttributeFile(name: string): Promise<AttributeFile> {
    return (await this.#attributeSource())?.(name) ?? readWorkTreeRules(this.repo, name);
  }

  async #attributeFile(name: string, entry: TreeEntry | undefined): Promise<AttributeFile> {
    try {
      return { name, bytes: entry && (await this.view.objects.readBlob(entry.id)), inTree: true };
    } catch (error) {
      throw within(name, error);
    }
  }
}

export function missingSubmodule(parent: Repo, path: string, commit: string): GitError {
  const lack = parent.origin?.server
    ? "it has no URL in .gitmodules;"
    : `its commit ${commit} is not available; run git submodule update --init --recursive, or`;
  return new GitError("MISSING_SUBMODULE", `${lack} leave it out with ':!${path}'`);
}

function isAttributesFile({ name, mode }: TreeEntry): boolean {
  return name === ATTRIBUTES_FILE && mode !== Mode.tree && mode !== Mode.gitlink;
}
