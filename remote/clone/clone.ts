import { checkText } from "../../lib/arguments.js";
import { GitError } from "../../lib/errors.js";
import { canonicalPath } from "../../lib/fs/file-system.js";
import { joinNative } from "../../lib/fs/native-path.js";
import { writable } from "../../lib/host.js";
import { expandHome } from "../../repo/config-levels.js";
import { editConfig } from "../../repo/edit-config.js";
import { applyInsteadOf } from "../../repo/remote-url.js";
import type { Repo } from "../../repo/repo.js";
import { checkDepth } from "../fetch/fetch.js";
import { checkRemoteName, urlToStore } from "../fetch/remotes.js";
import { withTransport } from "../fetch/upstream.js";
import type { Session } from "../session.js";
import { type Reading, readSource } from "../source.js";
import { firstReading, trust } from "../transport/connect.js";
import { type Copying, copyRepository } from "./copy-repository.js";
import { checkVacant, inNewFolder } from "./new-folder.js";
import { checkOutFrom } from "./remote-checkout.js";
import { SubmoduleUpdate } from "./submodules.js";

/** What kind of clone to make. */
export interface CloneChoices {
  /** Makes the path itself the git directory, with the remote's branches as its own. */
  bare?: boolean;
  /** A bare clone with every ref, which each fetch makes like the remote again. */
  mirror?: boolean;
  /** The branch to check out, or a tag to detach HEAD at. Default: where the remote's HEAD is. */
  branch?: string;
  /** Takes only that branch, now and in later fetches. Default: whether there is a `depth`. */
  singleBranch?: boolean;
  /** Takes only this many commits from each tip. */
  depth?: number;
  /** With `false`, takes no tags, now or later. */
  tags?: boolean;
  /** The remote's name. Default: `clone.defaultRemoteName`, or else "origin". */
  origin?: string;
  /** With `false`, leaves the working tree and the index empty. */
  checkout?: boolean;
  /** Also clones and checks out the submodules, and theirs. */
  recurseSubmodules?: boolean;
  /** Takes only one commit of each submodule. */
  shallowSubmodules?: boolean;
  /** With `false`, Git LFS pointers stay pointers. Default: true, unless `GIT_LFS_SKIP_SMUDGE` is set. */
  lfs?: boolean;
}

export async function clone(session: Session, source: string, given: string, choices: CloneChoices): Promise<Repo> {
  const { context, config } = session;
  const fs = writable(context);
  if (given === "") throw new GitError("INVALID_ARGUMENT", "the path is empty; name a folder");
  const path = await canonicalPath(fs, given);
  const shape = shapeOf(session, choices);
  await checkVacant(fs, path);
  const readings = readSource(source, config);
  return inNewFolder(fs, path, async () => {
    try {
      const { repo, reading } = await firstReading(readings, async (each) => {
        const url = await urlFor(session, source, each);
        const copying = { ...shape, path, url, branch: shape.branch ?? each.rev ?? each.refAndFolder };
        trust(session, each);
        const copy = await withTransport(session, each, undefined, (transport) => {
          if (each.folder)
            throw new GitError("INVALID_ARGUMENT", "a clone is never of one folder; download gives that");
          return copyRepository(session, transport, copying).catch(settle);
        });
        return { repo: copy, reading: each };
      });
      await fillWorkTree(session, repo, reading, choices);
      return repo;
    } catch (error) {
      // Windows does not remove a file that is open.
      await context.files.close();
      throw error instanceof Settled ? error.cause : error;
    }
  });
}

/** A failure after the remote was found, which is no reason to try another reading of the source. */
class Settled extends Error {}

function settle(cause: unknown): never {
  throw new Settled("the clone failed", { cause });
}

function shapeOf({ config }: Session, choices: CloneChoices): Omit<Copying, "path" | "url"> {
  const { mirror = false, branch, tags = true } = choices;
  const origin = choices.origin ?? config.get("clone.defaultRemoteName") ?? "origin";
  checkRemoteName(origin);
  checkText("branch", branch ?? "");
  const depth = checkDepth("depth", choices.depth);
  const singleBranch = choices.singleBranch ?? depth !== undefined;
  return { origin, mirror, bare: mirror || Boolean(choices.bare), branch, singleBranch, tags, depth };
}

/** As it was typed, so that `insteadOf` goes on applying, but with a path made absolute. */
async function urlFor({ context, config }: Session, source: string, reading: Reading): Promise<string> {
  const { kind, location, rev, refAndFolder } = reading;
  const typed = rev === undefined && kind === "path" ? source : source.split("#", 1)[0];
  const [configured] = config.subsections("remote").includes(typed) ? config.getAll(`remote.${typed}.url`) : [];
  const url = refAndFolder === undefined ? (configured ?? typed) : location;
  if (kind !== "path" || /^file:/i.test(url) || applyInsteadOf(config, url) !== url) return urlToStore(config, url);
  return joinNative(await canonicalPath(context.fs, "."), expandHome(context, location) ?? location);
}

async function fillWorkTree(session: Session, repo: Repo, address: Reading, choices: CloneChoices): Promise<void> {
  const { recurseSubmodules, shallowSubmodules, lfs } = choices;
  const { id: commit } = await repo.refs.follow("HEAD");
  const hasFiles = repo.workTree !== null && choices.checkout !== false;
  if (recurseSubmodules) await editConfig(repo, (config) => config.set("submodule.active", "."));
  if (recurseSubmodules && !hasFiles)
    repo.context.warn("IGNORED_OPTION", "submodules are not cloned, since nothing is checked out");
  if (!hasFiles || !commit) return;
  await checkOutFrom(session, repo, { address, commit, lfs });
  if (recurseSubmodules)
    await new SubmoduleUpdate(session, { lfs, depth: shallowSubmodules ? 1 : undefined }).run(repo);
}
