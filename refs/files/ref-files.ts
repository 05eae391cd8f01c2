// The steps that changes to loose refs and their logs are made of.
import { GitError } from "../../lib/errors.js";
import type { WritableFileSystem } from "../../lib/fs/file-system.js";
import type { PendingFile, PendingFiles } from "../../lib/fs/lock-file.js";
import { dirname } from "../../lib/fs/path.js";
import { writable } from "../../lib/host.js";
import { type Identity, signatureFor } from "../../lib/identity.js";
import { zeroId } from "../../lib/object-id.js";
import { encodeText, trim } from "../../lib/text.js";
import type { RefDatabase } from "../ref-database.js";
import { isRefPath } from "../ref-name.js";
import { serializeReflog } from "../reflog.js";
import { FileRefs } from "./file-refs.js";
import { findPackedRefs } from "./packed-refs.js";

/** What a change to a ref leaves in its reflog. */
export interface ReflogOptions {
  /** Why the ref changed. */
  message?: string;
  /** Default: from the environment and the config, as in git, or else "unknown". */
  committer?: Identity;
}

/** Where one ref is stored. */
export interface RefFile {
  readonly backend: FileRefs;
  /** Its name in the backend. */
  readonly local: string;
  readonly path: string;
  readonly logPath: string;
}

/** Refuses an invalid name, and storage that cannot be written to. Some callers want only that check. */
export function refFile(refs: RefDatabase, name: string): RefFile {
  writable(refs.host);
  // The objects that a hook sees while git receives a push may yet be thrown away.
  if (refs.settings().env?.GIT_QUARANTINE_PATH)
    throw new GitError("READ_ONLY", "refs cannot be changed while git holds new objects in quarantine");
  if (typeof name !== "string" || !isRefPath(name)) {
    throw new GitError("INVALID_ARGUMENT", `'${name}' is not a valid, full ref name such as refs/heads/main`);
  }
  const [backend, local] = refs.locate(name);
  if (!(backend instanceof FileRefs)) throw new GitError("UNSUPPORTED", "writing refs to a reftable is not supported");
  return { backend, local, path: `${backend.directory}/${local}`, logPath: `${backend.directory}/logs/${local}` };
}

/** The refs that all worktrees share, which are the only ones to be packed. */
export function sharedRefs(refs: RefDatabase): FileRefs {
  return refFile(refs, "main-worktree/HEAD").backend;
}

/** Locks a ref, and writes into the lock what the ref is to hold. */
export async function lockRef(
  refs: RefDatabase,
  pending: PendingFiles,
  name: string,
  line?: string | null,
): Promise<PendingFile> {
  const timeout = refs.settings().config.getNumber("core.filesRefLockTimeout");
  // A symlink here is a symbolic ref, or is replaced as git replaces it.
  const lock = await pending.lock(refFile(refs, name).path, { timeout, noFollow: true });
  if (line) await lock.write(encodeText(`${line}\n`));
  await lock.close(Boolean(line));
  return lock;
}

/** One name cannot be both a ref and a folder of refs. `others` are about to be written too. */
export async function makeRoom(refs: RefDatabase, name: string, others?: ReadonlyMap<string, unknown>): Promise<void> {
  const { backend, local, path } = refFile(refs, name);
  const refuse = (other: string): never => {
    throw new GitError("ALREADY_EXISTS", `cannot create ${name}: ${other} is in the way`);
  };
  for (let above = dirname(name); above; above = dirname(above)) {
    if (others?.has(above) || (await refs.read(above))) refuse(above);
  }
  for (const ref of findPackedRefs(await backend.packedBytes(), backend.format, `${local}/`)) refuse(ref.name);
  const obstacle = await clearFolder(writable(backend.host), path);
  if (obstacle) refuse(obstacle);
}

/** Refuses what `logChange` would, before any log has grown. */
export function checkReflogOptions(refs: RefDatabase, { message = "", committer }: ReflogOptions): void {
  if (typeof message !== "string") throw new GitError("INVALID_ARGUMENT", "a reflog message must be text");
  if (committer) signatureFor(refs.settings(), "committer", committer);
}

/** Appends to a ref's log, if it has one or git would start one. The caller holds the ref's lock. */
export async function logChange(
  refs: RefDatabase,
  name: string,
  oldId: string | null,
  newId: string | null,
  { message = "", committer }: ReflogOptions,
): Promise<void> {
  const { local, logPath } = refFile(refs, name);
  const fs = writable(refs.host);
  const settings = refs.settings();
  const key = "core.logAllRefUpdates";
  const starts =
    settings.config.get(key)?.toLowerCase() === "always" ||
    ((settings.config.getBoolean(key) ?? !settings.bare) && /^(?:HEAD$|refs\/(?:heads|remotes|notes)\/)/.test(local));
  if (!starts && (await fs.stat(logPath))?.kind !== "file") return;
  const zero = zeroId(refs.format);
  const entry = {
    oldId: oldId ?? zero,
    newId: newId ?? zero,
    committer: signatureFor(settings, "committer", committer, { name: "unknown", email: "" }),
    message: trim(message.replace(/[ \t\r\n\0]+/g, " ")),
  };
  await clearFolder(fs, logPath);
  await fs.makeDirectory(dirname(logPath));
  await fs.append(logPath, serializeReflog([entry]));
}

/** Removes the folders that a ref or its log leaves empty, up to one such as `refs/heads`. */
export async function pruneFolders(fs: WritableFileSystem, { backend, local }: RefFile): Promise<void> {
  for (let folder = dirname(local); folder.split("/").length > 2; folder = dirname(folder)) {
    try {
      for (const root of ["", "logs/"]) await fs.removeDirectory(`${backend.directory}/${root}${folder}`);
    } catch {
      // An empty folder does no harm, and the change itself is over.
    }
  }
}

/** Removes a folder that holds only folders, or else returns a file in it. */
async function clearFolder(fs: WritableFileSystem, path: string): Promise<string | undefined> {
  if ((await fs.stat(path))?.kind !== "directory") return undefined;
  for (const { name, kind } of (await fs.readDirectory(path)) ?? []) {
    const file = kind === "directory" ? await clearFolder(fs, `${path}/${name}`) : `${path}/${name}`;
    if (file) return file;
  }
  await fs.removeDirectory(path);
  return undefined;
}
