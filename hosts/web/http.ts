import { GitError, parsing } from "../../lib/errors.js";
import type { DirectoryEntry, FileStat, FileSystem, OpenFile } from "../../lib/fs/file-system.js";
import { basename, dirname } from "../../lib/fs/path.js";
import { checkCount } from "../../lib/limits.js";
import { ByteCache } from "../../lib/memory/byte-cache.js";
import { heldFile } from "../held-file.js";
import { absolute } from "../rooted-path.js";
import { HttpClient, type HttpFileSystemOptions } from "./http-client.js";
import { type FirstPart, fetchStart, HttpFile, isNamedByContent } from "./http-file.js";
import { type ListedRefs, parseInfoPacks, parseInfoRefs } from "./server-info.js";

const WINDOW_SIZE = 32 * 1024;
/** Callers can make up names without end, and that a file is missing is remembered too. */
const MAX_REMEMBERED = 256;
const FOLDER: FileStat = { kind: "directory", size: 0 };

/**
 * A bare repository on static hosting or in an object store, as `git update-server-info` leaves it, read by HTTP range
 * requests. The URL is "/", and nothing outside it is requested. It is read-only.
 */
export class HttpFileSystem implements FileSystem {
  /** How many bytes of a pack are read at a time. */
  readonly windowSize: number = WINDOW_SIZE;
  /** How many files of an archive are loaded at once. */
  readonly concurrency: number = 32;
  readonly #client: HttpClient;
  readonly #maxAge: number;
  readonly #remembered = new Map<string, { answer: Promise<unknown>; expires: number }>();
  /** The start of each pack and index, or all of it if the server ignores `Range`: they are opened again and again. */
  readonly #packs: ByteCache<string, FirstPart>;

  /** A user name and password in `url` are sent as Basic authentication, and its query goes with every request. */
  constructor(url: string | URL, options: HttpFileSystemOptions = {}) {
    this.#client = new HttpClient(url, options);
    this.#maxAge = checkCount("maxAge", options.maxAge ?? 1000);
    // The cache takes no value over a quarter of its budget.
    this.#packs = new ByteCache(4 * this.#client.maxDownloadSize, ({ bytes }) => bytes.length);
  }

  /** A file's size. Of folders, it knows the git directories and their `objects`. */
  async stat(given: string): Promise<FileStat | undefined> {
    const path = absolute(given);
    if (path === "/") return FOLDER;
    if (basename(path) === "objects" && (await this.open(`${dirname(path)}/HEAD`))) return FOLDER;
    // Either could be a file too, but a repository is likelier, and a server's answer for a folder says little.
    if (/[^/]\.git$|\/modules\/./.test(path) && !/\/(?:HEAD|commondir|packed-refs)$|\/refs\//.test(path)) {
      if (await this.open(`${path}/HEAD`)) return FOLDER;
    }
    return (await this.open(path))?.stat;
  }

  /** Opens a file. All refs appear in `packed-refs`, as `info/refs` lists them, so that one request gets them all. */
  async open(given: string): Promise<OpenFile | undefined> {
    const path = absolute(given);
    // No working tree can be listed, and some servers would take "..\" for a way up.
    if (path === "/" || /\/\.git(?:\/|$)|[\\\0]/.test(path)) return undefined;
    const [, gitDir, isPacked] = /^(.*?)\/(?:refs\/|(packed-refs)$)/s.exec(path) ?? [];
    const refs = gitDir === undefined ? undefined : await this.#refs(gitDir);
    if (refs) return isPacked ? heldFile(refs.packed) : undefined;
    const first = await this.#start(path);
    if (typeof first !== "number") return new HttpFile(this.#client, path, first);
    if (path !== "/HEAD") return undefined;
    const hint = first === 403 ? "; check the URL and the credentials" : "";
    const answer = first < 300 ? "a web page" : first;
    throw new GitError(
      "NOT_A_REPOSITORY",
      `no git repository: ${this.#nameOf(path)} is answered with ${answer}${hint}`,
    );
  }

  /** Lists the packs, and those loose objects that a branch or a tag leads to. HTTP cannot list anything else. */
  async readDirectory(given: string): Promise<DirectoryEntry[] | undefined> {
    const path = absolute(given);
    const [, gitDir, folder] = /^(.*)\/(refs|worktrees|objects\/(?:pack|[0-9a-f]{2}))$/s.exec(path) ?? [];
    if (!folder) throw new GitError("UNSUPPORTED", `cannot list ${this.#nameOf(path)}: HTTP has no folder listings`);
    if (folder === "worktrees") return undefined;
    let names: string[] = [];
    if (folder === "objects/pack") {
      // Never remembered: it is asked for again just when an object is in none of the packs known.
      const list = `${gitDir}/objects/info/packs`;
      names = parseInfoPacks((await this.#whole(list)) ?? this.#notPrepared(list));
    } else {
      const { tips } = (await this.#refs(gitDir)) ?? this.#notPrepared(`${gitDir}/info/refs`);
      for (const id of tips)
        if (id.slice(0, 2) === basename(folder) && (await this.open(`${path}/${id.slice(2)}`))) names.push(id.slice(2));
    }
    return names.map((name) => ({ name, kind: "file" }));
  }

  /** One request tells that a file is there and how large it is, and for most files brings all of it. */
  async #start(path: string): Promise<FirstPart | number> {
    const get = (): Promise<FirstPart | number> => fetchStart(this.#client, path, WINDOW_SIZE);
    if (!isNamedByContent(path)) return this.#remember(path, get);
    const first = this.#packs.get(path) ?? (await get());
    if (typeof first !== "number" && /\.(?:pack|idx)$/.test(path)) this.#packs.set(path, first);
    return first;
  }

  #refs(gitDir: string): Promise<ListedRefs | undefined> {
    const path = `${gitDir}/info/refs`;
    return this.#remember(`refs of ${gitDir}`, async () => {
      const bytes = await this.#whole(path);
      return bytes && parsing(this.#nameOf(path), () => parseInfoRefs(bytes));
    });
  }

  /** In one request, so that it cannot change between two, and can be compressed. */
  async #whole(path: string): Promise<Uint8Array | undefined> {
    const part = await this.#client.get(path);
    return typeof part === "number" ? undefined : part.bytes;
  }

  /** By age and not by ETag: nginx's stays the same when a ref moves twice in one second. */
  #remember<T>(key: string, ask: () => Promise<T>): Promise<T> {
    const known = this.#remembered.get(key);
    if (known && Date.now() < known.expires) return known.answer as Promise<T>;
    const entry = { answer: ask(), expires: Number.POSITIVE_INFINITY };
    entry.answer.then(
      () => Object.assign(entry, { expires: Date.now() + this.#maxAge }),
      () => Object.assign(entry, { expires: 0 }),
    );
    if (this.#remembered.size >= MAX_REMEMBERED) this.#remembered.clear();
    this.#remembered.set(key, entry);
    return entry.answer;
  }

  #nameOf(path: string): string {
    return this.#client.location.nameOf(path);
  }

  #notPrepared(path: string): never {
    throw new GitError(
      "UNSUPPORTED",
      `${this.#nameOf(path)} is missing or forbidden; git update-server-info writes it`,
    );
  }
}
