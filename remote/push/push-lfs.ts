// The LFS content of a push goes first, so that no ref ever leads to a pointer without it.

import { pacer } from "../../lib/async.js";
import { parseBoolean } from "../../lib/config/config.js";
import { GitError } from "../../lib/errors.js";
import { readFile } from "../../lib/fs/file-system.js";
import { decodeText } from "../../lib/text.js";
import { nameSome } from "../../lib/warnings.js";
import type { Content } from "../../odb/content.js";
import type { LfsObject } from "../../repo/origin.js";
import type { Repo } from "../../repo/repo.js";
import { parseLfsPointer } from "../../worktree/convert/lfs-pointer.js";
import { lfsPath, lfsStores, storedLfsContent } from "../../worktree/convert/lfs-store.js";
import { configuredLfsUrl, lfsEndpoint } from "../lfs/lfs-batch.js";
import { committedLfsConfig, ownLfsPath, saveLfsObject } from "../lfs/lfs-files.js";
import { uploadLfs } from "../lfs/lfs-upload.js";
import type { Session } from "../session.js";
import type { Outgoing } from "./outgoing.js";
import type { Receiver } from "./receiver.js";

/** In bytes. git-lfs takes no other blob for a pointer. */
const [SHORTEST_POINTER, LONGEST_POINTER] = [100, 1023];

type Load = (object: LfsObject) => Promise<Content | undefined>;

export async function pushLfs(
  session: Session,
  repo: Repo,
  remote: string,
  receiver: Receiver,
  outgoing: Outgoing,
): Promise<void> {
  const { context, config } = repo;
  if (parseBoolean(context.env?.GIT_LFS_SKIP_PUSH ?? "")) return;
  const objects = await pointersAmong(repo, outgoing.blobs, session.options.signal);
  if (objects.length === 0 || !(await usesLfs(repo, outgoing, objects))) return;
  const load: Load = (object) => storedLfsContent(context, lfsStores(repo), object);
  const use = { operation: "upload", remote } as const;
  const missing =
    receiver.repo && !configuredLfsUrl(config, use)
      ? await copyLfs(receiver.repo, objects, load)
      : await uploadLfs(session, await lfsEndpoint(session, receiver.url, await lfsConfigOf(repo), use), objects, load);
  if (missing.length === 0) return;
  const what = "the content of LFS objects is neither here nor on the remote";
  if (config.getBoolean("lfs.allowIncompletePush")) context.warn("LFS_POINTERS", what, missing);
  else throw new GitError("MISSING_OBJECT", `${what}: ${nameSome(missing)}; fetch it, or set lfs.allowIncompletePush`);
}

async function pointersAmong({ objects }: Repo, blobs: readonly string[], signal?: AbortSignal): Promise<LfsObject[]> {
  const pace = pacer(signal);
  const found = new Map<string, LfsObject>();
  for (const id of blobs) {
    await pace();
    const { size } = await objects.header(id);
    const pointer = size >= SHORTEST_POINTER && size <= LONGEST_POINTER && parseLfsPointer(await objects.readBlob(id));
    if (pointer && pointer.size > 0) found.set(pointer.oid, pointer);
  }
  return [...found.values()];
}

/** Elsewhere a file that looks like a pointer is only text, such as a sample in a manual. */
async function usesLfs(repo: Repo, { attributeFiles }: Outgoing, pointers: readonly LfsObject[]): Promise<boolean> {
  const { objects, context } = repo;
  for (const store of lfsStores(repo))
    for (const { oid } of pointers) if (await context.fs.stat(lfsPath(store, oid))) return true;
  for (const id of attributeFiles)
    if ((await objects.has(id)) && /\sfilter=lfs\b/.test(decodeText(await objects.readBlob(id)))) return true;
  return false;
}

/** From the working tree, or else from HEAD. */
async function lfsConfigOf(repo: Repo): Promise<Uint8Array | undefined> {
  const file = repo.workTree === null ? undefined : await readFile(repo.context, `${repo.workTree}/.lfsconfig`);
  const { id: head } = await repo.refs.follow("HEAD");
  return file || !head ? file : committedLfsConfig(repo, head);
}

/** Gives the ids of the objects that neither side has. */
async function copyLfs(target: Repo, objects: readonly LfsObject[], load: Load): Promise<string[]> {
  const missing: string[] = [];
  for (const object of objects) {
    if ((await target.context.fs.stat(ownLfsPath(target, object.oid)))?.size === object.size) continue;
    const content = await load(object);
    if (content) await saveLfsObject(target, object.oid, content);
    else missing.push(object.oid);
  }
  return missing;
}
