// As `git submodule update --init --recursive`: https://git-scm.com/docs/git-submodule

import type { IndexEntry } from "../../index/index-entry.js";
import { checkList } from "../../lib/arguments.js";
import { throwIfAborted } from "../../lib/async.js";
import { GitError, within } from "../../lib/errors.js";
import { writing } from "../../lib/fs/lock-file.js";
import { below } from "../../lib/fs/path.js";
import { writable } from "../../lib/host.js";
import { enforce } from "../../lib/limits.js";
import { encodeText } from "../../lib/text.js";
import { locateGitDir } from "../../repo/discovery.js";
import { editConfig } from "../../repo/edit-config.js";
import { openAt } from "../../repo/open.js";
import { withoutCredentials } from "../../repo/remote-url.js";
import type { Repo } from "../../repo/repo.js";
import { openNested } from "../../repo/submodules.js";
import { hasWhole } from "../fetch/connectivity.js";
import { checkDepth, fetchFrom } from "../fetch/fetch.js";
import { anchored, defaultRemote, withTransport } from "../fetch/upstream.js";
import type { TransferOptions } from "../options.js";
import { type Network, openSession, type Session } from "../session.js";
import { type Address, addressOf, resolveRelativeUrl } from "../source.js";
import { admitAddress, trust } from "../transport/connect.js";
import { copyRepository } from "./copy-repository.js";
import { type Gitlinks, gitlinksOf, ownUrl } from "./gitlinks.js";
import { checkVacant, inNewFolder } from "./new-folder.js";
import { checkOutFrom } from "./remote-checkout.js";
import { placeOf, type SubmodulePlace, wayBetween } from "./submodule-place.js";

/** Which submodules to update, and how. */
export interface SubmoduleChoices {
  /** Pathspecs, from the root. Default: every submodule, or those that `submodule.active` selects. */
  paths?: readonly string[];
  /** With `false`, leaves the submodules of submodules alone. */
  recursive?: boolean;
  /** Takes only this many commits of each. Default: all, or one where `.gitmodules` says `shallow`. */
  depth?: number;
  /** Throws away local changes in the submodules. */
  force?: boolean;
  /** With `false`, Git LFS pointers stay pointers. Default: true, unless `GIT_LFS_SKIP_SMUDGE` is set. */
  lfs?: boolean;
}

/** Options of `updateSubmodules`. */
export interface SubmoduleOptions extends SubmoduleChoices, TransferOptions {}

/** A submodule that has been checked out. */
export interface UpdatedSubmodule {
  /** From the root of the outermost working tree. */
  readonly path: string;
  /** Where its HEAD is now. */
  readonly commit: string;
}

/** One submodule, checked. */
interface Submodule extends SubmodulePlace, UpdatedSubmodule {
  readonly url: string;
  /** The superproject's own address. */
  readonly from: string;
  /** For its first clone. */
  readonly depth: number | undefined;
}

export async function updateSubmodules(
  given: Repo,
  network: Network,
  options: SubmoduleOptions,
): Promise<UpdatedSubmodule[]> {
  const repo = { ...given, config: await given.reloadConfig() };
  // As in git, the superproject's own settings, such as its LFS server, are not those of its submodules.
  const session = await openSession(repo.context, network, options);
  trust(session, addressOf(await ownUrl(repo), repo.config));
  return new SubmoduleUpdate(session, options).run(repo);
}

export class SubmoduleUpdate {
  readonly #updated: UpdatedSubmodule[] = [];

  constructor(
    private readonly session: Session,
    private readonly choices: SubmoduleChoices,
  ) {}

  async run(repo: Repo): Promise<UpdatedSubmodule[]> {
    const { paths, depth } = this.choices;
    checkDepth("depth", depth);
    checkList("paths", paths ?? []);
    await this.#updateAll(repo, [], paths);
    return this.#updated;
  }

  /** `outer` are the paths of the submodules that this repository is in. */
  async #updateAll(repo: Repo, outer: readonly string[], paths?: readonly string[]): Promise<void> {
    const { context } = repo;
    const gitlinks = await gitlinksOf(repo, paths);
    for (const entry of gitlinks.entries) {
      const chain = [...outer, entry.path];
      throwIfAborted(this.session.options.signal);
      let inner: Repo | undefined;
      try {
        enforce(context.limits, "maxSubmoduleDepth", chain.length, "the nesting of submodules");
        const submodule = await this.#initialize(repo, gitlinks, entry, paths !== undefined);
        inner = submodule && (await this.#update(repo, submodule, chain.join("/")));
      } catch (error) {
        throw within(`cannot update the submodule ${chain.join("/")}`, error);
      }
      if (inner && this.choices.recursive !== false) await this.#updateAll(inner, chain);
    }
  }

