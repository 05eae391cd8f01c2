import { once } from "../../lib/async.js";
import type { Config } from "../../lib/config/config.js";
import { GitError } from "../../lib/errors.js";
import type { Host } from "../../lib/host.js";
import type { Content } from "../../odb/content.js";
import type { RelatedContent } from "../../repo/origin.js";
import { applyInsteadOf } from "../../repo/remote-url.js";
import type { Repo } from "../../repo/repo.js";
import { lfsPath, storedLfsContent } from "../../worktree/convert/lfs-store.js";
import { lfsEndpoint } from "../lfs/lfs-batch.js";
import { LfsDownloads } from "../lfs/lfs-download.js";
import type { Session } from "../session.js";
import type { Address } from "../source.js";
import type { RemoteStorage } from "./remote-storage.js";

/** Gives LFS content from the storage, and downloads it there first. `hosted` is static hosting, which may hold it too. */
export function remoteLfs(
  session: Session,
  storage: RemoteStorage,
  address: Address,
  url: string,
  hosted: Host | undefined,
): RelatedContent<Repo>["lfs"] {
  const store = `${storage.folderFor(address)}/lfs`;
  const remote = remoteAt(session.config, address);
  return (lfsConfig, expected, signal) => {
    const server = once(() => lfsEndpoint(session, url, lfsConfig, { operation: "download", remote }));
    const downloads = new LfsDownloads(session, server, expected, signal);
    return async (object) => {
      const found =
        (hosted && (await storedLfsContent(hosted, ["/lfs"], object))) ??
        (await storedLfsContent(storage.host, [store], object));
      if (found) return found;
      if (storage.isOffline) throw new GitError("MISSING_OBJECT", `the cache lacks its LFS object ${object.oid}`);
      await downloads.download(object, storage.host, lfsPath(store, object.oid));
      return (await storedLfsContent(storage.host, [store], object)) as Content;
    };
  };
}

/** The configured remote at an address. The LFS server of any other is for another repository. */
function remoteAt(config: Config, { location }: Address): string | undefined {
  return config.subsections("remote").find((name) => {
    const [url] = config.getAll(`remote.${name}.url`);
    return url !== undefined && applyInsteadOf(config, url) === location;
  });
}
