import { concat, NO_BYTES } from "../../lib/bytes.js";
import { GitError } from "../../lib/errors.js";
import {
  type DirectoryEntry,
  type FileStat,
  type FileWriter,
  kindAt,
  MAX_SYMLINKS,
  type OpenFile,
  type WritableFileSystem,
} from "../../lib/fs/file-system.js";
import { below, dirname, isAbsolute } from "../../lib/fs/path.js";
import { encodeText } from "../../lib/text.js";
import { exclusively } from "../exclusively.js";
import { heldFile } from "../held-file.js";
import { refuseFolder } from "../refuse-folder.js";
import type { PromisesApi } from "./promises-api.js";
import { attempt, exactNames, readerOf, toNative, toStat, writerOf } from "./promises-calls.js";

/** What is answered when nothing of the kind is there. */
const ABSENT = ["ENOENT", "ENOTDIR", "ELOOP", "EISDIR", "ENAMETOOLONG", "ERR_INVALID_ARG_VALUE"];
const OWNER_MAY_WRITE = 0o200;

/** Adapts an `fs.promises` look-alike, such as memfs's or lightning-fs's, for reading and writing. */
export class PromisesFileSystem implements WritableFileSystem {
  /** A symlink's target. Left out where the look-alike has no symlinks. */
  readonly readLink?: (path: string) => Promise<string | undefined>;
  /** Makes a symlink, and fails if the name is taken. Left out where the look-alike has no symlinks. */
  readonly makeLink?: (path: string, target: string) => Promise<void>;
  readonly #api: PromisesApi;

  /** Takes `fs.promises`, or the `fs` that has it. */
  constructor(fs: PromisesApi | { readonly promises: PromisesApi }) {
    const api = Object(fs).promises ?? fs;
    if (typeof api?.readFile !== "function")
      throw new GitError("INVALID_ARGUMENT", "PromisesFileSystem needs an object like fs.promises, with readFile");
    this.#api = api;
    if (api.lstat && api.readlink) this.readLink = (path: string): Promise<string | undefined> => this.#readLink(path);
    if (this.readLink && api.symlink)
      this.makeLink = (path: string, target: string): Promise<void> => this.#makeLink(path, target);
  }

  /** @internal */
  get storage(): object {
    return this.#api;
  }

  /**
   * Only lightning-fs is known to keep its files to one origin. Any other may be a real disk, where git takes locks too.
   * @internal
   */
  nameInOrigin(path: string): string | undefined {
    const isLightning = this.#api.flush && !this.#api.open;
    return isLightning && globalThis.navigator?.locks ? `lightning-fs:${path}` : undefined;
  }

