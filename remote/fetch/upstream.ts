// Which repository a fetch is from, and the way to it.

import { checkText } from "../../lib/arguments.js";
import { GitError } from "../../lib/errors.js";
import { joinNative } from "../../lib/fs/native-path.js";
import type { ObjectDatabase } from "../../odb/object-database.js";
import { DEFAULT_CACHE_SIZE, PackFiles } from "../../odb/pack/pack-files.js";
import { applyInsteadOf, withoutCredentials } from "../../repo/remote-url.js";
import type { Repo } from "../../repo/repo.js";
import type { Session } from "../session.js";
import { type Address, addressOf } from "../source.js";
import { reach } from "../transport/connect.js";
import { FileTransport } from "../transport/file-transport.js";
import type { Transport } from "../transport/transport.js";

export interface Upstream {
  /** Of a configured remote, or "." for the repository itself. */
  readonly name?: string;
  /** As it was written, after `insteadOf` and without credentials. */
  readonly url: string;
  readonly address: Address;
}

/** The current branch's remote, or the only one, or "origin". */
export async function defaultRemote(repo: Repo): Promise<string> {
  const branch = await repo.refs.currentBranch();
  const remotes = repo.config.subsections("remote");
  return (branch && repo.config.get(`branch.${branch}.remote`)) || (remotes.length === 1 ? remotes[0] : "origin");
}

/** `given` is a remote's name, a URL or a path. */
export async function findRemote(repo: Repo, given: string | undefined): Promise<Upstream> {
  const { config } = repo;
  const remote = given ?? (await defaultRemote(repo));
  checkText("remote", remote);
  const isConfigured = config.subsections("remote").includes(remote);
  const [url = remote] = isConfigured ? config.getAll(`remote.${remote}.url`) : [];
  if (url === "" || (given === undefined && url === "origin"))
    throw new GitError("INVALID_ARGUMENT", "there is no remote to fetch from; add one, or name a URL");
  return {
    name: isConfigured || remote === "." ? remote : undefined,
    url: withoutCredentials(applyInsteadOf(config, url)),
    address: anchored(repo, addressOf(url, config)),
  };
}

/** As in git, a relative path counts from the top of the repository. */
export function anchored({ workTree, gitDir }: Repo, address: Address): Address {
  const isRelative = address.kind === "path" && !address.location.startsWith("~");
  return isRelative ? { kind: "path", location: joinNative(workTree ?? gitDir, address.location) } : address;
}

/** Runs `work` with the way to a remote open. `base` has the objects that a bundle may build on. */
export async function withTransport<T>(
  session: Session,
  address: Address,
  base: ObjectDatabase | undefined,
  work: (transport: Transport) => Promise<T>,
): Promise<T> {
  const { context, options } = session;
  // Its own, since a bundle that cannot be opened closes them.
  const files = new PackFiles(context.fs, DEFAULT_CACHE_SIZE);
  let transport: Transport | undefined;
  try {
    transport =
      address.kind === "path"
        ? await FileTransport.atPath({ ...context, files }, address.location, base)
        : await reach(session, address, options.signal);
    return await work(transport);
  } finally {
    // The work is over, and refs may have moved, so a failure to hang up is not its failure.
    await Promise.allSettled([transport?.close(), files.close()]);
  }
}
