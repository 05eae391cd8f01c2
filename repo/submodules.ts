// Finds submodules: https://git-scm.com/docs/gitsubmodules
import { Config } from "../lib/config/config.js";
import { parseConfig } from "../lib/config/config-syntax.js";
import { GitError, parsing } from "../lib/errors.js";
import { below, isAbsolute, join, normalize } from "../lib/fs/path.js";
import { locateGitDir, locateWorkTree } from "./discovery.js";
import { openAt } from "./open.js";
import type { Repo } from "./repo.js";

/** A parsed `.gitmodules`. */
export class Gitmodules {
  readonly config: Config;
  readonly #names: Map<string, string>;

  constructor(bytes: Uint8Array | undefined) {
    this.config = new Config(bytes && parsing("bad .gitmodules", () => parseConfig(bytes)));
    const names = this.config.subsections("submodule").filter((name) => !name.includes("\0"));
    this.#names = new Map(names.map((name) => [normalize(this.config.get(`submodule.${name}.path`) ?? ""), name]));
  }

  nameOf(path: string): string | undefined {
    return this.#names.get(path);
  }

  urlOf(path: string): string | undefined {
    const name = this.nameOf(path);
    return name === undefined ? undefined : this.config.get(`submodule.${name}.url`);
  }
}

/** Which changes of a submodule do not count: "none", "untracked", "dirty" or "all". */
export function ignoreSetting(config: Config, gitmodules: Gitmodules, path: string): string | undefined {
  const name = gitmodules.nameOf(path);
  const key = `submodule.${name}.ignore`;
  const own = name === undefined ? undefined : (config.get(key) ?? gitmodules.config.get(key));
  return own ?? config.get("diff.ignoreSubmodules");
}

/** The repository that is checked out in a folder of the working tree, if there is one. */
export async function openNested(repo: Repo, path: string): Promise<Repo | undefined> {
  const location = repo.workTree === null ? undefined : await locateWorkTree(repo.context, below(repo.workTree, path));
  if (!location) return undefined;
  return openAt(repo.context, location, { workTree: location.workTree ?? undefined });
}

/** A copy of a submodule that has `commit`: the one under `modules/`, or else its checkout. */
export async function openSubmodule(
  repo: Repo,
  path: string,
  name: string | undefined,
  commit: string,
): Promise<Repo | undefined> {
  if (name !== undefined && (name === "" || isAbsolute(name) || /(?:^|[/\\])\.\. *(?:[/\\]|$)/.test(name))) {
    throw new GitError("UNSAFE_PATH", `its name in .gitmodules, '${name}', leads outside modules/`);
  }
  const has = async (found: Repo | undefined): Promise<boolean> =>
    found?.objectFormat === repo.objectFormat && found.objects.has(commit);
  for (const directory of name === undefined ? [] : new Set([repo.gitDir, repo.commonDir])) {
    const workTree = repo.workTree && below(repo.workTree, path);
    const location = await locateGitDir(repo.context, join(directory, `modules/${name}`), workTree);
    const stored = location && (await openAt(repo.context, location));
    if (await has(stored)) return stored;
  }
  const checkout = await openNested(repo, path);
  return (await has(checkout)) ? checkout : undefined;
}