  /** Copies its settings into the config. `undefined` if it is to be left alone. */
  async #initialize(
    repo: Repo,
    { gitmodules, isActive: isSelected }: Gitlinks,
    { path, id: commit }: IndexEntry,
    isNamed: boolean,
  ): Promise<Submodule | undefined> {
    const name = gitmodules.nameOf(path);
    if (name === undefined) throw new GitError("MISSING_SUBMODULE", ".gitmodules does not list it");
    const place = await placeOf(repo, name, path);
    const [config, key] = [await repo.reloadConfig(), `submodule.${name}`];
    const isActive = config.getBoolean(`${key}.active`) ?? (await isSelected?.(path));
    if (!isActive && isSelected && !isNamed) return undefined;
    const written = config.get(`${key}.url`) ?? gitmodules.urlOf(path);
    if (!written) throw new GitError("MISSING_SUBMODULE", ".gitmodules gives no URL for it");
    const own = await ownUrl(repo);
    const url = resolveRelativeUrl(own, written);
    const from = withoutCredentials(addressOf(own, config).location);
    const method = config.get(`${key}.update`) ?? gitmodules.config.get(`${key}.update`);
    if (method !== undefined && !/^(?:none|checkout|merge|rebase)$/.test(method))
      throw new GitError("UNSUPPORTED", `it is to be updated by '${method}', and no command is ever run`);
    if (method === "none") return void repo.context.warn("SUBMODULES_EMPTY", "skipping, as update = none asks", [path]);
    // Before it is written down, where git would take it for the user's own.
    await this.#admit(repo, url, from);
    await editConfig(repo, (editor) => {
      if (!isActive) editor.set(`${key}.active`, true);
      if (config.get(`${key}.url`) === undefined) editor.set(`${key}.url`, withoutCredentials(url));
      if (method && config.get(`${key}.update`) === undefined) editor.set(`${key}.update`, method);
    });
    const depth = this.choices.depth ?? (gitmodules.config.getBoolean(`${key}.shallow`) ? 1 : undefined);
    const merges = method === "merge" || method === "rebase";
    if (merges && (await openNested(repo, path)))
      repo.context.warn("IGNORED_OPTION", `HEAD is detached at the recorded commit, in place of a ${method}`, [path]);
    return { ...place, path, commit, url, from, depth };
  }

  async #admit(repo: Repo, url: string, from: string): Promise<Address> {
    if (/^-|\p{Cc}|%0[ad]/iu.test(url))
      throw new GitError(
        "UNSAFE_URL",
        `refusing '${withoutCredentials(url)}': it could pass for an option, or for two lines`,
      );
    return anchored(repo, await admitAddress(this.session, url, from));
  }

  async #update(outer: Repo, submodule: Submodule, shownPath: string): Promise<Repo> {
    const { session, choices } = this;
    const { commit, from } = submodule;
    const present = await openNested(outer, submodule.path);
    const isKnown = Boolean(present ?? (await locateGitDir(outer.context, submodule.gitDir, submodule.workTree)));
    const repo = present ?? (await this.#establish(outer, submodule));
    // Without an index, an earlier run has not come as far as its files.
    const isNew = !(await repo.context.fs.stat(repo.indexFile));
    if (!isNew && !choices.force && (await repo.refs.follow("HEAD")).id === commit) return repo;
    const name = await defaultRemote(repo);
    const [url = submodule.url] = isKnown ? repo.config.getAll(`remote.${name}.url`) : [];
    const upstream = { name, url: withoutCredentials(url), address: await this.#admit(outer, url, from) };
    // What .gitmodules recommends must not shorten a history that the user has fetched since.
    const depth = isKnown ? choices.depth : submodule.depth;
    // A server need not give a commit by its id, so its branches are tried first.
    for (const refspecs of isKnown ? [[], [commit]] : [[commit]]) {
      if (await hasWhole(repo, commit, session.options.signal)) break;
      await fetchFrom(repo, session, upstream, { refspecs, depth });
    }
    await checkOutFrom(session, repo, { ...upstream, commit, detach: true, force: choices.force, lfs: choices.lfs });
    this.#updated.push({ path: shownPath, commit });
    return repo;
  }

  /** Gives an empty folder its git directory: the one that it had before, or a new clone. */
  async #establish(outer: Repo, submodule: Submodule): Promise<Repo> {
    const { context } = outer;
    const fs = writable(context);
    const { gitDir, workTree, url, from, depth } = submodule;
    await checkVacant(fs, workTree);
    const linkedWorkTree = wayBetween(gitDir, workTree);
    const location = await locateGitDir(context, gitDir, workTree);
    if (location) await adopt(await openAt(context, location), linkedWorkTree);
    else {
      const address = await this.#admit(outer, url, from);
      const shape = { origin: "origin", bare: false, mirror: false, branch: undefined, tags: true, depth };
      const copying = {
        ...shape,
        singleBranch: depth !== undefined,
        url: withoutCredentials(url),
        path: gitDir,
        linkedWorkTree,
      };
      await inNewFolder(fs, gitDir, () =>
        withTransport(this.session, address, undefined, (transport) =>
          copyRepository(this.session, transport, copying),
        ),
      );
    }
    const link = encodeText(`gitdir: ${wayBetween(workTree, gitDir)}\n`);
    await writing(context, (pending) => pending.replace(below(workTree, ".git"), link));
    return openAt(context, { gitDir, commonDir: gitDir, workTree });
  }
}

/** Takes up a git directory whose files were removed. On a disk that folds case, it may be another submodule's. */
async function adopt(repo: Repo, linkedWorkTree: string): Promise<void> {
  const { context, workTree, gitDir } = repo;
  if (workTree && (await context.fs.stat(below(workTree, ".git"))))
    throw new GitError("UNSAFE_PATH", `its git directory ${gitDir} is in use for ${workTree}`);
  await writable(context).remove(repo.indexFile);
  await editConfig(repo, (config) => config.set("core.worktree", linkedWorkTree));
}