  /** Describes the entry itself: a symlink at the end of the path is not followed. */
  async stat(path: string): Promise<FileStat | undefined> {
    const stats = await attempt("examine", path, (at) => this.#api.lstat?.(at) ?? this.#api.stat(at), ABSENT);
    const stat = stats && toStat(stats);
    // Git records a symlink's size as that of its target's name, and lightning-fs gives 0.
    if (stat?.kind !== "symlink" || stat.size > 0) return stat;
    return { ...stat, size: encodeText((await this.#target(path)) ?? "").length };
  }

  /** Opens a regular file. Where the look-alike has no `open`, this reads all of it. */
  async open(path: string, options?: { noFollow?: boolean }): Promise<OpenFile | undefined> {
    let stat = await this.stat(path);
    if (stat?.kind === "symlink" && !options?.noFollow) {
      const real = await this.realPath(path);
      stat = real === undefined ? undefined : await this.stat(real);
    }
    // Opening a pipe would wait for a writer.
    if (stat?.kind !== "file") return undefined;
    const api = this.#api;
    const open = async (at: string): Promise<OpenFile | undefined> => {
      if (api.open) return readerOf(path, await api.open(at, "r"));
      const content = await this.#content(path);
      return content && heldFile(content, stat);
    };
    return attempt("read", path, open, ABSENT);
  }

  /** Lists a folder. */
  async readDirectory(path: string): Promise<DirectoryEntry[] | undefined> {
    const names = await attempt("list", path, (at) => this.#names("readdir", at), ABSENT);
    if (!names) return undefined;
    const stats = await Promise.all(names.map((name) => this.stat(below(path, name))));
    return stats.flatMap((stat, n) => (stat ? { name: names[n], kind: stat.kind } : []));
  }

  /** The absolute path with every symlink resolved. */
  async realPath(path: string): Promise<string | undefined> {
    if (!this.#api.realpath) return this.#resolve(path);
    const [real] = (await attempt("resolve", path, (at) => this.#names("realpath", at), ABSENT)) ?? [];
    return real && /^[A-Za-z]:\\/.test(real) ? real.replaceAll("\\", "/") : real;
  }

  /** Creates a file in an existing folder. `undefined` if the name is taken. */
  async create(path: string, options?: { mode?: number }): Promise<FileWriter | undefined> {
    const api = this.#api;
    // Never read-only: memfs would refuse to open it for writing, and without `open` it is written more than once.
    const mode = options?.mode === undefined ? undefined : options.mode | OWNER_MAY_WRITE;
    if (api.open) {
      const handle = await attempt("create", path, (at) => api.open?.(at, "wx", mode), ["EEXIST"]);
      return handle && writerOf(path, handle);
    }
    return exclusively(async () => {
      if (await this.stat(path)) return undefined;
      await this.#write(path, NO_BYTES, mode);
      const parts: Uint8Array[] = [];
      let saved = 0;
      const save = async (): Promise<void> => {
        if (saved < parts.length) await this.#write(path, concat(parts));
        saved = parts.length;
      };
      return { write: (data: Uint8Array): void => void parts.push(concat([data])), flush: save, close: save };
    });
  }

  /** Appends to a file, creating it if need be. */
  async append(path: string, data: Uint8Array): Promise<void> {
    if (this.#api.appendFile) await attempt("write", path, (at) => this.#api.appendFile?.(at, data));
    else await exclusively(async () => this.#write(path, concat([(await this.#content(path)) ?? NO_BYTES, data])));
    await this.#saveNames(path);
  }

  /** Moves a file, replacing any file at `to`. */
  async rename(from: string, to: string): Promise<void> {
    await refuseFolder(this, "replace", to);
    if (from !== to) await attempt("replace", to, (at) => this.#api.rename(toNative(from), at));
    await this.#saveNames(to);
  }

  /** Sets a file's time to now. It fails where the look-alike cannot, so that the file is written again. */
  async touch(path: string): Promise<void> {
    if (!this.#api.utimes) throw new GitError("UNSUPPORTED", `cannot set the time of ${path} without utimes`);
    await attempt("write", path, (at) => this.#api.utimes?.(at, new Date(), new Date()));
  }

  /** Sets a file's permission bits, if the look-alike can. */
  async chmod(path: string, mode: number): Promise<void> {
    await attempt("write", path, (at) => this.#api.chmod?.(at, mode));
  }

  /** Removes a file, if it is there. */
  async remove(path: string): Promise<void> {
    await refuseFolder(this, "remove", path);
    const remove = (at: string): Promise<void> => this.#api.unlink(at).then(() => this.#saveNames(path));
    await attempt("remove", path, remove, ["ENOENT", "ENOTDIR"]);
  }

  /** Makes a folder and its parents. */
  async makeDirectory(path: string): Promise<void> {
    if ((await kindAt(this, path)) === "directory") return;
    if (dirname(path) !== path) await this.makeDirectory(dirname(path));
    await attempt("create", path, (at) => this.#api.mkdir(at), ["EEXIST"]);
    if ((await kindAt(this, path)) !== "directory")
      throw new GitError("IO_ERROR", `cannot create ${path}: it is a file`);
  }

  /** Removes a folder if it is empty, and says whether it did. */
  async removeDirectory(path: string): Promise<boolean> {
    if ((await this.stat(path))?.kind !== "directory") return false;
    const remove = (at: string): Promise<boolean> => this.#api.rmdir(at).then(() => true);
    return (await attempt("remove", path, remove, ["ENOENT", "ENOTEMPTY", "EEXIST"])) ?? false;
  }

  /** After each step, since lightning-fs changes content at once: a later removal must not outlast an earlier rename. */
  async #saveNames(path: string): Promise<void> {
    await attempt("write", path, () => this.#api.flush?.());
  }

  #names(method: "readdir" | "readlink" | "realpath", path: string): Promise<string[]> {
    const call = this.#api[method] as (path: string, ...options: object[]) => Promise<unknown>;
    return exactNames((...options) => call.call(this.#api, path, ...options));
  }

  async #readLink(path: string): Promise<string | undefined> {
    return (await this.stat(path))?.kind === "symlink" ? this.#target(path) : undefined;
  }

  async #makeLink(path: string, target: string): Promise<void> {
    // lightning-fs would replace what is there.
    if (await this.stat(path)) throw new GitError("IO_ERROR", `cannot create ${path}: the name is taken`);
    await attempt("create", path, (at) => this.#api.symlink?.(toNative(target), at));
    await this.#saveNames(path);
  }

  async #target(path: string): Promise<string | undefined> {
    return (await attempt("read", path, (at) => this.#names("readlink", at), ABSENT))?.[0];
  }

  /** `realpath` by hand: `confineTo` depends on knowing where symlinks lead. */
  async #resolve(path: string): Promise<string | undefined> {
    const pending = path.split("/").reverse();
    let real = "/";
    for (let links = 0; pending.length > 0; ) {
      const name = pending.pop() as string;
      if (name === "" || name === ".") continue;
      const next = name === ".." ? dirname(real) : below(real, name);
      const stat = await this.stat(next);
      if (!stat) return undefined;
      const target = stat.kind === "symlink" ? await this.readLink?.(next) : undefined;
      if (target === undefined) real = next;
      else if (++links > MAX_SYMLINKS) return undefined;
      else {
        pending.push(...target.split("/").reverse());
        if (isAbsolute(target)) real = "/";
      }
    }
    return real;
  }

  async #content(path: string): Promise<Uint8Array | undefined> {
    const content = await attempt("read", path, (at) => this.#api.readFile(at), ABSENT);
    if (typeof content === "string")
      throw new GitError("IO_ERROR", `cannot read ${path}: readFile gave text, not bytes`);
    // A plain view, since `slice` on Node's subclass does not copy.
    return content && new Uint8Array(content.buffer, content.byteOffset, content.length);
  }

  async #write(path: string, data: Uint8Array, mode?: number): Promise<void> {
    await refuseFolder(this, "write", path);
    await attempt("write", path, (at) => this.#api.writeFile(at, data, mode === undefined ? undefined : { mode }));
  }
}
