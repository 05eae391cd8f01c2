// Which changes of a submodule count: https://git-scm.com/docs/gitmodules#Documentation/gitmodules.txt-submoduleltnamegtignore
import { once } from "../../lib/async.js";
import type { Repo } from "../../repo/repo.js";
import { Gitmodules, ignoreSetting } from "../../repo/submodules.js";
import { gitmodulesOf, status } from "../status.js";
import type { DiffScope } from "./scope.js";

export class SubmoduleRules {
  readonly #gitmodules = once(async () => {
    const { repo, workTree } = this.scope;
    return new Gitmodules(repo.workTree === null ? undefined : await gitmodulesOf(await workTree()));
  });

  constructor(private readonly scope: DiffScope) {}

  async isIgnored(path: string): Promise<boolean> {
    return (await this.#setting(path)) === "all";
  }

  /** Unlike `status`, a diff overlooks untracked files unless it is told to ignore "none". */
  async isDirty(path: string, nested: Repo): Promise<boolean> {
    const setting = await this.#setting(path);
    if (setting === "all" || setting === "dirty") return false;
    const untrackedFiles = setting === "none" ? "normal" : "no";
    return (await status(nested, { untrackedFiles, signal: this.scope.options.signal })).length > 0;
  }

  async #setting(path: string): Promise<string | undefined> {
    return ignoreSetting(this.scope.repo.config, await this.#gitmodules(), path);
  }
}
