import { type Awaitable, once } from "../../lib/async.js";
import { GitError } from "../../lib/errors.js";
import type { DirectoryEntry, FileStat, FileSystem, OpenFile } from "../../lib/fs/file-system.js";
import { namesOf } from "../rooted-path.js";
import { ABSENT, attempt, blobStat, CONCURRENCY, openBlob, WINDOW_SIZE } from "./blob-file.js";
import type { DomType } from "./dom-type.js";

/** Lazy, so that a dropped folder costs only what is read of it, however much is ignored in it. */
type Node =
  | { readonly kind: "file"; blob(): Awaitable<Blob> }
  | { readonly kind: "directory"; children(): Awaitable<Map<string, Node>> };

/** Files that a user picked or dropped, read by slices. It is read-only, and has no symlinks or modes. */
export class FileListFileSystem implements FileSystem {
  /** How many bytes of a pack are read at a time. */
  readonly windowSize: number = WINDOW_SIZE;
  /** How many files of an archive are loaded at once. */
  readonly concurrency: number = CONCURRENCY;
  /** @internal */
  readonly isLocal: boolean = true;
  readonly #top = new Map<string, Node>();

  /** Takes the `files` of an `<input webkitdirectory>`, each at its `webkitRelativePath`, or `[path, blob]` pairs. */
  constructor(files: Iterable<File | readonly [path: string, content: Blob]> | ArrayLike<File>) {
    for (const item of Array.from(files)) {
      const [path, blob] = "name" in item ? [item.webkitRelativePath || item.name, item] : item;
      this.#add(path, blob);
    }
  }

  /** What a `drop` event carries. Call it before the handler's first `await`: after that the browser withholds it. */
  static fromDataTransfer(dataTransfer: DomType<"DataTransfer">): FileListFileSystem {
    const fs = new FileListFileSystem([]);
    const entries = Array.from(dataTransfer.items).flatMap((item) => item.webkitGetAsEntry() ?? []);
    const dotGit = entries.find(({ name, isDirectory }) => name === ".git" && isDirectory);
    const check = dotGit && once(() => checkShown(dotGit));
    for (const entry of entries) {
      const node = nodeOf(entry);
      fs.#top.set(entry.name, check && entry !== dotGit ? checkedFirst(check, node) : node);
    }
    return fs;
  }

  /** The path to open: that of the one folder that holds everything, such as "/project", or else "/". */
  get root(): string {
    const [only] = this.#top;
    return this.#top.size === 1 && only[1].kind === "directory" ? `/${only[0]}` : "/";
  }

  /** A file's size and time, or that the path is a folder. */
  async stat(path: string): Promise<FileStat | undefined> {
    const node = await this.#find(path);
    if (node?.kind === "directory") return { kind: "directory", size: 0 };
    const blob = await blobOf(path, node);
    return blob && blobStat(blob);
  }

  /** Opens a file. */
  async open(path: string): Promise<OpenFile | undefined> {
    const node = await this.#find(path);
    return openBlob(path, () => blobOf(path, node));
  }

  /** Lists a folder, as it was when it was first looked into. */
  async readDirectory(path: string): Promise<DirectoryEntry[] | undefined> {
    const children = await childrenOf(path, await this.#find(path));
    return children && Array.from(children, ([name, { kind }]) => ({ name, kind }));
  }

  async #find(path: string): Promise<Node | undefined> {
    let node: Node | undefined = folderWith(this.#top);
    for (const name of namesOf(path)) node = (await childrenOf(path, node))?.get(name);
    return node;
  }

  #add(path: string, blob: Blob): void {
    const names = namesOf(path);
    const last = names.pop();
    const clash = (): GitError => new GitError("INVALID_ARGUMENT", `'${path}' would make one path a file and a folder`);
    let folder = this.#top;
    for (const name of names) {
      const child = folder.get(name) ?? folderWith(new Map());
      if (child.kind === "file") throw clash();
      folder.set(name, child);
      folder = child.children() as Map<string, Node>;
    }
    if (last === undefined || folder.get(last)?.kind === "directory") throw clash();
    folder.set(last, { kind: "file", blob: () => blob });
  }
}

function folderWith(children: Map<string, Node>): Node {
  return { kind: "directory", children: () => children };
}

async function blobOf(path: string, node: Node | undefined): Promise<Blob | undefined> {
  return node?.kind === "file" ? attempt("read", path, async () => node.blob(), ABSENT) : undefined;
}

async function childrenOf(path: string, node: Node | undefined): Promise<Map<string, Node> | undefined> {
  return node?.kind === "directory" ? attempt("list", path, async () => node.children(), ABSENT) : undefined;
}

/**
 * WebKit shows a name that starts with a dot only if that itself was dropped. A working tree that is dropped beside its
 * `.git` would lack every `.gitignore`, and ignored files would be archived.
 */
async function checkShown({ filesystem, name }: FileSystemEntry): Promise<void> {
  const find = (): Promise<FileSystemEntry> =>
    new Promise((...settle) => filesystem.root.getDirectory(name, {}, ...settle));
  if (await attempt("examine", name, find, ABSENT)) return;
  throw new GitError("IO_ERROR", "cannot read the working tree: this browser hides names that start with a dot");
}

function checkedFirst(check: () => Promise<void>, node: Node): Node {
  if (node.kind === "file") return { kind: "file", blob: () => check().then(node.blob) };
  return { kind: "directory", children: () => check().then(node.children) };
}

/** Wraps the one interface to a dropped folder that every browser has: https://wicg.github.io/entries-api/ */
function nodeOf(entry: FileSystemEntry): Node {
  if (entry.isFile)
    return { kind: "file", blob: () => new Promise((...settle) => (entry as FileSystemFileEntry).file(...settle)) };
  const list = async (): Promise<Map<string, Node>> => {
    const reader = (entry as FileSystemDirectoryEntry).createReader();
    const children = new Map<string, Node>();
    for (;;) {
      const batch = await new Promise<FileSystemEntry[]>((...settle) => reader.readEntries(...settle));
      if (batch.length === 0) return children;
      for (const child of batch) children.set(child.name, nodeOf(child));
    }
  };
  return { kind: "directory", children: once(list) };
}
