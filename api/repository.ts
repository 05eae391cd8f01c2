import { resolveRevision } from "../history/revisions/resolve-revision.js";
import type { Index } from "../index/read-index.js";
import { checkNames, type OptionNames, wrongArgument } from "../lib/arguments.js";
import { andThen } from "../lib/async.js";
import type { Config } from "../lib/config/config.js";
import type { ObjectFormat } from "../lib/object-id.js";
import { readFullIndex } from "../repo/full-index.js";
import type { Repo } from "../repo/repo.js";
import { closeRepo } from "../repo/repo.js";
import { ObjectStore } from "./object-store.js";
import { RefStore } from "./ref-store.js";
import { endWrites, runWrite, type Write } from "./running-writes.js";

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
  readonly #repo: Repo;

  /** @internal */
  constructor(repo: Repo) {
    this.#repo = repo;
    this.gitDir = repo.gitDir;
    this.commonDir = repo.commonDir;
    this.workTree = repo.workTree;
    this.subfolder = repo.subfolder;
    this.objectFormat = repo.objectFormat;
    this.objects = new ObjectStore(repo);
    this.refs = new RefStore(repo);
  }

  /**
   * For `opened` alone.
   * @internal
   */
  get inner(): Repo {
    return this.#repo;
  }

  /** The config as it was last read: a snapshot that never changes. */
  get config(): Config {
    return this.#repo.config;
  }

  /** Reads the config files again, so that `config` is a new snapshot. */
  reloadConfig(): Promise<Config> {
    return this.#repo.reloadConfig();
  }

  /** The id of the object that a revision names, such as "v1.0^{tree}" or "HEAD~2:src". */
  resolve(rev: string): Promise<string> {
    return resolveRevision(this.#repo, rev);
  }

  /** Reads the index as it is now. No index file means an empty one. */
  readIndex(): Promise<Index> {
    return readFullIndex(this.#repo);
  }

  /**
   * Refuses new writes at once, waits for those that are running, and then closes every file and drops the caches.
   * Reading objects and any write then fail with `CLOSED`.
   */
  async close(): Promise<void> {
    return andThen(endWrites(this.#repo), () => closeRepo(this.#repo));
  }
}

/** Whoever passes options on also passes their names, such as `{ rev: 1, force: 1 }`. */
type NamesOf<Options> = keyof Options extends never ? [] : [names: OptionNames<NoInfer<Options>>];

/**
 * What every public function on a repository starts with: it checks the call, and gives what the layers below take.
 * @internal
 */
export function opened<Options extends object>(
  repo: Repository,
  options?: Options,
  ...[names]: NamesOf<Options>
): Repo {
  if (!repo?.inner) throw wrongArgument("the first argument", "a repository from openRepository()", repo);
  if (names) checkNames(options as Options, names, repo.inner.context.warn);
  return repo.inner;
}

/**
 * `opened` for a function that writes: `close()` refuses it, or else waits for it.
 * @internal
 */
export async function changing<T, Options extends object>(
  repo: Repository,
  options: Options,
  write: Write<T>,
  ...names: NamesOf<Options>
): Promise<T> {
  return runWrite(opened(repo, options, ...names), write);
}
