// A repository whose files can be read in place: on the disk, in a bundle, or on static hosting.

import { throwIfAborted } from "../../lib/async.js";
import { GitError } from "../../lib/errors.js";
import { canonicalPath, kindAt } from "../../lib/fs/file-system.js";
import { shownUrl } from "../../lib/http/url.js";
import type { ObjectFormat } from "../../lib/object-id.js";
import type { ObjectDatabase } from "../../odb/object-database.js";
import { PackWriter } from "../../odb/pack/pack-writer.js";
import { peelIfPresent } from "../../odb/peel.js";
import { expandHome } from "../../repo/config-levels.js";
import type { Context } from "../../repo/context.js";
import { locateGitDir, locateWorkTree } from "../../repo/discovery.js";
import { openAt, openIn } from "../../repo/open.js";
import { isBundle, openBundleIn } from "../../repo/open-bundle.js";
import type { Repo } from "../../repo/repo.js";
import { unreplaced } from "../../repo/repo.js";
import type { Fetch } from "../options.js";
import type { RefListing, RemoteRef } from "../protocol/advertisement.js";
import { remoteRef } from "../protocol/advertisement.js";
import type { Abilities, Boundary, PackRequest } from "../protocol/fetch-messages.js";
import type { Session } from "../session.js";
import { choosePack } from "./pack-choice.js";
import type { PackReceiver, Transport } from "./transport.js";

export class FileTransport implements Transport {
  readonly objectFormat: ObjectFormat;
  readonly abilities: Abilities = { depth: true, relativeDepth: true, filters: false, anyId: true };

  constructor(
    readonly url: string,
    readonly repo: Repo,
  ) {
    this.objectFormat = repo.objectFormat;
  }

  /**
   * Like git, it tries the path as a working tree and as a git directory, also with ".git" added, and never above it.
   * `base` has the objects that a bundle may build on.
   */
  static async atPath(context: Context, given: string, base?: ObjectDatabase): Promise<FileTransport> {
    const path = await canonicalPath(context.fs, expandHome(context, given) ?? given);
    for (const place of [path, `${path}.git`]) {
      if (await isBundle(context.fs, place))
        return new FileTransport(place, await openBundleIn(context, place, { base }));
      const isFolder = (await kindAt(context.fs, place)) === "directory";
      const location =
        isFolder && ((await locateWorkTree(context, place)) ?? (await locateGitDir(context, place, null)));
      if (location) return new FileTransport(place, await openAt(context, location));
    }
    throw new GitError("NOT_A_REPOSITORY", `no git repository at ${given}`);
  }

  static async onStaticHosting(session: Session, base: URL): Promise<FileTransport> {
    const { context, logins, network, options, fetch: send } = session;
    const fetch: Fetch = async (url, init): Promise<Response> => {
      throwIfAborted(options.signal);
      const login = logins.headerFor(base);
      const response = await send(url, {
        ...init,
        headers: { ...init.headers, ...(login && { Authorization: login }) },
      });
      session.receive(Number(response.headers.get("Content-Length")) || 0);
      return response;
    };
    const fs = network.staticFiles(base.href, { ...options, fetch });
    // The paths of the environment mean nothing there.
    const own = { ...context, fs, env: undefined, confinedTo: undefined, files: context.files.on(fs) };
    return new FileTransport(shownUrl(base), await openIn(own, "/", { fs, gitDir: "/" }));
  }

  async listRefs(prefixes: readonly string[] = [""]): Promise<RefListing> {
    const { refs, objects } = unreplaced(this.repo);
    const head = await refs.follow("HEAD");
    const target = head.name === "HEAD" ? undefined : head.name;
    const all = [...(head.id ? [{ name: "HEAD", id: head.id, target }] : []), ...(await refs.list())];
    const listed: RemoteRef[] = [];
    for (const { name, id, target } of all.filter((ref) => prefixes.some((prefix) => ref.name.startsWith(prefix)))) {
      const peeled = name.startsWith("refs/heads/") ? id : await peelIfPresent(objects, id);
      if (peeled) listed.push(remoteRef(name, id, peeled === id ? undefined : peeled, target));
    }
    return head.id ? { refs: listed } : { refs: listed, unbornHead: target };
  }

  async fetchPack(request: PackRequest, receive: PackReceiver, signal?: AbortSignal): Promise<Boundary> {
    const stored = unreplaced(this.repo);
    const tags = request.withTags ? (await this.listRefs(["refs/tags/"])).refs : [];
    const { ids, boundary } = await choosePack(stored, request, tags, signal);
    await receive(new PackWriter(stored.objects, ids, { signal, isSent: true }).chunks());
    return boundary;
  }

  /** Its files are in a pool that others may share, so they are only let go of. */
  close(): Promise<void> {
    return this.repo.context.files.closeIdle();
  }
}
