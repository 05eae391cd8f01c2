import type { Config } from "../lib/config/config.js";
import { GitError } from "../lib/errors.js";
import type { FileSystem } from "../lib/fs/file-system.js";
import type { ObjectFormat } from "../lib/object-id.js";
import type { ObjectDatabase } from "../odb/object-database.js";
import type { RefDatabase } from "../refs/ref-database.js";
import type { Context } from "./context.js";
import type { RemoteOrigin } from "./origin.js";

/**
 * An open repository as the layers above see it: its places, its config and its stores. It is plain data that calls
 * nothing, so a spread gives a view with other limits, config or objects. The public `Repository` wraps one.
 */
export interface Repo {
  readonly context: Context;
  readonly gitDir: string;
  readonly commonDir: string;
  readonly workTree: string | null;
  readonly subfolder: string;
  readonly indexFile: string;
  readonly objectFormat: ObjectFormat;
  readonly objects: ObjectDatabase;
  readonly refs: RefDatabase;
  readonly config: Config;
  /** Of a repository from `openRemote`. */
  readonly origin?: RemoteOrigin<Repo>;
  /** Where `extract` writes, if `context.fs` is a read-only view. */
  readonly outputFs?: FileSystem;
  /** Makes `config` a new snapshot. A view keeps the one that it was made with. */
  reloadConfig(): Promise<Config>;
}

/** `first` is what `readConfig` gave when the repository was opened. */
export function joinStores(
  stores: Omit<Repo, "objectFormat" | "config" | "reloadConfig">,
  first: Config,
  readConfig: () => Promise<Config>,
): Repo {
  let config = first;
  return {
    ...stores,
    objectFormat: stores.objects.format,
    get config(): Config {
      return config;
    },
    async reloadConfig(): Promise<Config> {
      config = await readConfig();
      return config;
    },
  };
}

export async function closeRepo({ context, objects, origin }: Repo): Promise<void> {
  await origin?.close();
  await context.files.close();
  for (const backend of objects.backends.given) await backend.close?.();
}

/** The same repository with its objects as they are stored, whatever `refs/replace/` says. */
export function unreplaced(repo: Repo): Repo {
  return { ...repo, objects: repo.objects.unreplaced() };
}

export function requireWorkTree({ workTree, gitDir }: Pick<Repo, "workTree" | "gitDir">): string {
  if (workTree !== null) return workTree;
  throw new GitError("NO_WORK_TREE", `this needs a working tree, and the repository ${gitDir} has none here`);
}
