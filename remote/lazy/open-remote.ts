// A read-only repository that fetches what is asked of it.

import { withoutWriting } from "../../lib/fs/file-system-views.js";
import type { Context } from "../../repo/context.js";
import type { RelatedContent, RemoteOrigin } from "../../repo/origin.js";
import type { Repo } from "../../repo/repo.js";
import type { TransferOptions } from "../options.js";
import type { Network, Session } from "../session.js";
import { openSession } from "../session.js";
import type { Reading } from "../source.js";
import { readSource } from "../source.js";
import { admitAddress, connect, firstReading, reach } from "../transport/connect.js";
import type { Transport } from "../transport/transport.js";
import { remoteLfs } from "./remote-lfs.js";
import { fetchingRepo, hostedRepo } from "./remote-repo.js";
import type { RemoteStorage, StorageOptions } from "./remote-storage.js";
import { openStorage } from "./remote-storage.js";

type DefaultTree = Pick<RemoteOrigin<Repo>, "rev" | "folder">;

export async function openRemote(
  context: Context,
  network: Network,
  source: string,
  options: TransferOptions & StorageOptions,
): Promise<Repo> {
  const session = await openSession({ ...context, fs: withoutWriting(context.fs) }, network, options);
  const opener = new RemoteOpener(session, await openStorage(context, network, options));
  try {
    const repo = await firstReading(readSource(source, session.config), (each) => opener.open(each, connect));
    return { ...repo, outputFs: context.fs };
  } catch (error) {
    await opener.close();
    throw error;
  }
}

/** Opens a remote and its submodules, which share their storage and end together. */
class RemoteOpener {
  readonly #transports: Transport[] = [];
  /** By address, since a tree may hold one submodule many times. */
  readonly #submodules = new Map<string, Repo>();

  constructor(
    private readonly session: Session,
    private readonly storage: RemoteStorage,
  ) {}

  async open(reading: Reading, dial: typeof reach, signal = this.session.options.signal): Promise<Repo> {
    const { session, storage } = this;
    const isLocal = reading.kind === "path";
    const transport = storage.isOffline && !isLocal ? undefined : await dial(session, reading, signal);
    if (transport) this.#transports.push(transport);
    if (transport?.repo && storage.isKept)
      session.context.warn("IGNORED_OPTION", "nothing is cached of a repository that is read in place", [
        transport.url,
      ]);
    const close = (): Promise<void> => this.close();
    if (isLocal && transport?.repo) {
      // It keeps its own config, submodules and LFS store, as under git's `upload-archive`.
      const { rev, folder } = reading;
      return { ...transport.repo, workTree: null, subfolder: "", origin: { rev, folder, close } };
    }
    const { repo, supply } = transport?.repo
      ? hostedRepo(session, transport.url, transport.repo)
      : await fetchingRepo(session, storage, reading, transport);
    const server: RelatedContent<Repo> = {
      submodule: (url: string, given?: AbortSignal): Promise<Repo> => this.#submodule(url, repo.gitDir, given),
      lfs: remoteLfs(session, storage, reading, repo.gitDir, transport?.repo?.context),
    };
    return { ...repo, origin: { ...(await defaultTree(repo, reading)), objects: supply, server, close } };
  }

  async close(): Promise<void> {
    await this.session.context.files.close();
    for (const transport of this.#transports.splice(0)) await transport.close();
    await this.storage.close();
  }

  async #submodule(url: string, from: string, given: AbortSignal | undefined): Promise<Repo> {
    const { session } = this;
    const address = await admitAddress(session, url, from);
    const repo =
      this.#submodules.get(address.location) ??
      (await session.abortable(given, (signal) => this.open(address, reach, signal)));
    this.#submodules.set(address.location, repo);
    return repo;
  }
}

/** What the source says to archive. In a web page's address, the longest start that is a ref is the ref. */
async function defaultTree({ refs }: Repo, { rev, folder, refAndFolder }: Reading): Promise<DefaultTree> {
  if (refAndFolder === undefined) return { rev, folder };
  const names = refAndFolder.split("/");
  // Without such a ref, the first name may be an id.
  let longest = 1;
  for (let count = 1; count <= names.length; count++)
    if (await refs.resolve(names.slice(0, count).join("/"))) longest = count;
  return { rev: names.slice(0, longest).join("/"), folder: names.slice(longest).join("/") || undefined };
}
