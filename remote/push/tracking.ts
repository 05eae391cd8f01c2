// What a push leaves in the repository that it came from.

import { GitError } from "../../lib/errors.js";
import { mapRef } from "../../refs/refspec.js";
import { updateRef } from "../../refs/transaction.js";
import { editConfig } from "../../repo/edit-config.js";
import { withoutCredentials } from "../../repo/remote-url.js";
import type { Repo } from "../../repo/repo.js";
import { configuredRefspecs } from "../../repo/upstream.js";
import type { RefCommand } from "../protocol/push-messages.js";

/** Gives the ref here that follows one of the remote's. */
export function trackingRefOf({ config }: Repo, remote: string): (name: string) => string | undefined {
  const refspecs = configuredRefspecs(config, remote, "fetch");
  return (name) => mapRef(refspecs, name);
}

/** The remote has changed by now, so a failure here must not look like that of the push. */
export async function updateTrackingRefs(repo: Repo, remote: string, settled: readonly RefCommand[]): Promise<void> {
  const trackingRef = trackingRefOf(repo, remote);
  // Deletions first, since they may make room for a folder.
  for (const { name, newId } of settled.toSorted((a, b) => Number(Boolean(a.newId)) - Number(Boolean(b.newId)))) {
    const tracking = trackingRef(name);
    try {
      if (tracking && (await repo.refs.follow(tracking)).id !== newId)
        await updateRef(repo.refs, tracking, newId, { message: "update by push" });
    } catch (error) {
      if (!(error instanceof GitError)) throw error;
      repo.context.warn("BROKEN_REF", `the push went through, but ${tracking} was not updated: ${error.message}`);
    }
  }
}

export async function setUpstream(repo: Repo, branch: string, remote: string): Promise<void> {
  await editConfig(repo, (config) => {
    config.set(`branch.${branch}.remote`, withoutCredentials(remote));
    config.set(`branch.${branch}.merge`, `refs/heads/${branch}`);
  });
}
