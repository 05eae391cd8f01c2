import { concat } from "../lib/bytes.js";
import { zlibCompress } from "../lib/codec/zlib-wrapping.js";
import { GitError, parsing } from "../lib/errors.js";
import type { FileSystem, WritableFileSystem } from "../lib/fs/file-system.js";
import { writing } from "../lib/fs/lock-file.js";
import { dirname } from "../lib/fs/path.js";
import { type Backend, LOOSE_PRIORITY, type StoredObject } from "./backend.js";
import { type LooseBackend, loosePath } from "./loose/loose-backend.js";
import type { ObjectDatabase } from "./object-database.js";
import { parseCommit } from "./objects/commit.js";
import { formatObjectHeader, idOf, isObjectType, type ObjectType } from "./objects/object.js";
import { parseTag } from "./objects/tag.js";
import { parseTree } from "./objects/tree.js";
import { Pack } from "./pack/pack.js";

/** Git's default: loose objects are compressed again when they are packed. */
export const LOOSE_LEVEL = 1;

function checkObject(type: ObjectType, data: Uint8Array): void {
  if (!isObjectType(type) || !ArrayBuffer.isView(data) || data.length !== data.byteLength) {
    throw new GitError("INVALID_ARGUMENT", "an object is a blob, tree, commit or tag, given as a Uint8Array");
  }
}

export function hashObject(objects: ObjectDatabase, type: ObjectType, data: Uint8Array): string {
  checkObject(type, data);
  return idOf(objects.host.codec, objects.format, type, data);
}

export async function writeObject(store: ObjectDatabase, type: ObjectType, data: Uint8Array): Promise<string> {
  const { host, format } = store;
  const { codec } = host;
  const target = destinationOf(store);
  checkObject(type, data);
  const parse = { tree: parseTree, commit: parseCommit, tag: parseTag, blob: undefined }[type];
  parsing(`this is no ${type}`, () => parse?.(data, format));
  const id = idOf(codec, format, type, data);
  if (await isStored(store, id)) return id;
  if (typeof target !== "string") await target.write?.(id, type, data);
  else {
    const file = zlibCompress(codec, concat([formatObjectHeader(type, data.length), data]), LOOSE_LEVEL);
    const path = loosePath(target, id);
    await writing(host, async (pending) => {
      const temporary = await pending.temporary(dirname(path), true);
      await temporary.write(file);
      await temporary.moveTo(path);
    });
  }
  return id;
}

/** Where new objects go: to a backend, or loose into the repository's own folder. Never into an alternate. */
export function destinationOf({ backends, files }: ObjectDatabase): Backend | string {
  files.checkOpen();
  const [best] = backends.given.filter(({ write }) => write).sort((a, b) => b.priority - a.priority);
  return best?.priority >= LOOSE_PRIORITY ? best : (backends.directory?.path ?? best ?? readOnly());
}

/** The same objects, but what would be stored loose calls `refuse`. */
export function refusingNewObjects(objects: ObjectDatabase, refuse: () => never): ObjectDatabase {
  const absent = (): undefined => undefined;
  const findByPrefix = (): string[] => [];
  return objects.withBackend({ priority: LOOSE_PRIORITY, read: absent, header: absent, findByPrefix, write: refuse });
}

export function readOnly(): never {
  throw new GitError("READ_ONLY", "this repository cannot be written to");
}

/** Whether a sound copy is there. Writing an object again thus mends a damaged one. */
export async function isStored(store: ObjectDatabase, id: string): Promise<boolean> {
  const { backends, host } = store;
  for (const backend of await backends.current()) {
    const copy = await soundCopy(store, backend, id);
    if (copy && (backends.given.includes(backend) || (await freshen(host.fs, backend, id)))) return true;
  }
  return false;
}

async function soundCopy(store: ObjectDatabase, backend: Backend, id: string): Promise<StoredObject | undefined> {
  try {
    return await store.readFrom(backend, id, { vet: true });
  } catch {
    return undefined;
  }
}

/** `git gc` prunes what is unreachable and old, so an object that is wanted again has to look new. */
async function freshen(fs: FileSystem, backend: Backend, id: string): Promise<boolean> {
  const path = backend instanceof Pack ? backend.file.path : (backend as LooseBackend).pathOf(id);
  const has = (extension: string): ReturnType<FileSystem["stat"]> => fs.stat(path.replace(/pack$/, extension));
  try {
    // A pack that `git gc` has removed still answers from the cache. A cruft pack records a time for each object, and
    // its own does not count.
    if (backend instanceof Pack && (!(await has("pack")) || !(await has("idx")) || (await has("mtimes")))) return false;
    await (fs as Partial<WritableFileSystem>).touch?.(path);
    return true;
  } catch {
    return false;
  }
}
