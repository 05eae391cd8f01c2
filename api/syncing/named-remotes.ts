// The public functions for the remotes in a repository's config.

import * as remotes from "../../remote/fetch/remotes.js";
import { changing, opened, type Repository } from "../repository.js";

/** The remotes in the config, by name. */
export async function listRemotes(repo: Repository): Promise<remotes.Remote[]> {
  return remotes.listRemotes(opened(repo));
}

/** Gives another repository a name, as `git remote add` does. Credentials in the URL are not kept. */
export async function addRemote(
  repo: Repository,
  name: string,
  url: string,
  options: remotes.AddRemoteOptions = {},
): Promise<void> {
  return changing(repo, options, (inner) => remotes.addRemote(inner, name, url, options), { refspecs: 1 });
}

/** Renames a remote with its tracking refs and their logs, and the settings that name it. */
export async function renameRemote(repo: Repository, from: string, to: string): Promise<void> {
  return changing(repo, {}, (inner) => remotes.renameRemote(inner, from, to));
}

/** Removes a remote with its tracking refs, and the settings that name it. */
export async function removeRemote(repo: Repository, name: string): Promise<void> {
  return changing(repo, {}, (inner) => remotes.removeRemote(inner, name));
}
