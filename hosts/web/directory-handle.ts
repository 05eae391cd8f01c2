// The File System standard: https://fs.spec.whatwg.org/
import { once } from "../../lib/async.js";
import { concat } from "../../lib/bytes.js";
import { GitError } from "../../lib/errors.js";
import type { DirectoryEntry, FileStat, FileWriter, OpenFile, WritableFileSystem } from "../../lib/fs/file-system.js";
import { basename, dirname } from "../../lib/fs/path.js";
import { exclusively } from "../exclusively.js";
import { refuseFolder } from "../refuse-folder.js";
import { absolute, namesOf } from "../rooted-path.js";
import { ABSENT, attempt, blobStat, CONCURRENCY, openBlob, WINDOW_SIZE } from "./blob-file.js";
import type { DomType } from "./dom-type.js";

type MovableHandle = FileSystemFileHandle & { move(folder: FileSystemDirectoryHandle, name: string): Promise<void> };

/**
 * A folder from `showDirectoryPicker()` or in the origin private file system, as "/". It has no symlinks or modes.
 * Only the private file system can be written to: elsewhere a browser cannot take a lock file that git would respect.
 */
export class DirectoryHandleFileSystem implements WritableFileSystem {
  /** How many bytes of a pack are read at a time. */
  readonly windowSize: number = WINDOW_SIZE;
  /** How many files of an archive are loaded at once. */
  readonly concurrency: number = CONCURRENCY;
  /** @internal */
  readonly isLocal: boolean = true;
  readonly #root: FileSystemDirectoryHandle;
  /** The folder that was last found. A handle stands for a path, so it stays good if the folder is made anew. */
  #recent: { path: string; handle: FileSystemDirectoryHandle };
  /** The way from the top of the private file system to the root. `undefined` for a folder anywhere else. */
  readonly #privatePath = once(async () => {
    // A private window may refuse to have a private file system.
    const top = await globalThis.navigator?.storage?.getDirectory?.().catch(() => undefined);
    return (await top?.resolve(this.#root)) ?? undefined;
  });

  /** `root` needs permission to read. */
  constructor(root: DomType<"FileSystemDirectoryHandle">) {
    if (root?.kind !== "directory")
      throw new GitError("INVALID_ARGUMENT", "DirectoryHandleFileSystem needs the handle of a folder");
    this.#root = root;
    this.#recent = { path: "/", handle: root };
  }

