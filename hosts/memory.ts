import { concat, NO_BYTES } from "../lib/bytes.js";
import { GitError } from "../lib/errors.js";
import type { DirectoryEntry, FileStat, FileWriter, OpenFile, WritableFileSystem } from "../lib/fs/file-system.js";
import { basename, dirname } from "../lib/fs/path.js";
import { heldFile } from "./held-file.js";
import { absolute, namesOf } from "./rooted-path.js";

/** A file as the parts it was written in, which are joined when it is read. */
type File = Uint8Array[];
type Folder = Map<string, File | Folder>;

/** Files in memory, to read a repository from or to write one to. It has no symlinks, modes or times. */
export class MemoryFileSystem implements WritableFileSystem {
  readonly #root: Folder = new Map();

  /** Folders are implied by the paths, and a relative path starts from "/". The bytes are not copied. */
  constructor(files: Iterable<readonly [path: string, content: Uint8Array]> = []) {
    if (!files?.[Symbol.iterator]) {
      throw new GitError(
        "INVALID_ARGUMENT",
        "files must be [path, bytes] pairs, such as a Map or Object.entries() gives",
      );
    }
    for (const [path, content] of files) this.writeFile(path, content);
  }

  /** Creates or replaces a file, and the folders above it. */
  writeFile(path: string, content: Uint8Array): void {
    if (!ArrayBuffer.isView(content) || content.length !== content.byteLength) {
      throw new GitError(
        "INVALID_ARGUMENT",
        `the content of ${path} must be a Uint8Array; encode text with TextEncoder`,
      );
    }
    this.makeDirectory(dirname(absolute(path)));
    this.#place(path, [new Uint8Array(content.buffer, content.byteOffset, content.length)]);
  }

  /** Every file, in the form that the constructor takes. */
  *files(): Generator<[path: string, content: Uint8Array]> {
    const folders: [string, Folder][] = [["", this.#root]];
    for (const [path, folder] of folders) {
      for (const [name, node] of folder) {
        if (node instanceof Map) folders.push([`${path}/${name}`, node]);
        else yield [`${path}/${name}`, joined(node)];
      }
    }
  }

  /** A file's size, or that the path is a folder. */
  stat(path: string): FileStat | undefined {
    const node = this.#find(path);
    return node && (node instanceof Map ? { kind: "directory", size: 0 } : { kind: "file", size: joined(node).length });
  }

  /** Opens a file. Later writes do not show in it. */
  open(path: string): OpenFile | undefined {
    const node = this.#find(path);
    return Array.isArray(node) ? heldFile(joined(node)) : undefined;
  }

  /** Lists a folder. */
  readDirectory(path: string): DirectoryEntry[] | undefined {
    const node = this.#find(path);
    return node instanceof Map
      ? Array.from(node, ([name, child]) => ({ name, kind: child instanceof Map ? "directory" : "file" }))
      : undefined;
  }

  /** Creates a file in an existing folder. `undefined` if the name is taken. */
  create(path: string): FileWriter | undefined {
    if (this.#find(path)) return undefined;
    const file: File = [];
    this.#place(path, file);
    return { write: (data: Uint8Array): void => void file.push(concat([data])), flush(): void {}, close(): void {} };
  }

  /** Appends to a file, creating it if need be. */
  append(path: string, data: Uint8Array): void {
    const node = this.#find(path);
    this.#place(path, [...(Array.isArray(node) ? node : []), concat([data])]);
  }

  /** Moves a file, replacing any file at `to`. */
  rename(from: string, to: string): void {
    const node = this.#find(from);
    if (!Array.isArray(node)) throw new GitError("IO_ERROR", `cannot rename ${from}: there is no such file`);
    this.#place(to, node);
    if (absolute(from) !== absolute(to)) this.remove(from);
  }

  /** Removes a file, if it is there. */
  remove(path: string): void {
    const node = this.#find(path);
    if (node instanceof Map) throw new GitError("IO_ERROR", `cannot remove ${path}: it is a folder`);
    if (node) this.#parentOf(path).delete(basename(absolute(path)));
  }

  /** Makes a folder and its parents. */
  makeDirectory(path: string): void {
    let folder = this.#root;
    for (const name of namesOf(path)) {
      const child = folder.get(name) ?? new Map();
      if (!(child instanceof Map)) throw new GitError("IO_ERROR", `cannot create ${path}: '${name}' is a file`);
      folder.set(name, child);
      folder = child;
    }
  }

  /** Removes a folder if it is empty, and says whether it did. */
  removeDirectory(path: string): boolean {
    const node = this.#find(path);
    return node instanceof Map && node.size === 0 && this.#parentOf(path).delete(basename(absolute(path)));
  }

  #find(path: string): File | Folder | undefined {
    let node: File | Folder | undefined = this.#root;
    for (const name of namesOf(path)) node = node instanceof Map ? node.get(name) : undefined;
    return node;
  }

  #parentOf(path: string): Folder {
    const parent = this.#find(dirname(absolute(path)));
    if (parent instanceof Map) return parent;
    throw new GitError("IO_ERROR", `cannot write ${path}: its folder does not exist`);
  }

  #place(path: string, file: File): void {
    if (this.#find(path) instanceof Map) throw new GitError("IO_ERROR", `cannot write ${path}: it is a folder`);
    this.#parentOf(path).set(basename(absolute(path)), file);
  }
}

function joined(file: File): Uint8Array {
  if (file.length > 1) file.splice(0, file.length, concat(file));
  return file[0] ?? NO_BYTES;
}
