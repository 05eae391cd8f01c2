// Checks out a commit with the LFS content that its remote has.

import { parseBoolean } from "../../lib/config/config.js";
import { hasCode } from "../../lib/errors.js";
import type { Progress } from "../../lib/progress.js";
import type { LfsObject } from "../../repo/origin.js";
import { withoutCredentials } from "../../repo/remote-url.js";
import type { Repo } from "../../repo/repo.js";
import { checkout } from "../../worktree/checkout/checkout.js";
import { lfsStores, storedLfsContent } from "../../worktree/convert/lfs-store.js";
import { withTransport } from "../fetch/upstream.js";
import { lfsEndpoint } from "../lfs/lfs-batch.js";
import { LfsDownloads } from "../lfs/lfs-download.js";
import { committedLfsConfig, ownLfsPath, saveLfsObject } from "../lfs/lfs-files.js";
import type { Session } from "../session.js";
import type { Address } from "../source.js";

export interface RemoteCheckout {
  /** Where the repository was cloned from. */
  readonly address: Address;
  readonly commit: string;
  /** Without it, HEAD is at the commit already. */
  readonly detach?: boolean;
  readonly force?: boolean;
  readonly lfs?: boolean;
}

const DOWNLOADS_AT_ONCE = 8;

export async function checkOutFrom(session: Session, repo: Repo, wish: RemoteCheckout): Promise<void> {
  const { commit, detach, force } = wish;
  const wantsLfs = wish.lfs ?? !parseBoolean(repo.context.env?.GIT_LFS_SKIP_SMUDGE ?? "");
  await checkout(repo, {
    ...(detach && { rev: commit, detach }),
    force,
    signal: session.options.signal,
    onProgress: (progress: Progress): void => session.report("writing", "Updating files", progress),
    fetchLfs: wantsLfs
      ? (missing: readonly LfsObject[]): Promise<void> => fetchLfs(session, repo, wish, missing)
      : undefined,
  });
}

async function fetchLfs(
  session: Session,
  repo: Repo,
  wish: RemoteCheckout,
  wanted: readonly LfsObject[],
): Promise<void> {
  const { address, commit } = wish;
  const missing = address.kind === "path" ? await copyLfs(session, repo, address, wanted) : wanted;
  if (missing.length === 0) return;
  const url = address.kind === "http" ? withoutCredentials(address.location) : address.location;
  const server = await lfsEndpoint(session, url, await committedLfsConfig(repo, commit)).catch((error) => {
    // The checkout warns of the pointers that it writes.
    if (!hasCode(error, "UNSUPPORTED")) throw error;
  });
  if (!server) return;
  const downloads = new LfsDownloads(session, async () => server, missing, session.options.signal);
  for (let at = 0; at < missing.length; at += DOWNLOADS_AT_ONCE) {
    const batch = missing.slice(at, at + DOWNLOADS_AT_ONCE);
    // All must have ended before a failure lets the folder be removed.
    const ends = await Promise.allSettled(
      batch.map((each) => downloads.download(each, repo.context, ownLfsPath(repo, each.oid))),
    );
    for (const end of ends) if (end.status === "rejected") throw end.reason;
  }
}

/** From the store of a repository on the disk. Gives those that it lacks. */
function copyLfs(session: Session, repo: Repo, from: Address, wanted: readonly LfsObject[]): Promise<LfsObject[]> {
  return withTransport(session, from, undefined, async ({ repo: source }) => {
    const lacking: LfsObject[] = [];
    for (const object of wanted) {
      const content = source && (await storedLfsContent(source.context, lfsStores(source), object));
      if (content) await saveLfsObject(repo, object.oid, content);
      else lacking.push(object);
    }
    return lacking;
  });
}