  /** A file's size and time, or that the path is a folder. */
  async stat(path: string): Promise<FileStat | undefined> {
    const blob = await this.#blob(path);
    if (blob) return blobStat(blob);
    const [folder, name] = split(path);
    const find = async (): Promise<unknown> =>
      name === "" || named((await this.#folder(folder)).getDirectoryHandle(name));
    return (await attempt("examine", path, find, ABSENT)) ? { kind: "directory", size: 0 } : undefined;
  }

  /** Opens a file. */
  open(path: string): Promise<OpenFile | undefined> {
    return openBlob(path, () => this.#blob(path));
  }

  /** Lists a folder. */
  readDirectory(path: string): Promise<DirectoryEntry[] | undefined> {
    const list = async (): Promise<DirectoryEntry[]> => {
      const entries: DirectoryEntry[] = [];
      for await (const { name, kind } of (await this.#folder(absolute(path))).values()) entries.push({ name, kind });
      return entries;
    };
    return attempt("list", path, list, ABSENT);
  }

  /** Creates a file in an existing folder. `undefined` if the name is taken, also by another tab or worker. */
  async create(path: string): Promise<FileWriter | undefined> {
    const handle = await this.#change("create", path, async () =>
      (await this.stat(path)) ? undefined : this.#file(path, true),
    );
    return handle && writerOf(path, handle);
  }

  /** Appends to a file, creating it if need be. */
  async append(path: string, data: Uint8Array): Promise<void> {
    await this.#change("write", path, async () => {
      const writer = writerOf(path, await this.#file(path, true));
      await writer.write(data);
      await writer.close();
    });
  }

  /** Moves a file, replacing any file at `to`. */
  async rename(from: string, to: string): Promise<void> {
    await this.#change("replace", to, async () => {
      await refuseFolder(this, "replace", to);
      const [folder, name] = split(to);
      await ((await this.#file(from)) as MovableHandle).move(await this.#folder(folder), name);
    });
  }

  /** Removes a file, if it is there. */
  async remove(path: string): Promise<void> {
    const remove = (): Promise<boolean> => refuseFolder(this, "remove", path).then(() => this.#removeEntry(path));
    await this.#change("remove", path, remove, ABSENT);
  }

  /** Makes a folder and its parents. */
  async makeDirectory(path: string): Promise<void> {
    await this.#change("create", path, () => this.#walk(path, true));
  }

  /** Removes a folder if it is empty, and says whether it did. */
  async removeDirectory(path: string): Promise<boolean> {
    // WebKit's error for a folder that is not empty is the one that it has for any failure.
    const remove = async (): Promise<boolean> =>
      (await this.readDirectory(path))?.length === 0 && this.#removeEntry(path);
    return (await this.#change("remove", path, remove, [...ABSENT, "InvalidModificationError"])) ?? false;
  }

  /** @internal */
  async nameInOrigin(path: string): Promise<string | undefined> {
    const above = await attempt("examine", path, this.#privatePath);
    return above && globalThis.navigator.locks && `opfs:/${[...above, ...namesOf(path)].join("/")}`;
  }

  async #change<T>(
    action: string,
    path: string,
    work: () => Promise<T>,
    expected?: readonly string[],
  ): Promise<T | undefined> {
    const refusal = (reason: string): GitError => new GitError("READ_ONLY", `cannot ${action} ${path}: ${reason}`);
    if (!(await attempt(action, path, this.#privatePath)))
      throw refusal("only the origin private file system can be written to");
    const missing = missingForWriting();
    if (missing) throw refusal(`this browser lacks ${missing}`);
    return exclusively(() => attempt(action, path, work, expected));
  }

  async #removeEntry(path: string): Promise<boolean> {
    const [folder, name] = split(path);
    await named((await this.#folder(folder)).removeEntry(name));
    return true;
  }

  #blob(path: string): Promise<File | undefined> {
    return attempt("read", path, async () => (await this.#file(path)).getFile(), ABSENT);
  }

  async #file(path: string, create = false): Promise<FileSystemFileHandle> {
    const [folder, name] = split(path);
    return named((await this.#folder(folder)).getFileHandle(name, { create }));
  }

  async #folder(path: string): Promise<FileSystemDirectoryHandle> {
    if (this.#recent.path === path) return this.#recent.handle;
    const handle = await this.#walk(path, false);
    this.#recent = { path, handle };
    return handle;
  }

  async #walk(path: string, create: boolean): Promise<FileSystemDirectoryHandle> {
    let handle = this.#root;
    for (const name of namesOf(path)) handle = await named(handle.getDirectoryHandle(name, { create }));
    return handle;
  }
}

/** Asked before any change, since a write that fails halfway would leave a lock file that cannot be moved into place. */
function missingForWriting(): string | undefined {
  const { createWritable, move }: Partial<MovableHandle> = FileSystemFileHandle.prototype;
  if (!createWritable) return "FileSystemFileHandle.createWritable";
  if (!move) return "FileSystemFileHandle.move";
  return navigator.locks ? undefined : "navigator.locks";
}

/**
 * A name that a browser will not look up is rejected with a `TypeError`, and nothing has that name. Any other
 * `TypeError`, such as that for a call which the browser lacks, must not pass for an absent file.
 */
function named<T>(lookup: Promise<T>): Promise<T> {
  return lookup.catch((error) => {
    throw error?.name === "TypeError" ? new DOMException(error.message, "NotFoundError") : error;
  });
}

function split(path: string): [folder: string, name: string] {
  return [dirname(absolute(path)), basename(absolute(path))];
}

/** Appends. A browser saves a stream only when it is closed, so a write after a flush opens another. */
function writerOf(path: string, handle: FileSystemFileHandle): FileWriter {
  let stream: FileSystemWritableFileStream | undefined;
  const save = (): Promise<void> =>
    attempt("write", path, async () => {
      const open = stream;
      stream = undefined;
      await open?.close();
    });
  const write = (data: Uint8Array): Promise<void> =>
    attempt("write", path, async () => {
      if (!stream) {
        stream = await handle.createWritable({ keepExistingData: true });
        await stream.seek((await handle.getFile()).size);
      }
      // Safari writes the whole buffer behind a view.
      await stream.write(concat([data]));
    });
  return { write, flush: save, close: save };
}
