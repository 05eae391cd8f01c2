// Writes refs as one file each, or many at once into `packed-refs`.
import { concat } from "../../lib/bytes.js";
import { GitError } from "../../lib/errors.js";
import { kindAt, readFile, type WritableFileSystem } from "../../lib/fs/file-system.js";
import type { PendingFile, PendingFiles } from "../../lib/fs/lock-file.js";
import { dirname } from "../../lib/fs/path.js";
import { compareText, encodeText } from "../../lib/text.js";
import type { RefDatabase } from "../ref-database.js";
import { isPerWorktree } from "../ref-name.js";
import { MANY_REFS, type RefChange, type RefPlace, type RefWriter } from "../ref-writer.js";
import { serializeReflog } from "../reflog.js";
import type { FileRefs } from "./file-refs.js";
import { ALL_TRAITS, findPackedRefs, serializePackedRefs } from "./packed-refs.js";
import { clearFolder, foldersAround, isStanding, logPathOf, pruneFolders } from "./ref-folders.js";

export class FileRefWriter implements RefWriter {
  /** By path, the locks that hold a ref's new content. */
  readonly #filled = new Map<string, PendingFile>();
  /** By path, the folders that the locked refs lie in. */
  readonly #folders = new Map<string, RefPlace>();
  readonly #fs: WritableFileSystem;

  constructor(
    private readonly refs: RefDatabase,
    private readonly pending: PendingFiles,
  ) {
    this.#fs = pending.fs;
  }

  async lock(intents: readonly RefChange[]): Promise<void> {
    const byPath = new Map(intents.map((intent) => [intent.place.path, intent]));
    for (const { place } of intents) for (const folder of foldersAround(place)) this.#folders.set(folder.path, folder);
    const places = new Map([...this.#folders, ...intents.map(({ place }) => [place.path, place] as const)]);
    // In one order for every writer, so that two never wait for each other. A rename needs the HEADs to come first.
    const rank = ({ local, path }: RefPlace): string => Number(local.startsWith("refs/")) + path;
    for (const place of [...places.values()].sort((a, b) => (rank(a) < rank(b) ? -1 : 1))) {
      const intent = byPath.get(place.path);
      if (intent) await this.#lockRef(intent, intents.length >= MANY_REFS);
      else await this.#guardFolder(place);
    }
  }

  async firstBelow({ backend, local, path }: RefPlace): Promise<string | undefined> {
    const [packed] = findPackedRefs(await (backend as FileRefs).packedBytes(), this.refs.format, `${local}/`);
    return packed?.name ?? clearFolder(this.#fs, path);
  }

  async commit(changes: readonly RefChange[]): Promise<void> {
    const fs = this.#fs;
    const written = changes.filter(({ value }) => value !== undefined);
    const isLoose = ({ place }: RefChange): boolean => this.#filled.has(place.path);
    const unfiled = written.filter((change) => !isLoose(change));
    const packed = await this.#preparePacked(unfiled);
    const loose = written.filter(isLoose).map(({ place }) => place);
    for (const { name, path } of loose) {
      const obstacle = await clearFolder(fs, path);
      if (obstacle) throw new GitError("ALREADY_EXISTS", `cannot write ${name}: ${obstacle} is in the way`);
    }
    // A log without its ref would keep git from creating a ref below that name.
    const strayLogs = new Set<string>();
    try {
      for (const change of changes) await this.#log(change, strayLogs);
      for (const place of loose) {
        await this.#filled.get(place.path)?.commit();
        strayLogs.delete(logPathOf(place));
      }
      // Before the files go, or an old value would show through for a moment.
      await packed?.commit();
    } catch (error) {
      for (const path of strayLogs) await removeFile(fs, path).catch(() => {});
      throw error;
    }
    for (const { place, value } of unfiled) {
      await removeFile(fs, place.path);
      if (!value) await removeFile(fs, logPathOf(place));
    }
  }

  tidy(): Promise<void> {
    return pruneFolders(this.#fs, this.#folders.values());
  }

  #takeLock(path: string): Promise<PendingFile> {
    const timeout = this.refs.settings().config.getNumber("core.filesRefLockTimeout");
    // A symlink here is a symbolic ref, or is replaced as git replaces it.
    return this.pending.lock(path, { timeout, noFollow: true });
  }

  async #lockRef({ place, value }: RefChange, isOneOfMany: boolean): Promise<void> {
    const lock = await this.#takeLock(place.path);
    const isPacked = isOneOfMany && value?.peeled && !isPerWorktree(place.local);
    if (!value || isPacked) return lock.close(false);
    await lock.write(encodeText("id" in value ? `${value.id}\n` : `ref: ${value.target}\n`));
    await lock.close();
    this.#filled.set(place.path, lock);
  }

  /** Keeps others from creating a ref in the place of a folder that is needed here. */
  async #guardFolder(folder: RefPlace): Promise<void> {
    if (!(await kindAt(this.#fs, folder.path))) await (await this.#takeLock(folder.path)).close(false);
    else if (!isStanding(folder)) await this.pending.takeTurn(folder.path);
  }

  /** The new `packed-refs`, if these changes touch it. */
  async #preparePacked(changes: readonly RefChange[]): Promise<PendingFile | undefined> {
    const shared = changes.filter(({ place }) => !isPerWorktree(place.local));
    if (shared.length === 0) return undefined;
    const backend = shared[0].place.backend as FileRefs;
    // Held to the end, or a `git pack-refs` could pack a loose ref that is about to go.
    await this.pending.lock(backend.packedPath);
    const { traits, refs: old } = await backend.readPacked();
    const names = new Set(shared.map(({ place }) => place.local));
    const refs = old.filter(({ name }) => !names.has(name));
    const kept = refs.length;
    for (const { place, value } of shared) {
      if (!value || !("id" in value)) continue;
      refs.push({ name: place.local, id: value.id, peeled: value.peeled === value.id ? undefined : value.peeled });
    }
    const grows = refs.length > kept;
    if (!grows && kept === old.length) return undefined;
    if (grows) refs.sort((a, b) => compareText(a.name, b.name));
    // Git warns of an empty file, so there is always a header.
    const content = serializePackedRefs({ traits: old.length > 0 ? (traits ?? []) : ALL_TRAITS, refs });
    return this.pending.prepare(backend.packedPath, content);
  }

  /** The path of a log that this starts is added to `started`. */
  async #log({ place, entries = [], startsLog, logFrom }: RefChange, started: Set<string>): Promise<void> {
    if (entries.length === 0 && !logFrom) return;
    const fs = this.#fs;
    const path = logPathOf(place);
    const history = logFrom && (await readFile(this.refs.host, logPathOf(logFrom)));
    const kind = await kindAt(fs, path);
    if (kind !== "file") {
      if (!history && !(startsLog && entries.length > 0)) return;
      if (kind) await clearFolder(fs, path);
      await fs.makeDirectory(dirname(path));
      started.add(path);
    }
    const lines = serializeReflog(entries);
    await (history ? this.pending.replace(path, concat([history, lines])) : fs.append(path, lines));
  }
}

async function removeFile(fs: WritableFileSystem, path: string): Promise<void> {
  const stat = await fs.stat(path);
  if (stat && stat.kind !== "directory") await fs.remove(path);
}
