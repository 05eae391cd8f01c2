import type { Index } from "../index/read-index.js";
import type { Config } from "../lib/config.js";
import { GitError } from "../lib/errors.js";
import type { ObjectFormat } from "../lib/object-id.js";
import type { ObjectStore } from "../odb/object-store.js";
import type { RefStore } from "../refs/ref-store.js";
import type { Context } from "./context.js";
import { resolveRevision } from "./resolve-revision.js";

export interface RepositoryParts {
  readonly context: Context;
  readonly gitDir: string;
  readonly commonDir: string;
  readonly workTree: string | null;
  readonly subfolder: string;
  readonly indexFile: string;
  readonly config: Config;
  readonly readConfig: () => Promise<Config>;
  readonly objects: ObjectStore;
  readonly refs: RefStore;
}

/** An open repository, from `openRepository`. Any number of reads and archives can run on it at once. */
export class Repository {
  /** The git directory, absolute. For a linked worktree, the one of its own. */
  readonly gitDir: string;
  /** The git directory that all worktrees share, absolute. */
  readonly commonDir: string;
  /** The root of the working tree, absolute. `null` in a bare repository. */
  readonly workTree: string | null;
  /** Where it was opened, from the root of the working tree: "src/lib", or "" for the root and for anywhere outside. */
  readonly subfolder: string;
  /** The hash function of its ids. */
  readonly objectFormat: ObjectFormat;
  /** Its objects. */
  readonly objects: ObjectStore;
  /** Its refs. */
  readonly refs: RefStore;
  /** Private here and in the stores, so that logging a repository does not print the environment. */
  readonly #parts: RepositoryParts;
  #config: Config;

  /** @internal */
  constructor(parts: RepositoryParts) {
    this.#parts = parts;
    this.gitDir = parts.gitDir;
    this.commonDir = parts.commonDir;
    this.workTree = parts.workTree;
    this.subfolder = parts.subfolder;
    this.objectFormat = parts.objects.parts.format;
    this.objects = parts.objects;
    this.refs = parts.refs;
    this.#config = parts.config;
  }

  /** @internal */
  get parts(): RepositoryParts {
    return this.#parts;
  }

  /** @internal */
  get context(): Context {
    return this.#parts.context;
  }

  /** The config as it was last read: a snapshot that never changes. */
  get config(): Config {
    return this.#config;
  }

  /** Reads the config files again, so that `config` is a new snapshot. */
  async reloadConfig(): Promise<Config> {
    this.#config = await this.parts.readConfig();
    return this.#config;
  }

  /** The id of the object that a revision names, such as "v1.0^{tree}" or "HEAD~2:src". */
  resolve(rev: string): Promise<string> {
    return resolveRevision(this, rev);
  }

  /** Reads the index as it is now. No index file means an empty one. */
  async readIndex(): Promise<Index> {
    return (await import("./full-index.js")).readFullIndex(this);
  }

  /** Closes every file and drops the caches. Reading objects and any write then fail with `CLOSED`. */
  async close(): Promise<void> {
    await this.context.files.close();
    for (const backend of this.objects.parts.backends.given) await backend.close?.();
  }
}

/** The same repository with its objects as they are stored, whatever `refs/replace/` says. */
export function unreplaced(repo: Repository): Repository {
  return new Repository({ ...repo.parts, config: repo.config, objects: repo.objects.unreplaced() });
}

export function requireWorkTree(repo: Repository): string {
  if (repo.workTree !== null) return repo.workTree;
  throw new GitError("NO_WORK_TREE", `this needs a working tree, and the repository ${repo.gitDir} has none here`);
}
