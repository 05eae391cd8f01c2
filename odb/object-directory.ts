import { canonicalPath, kindAt, readFile } from "../lib/fs/file-system.js";
import { joinNative } from "../lib/fs/native-path.js";
import type { Host } from "../lib/host.js";
import { enforce } from "../lib/limits.js";
import type { ObjectFormat } from "../lib/object-id.js";
import { unquotePath } from "../lib/syntax/quote.js";
import { asPlainUtf8 } from "../lib/syntax/saved-text.js";
import { linesOf, trimEnd } from "../lib/text.js";
import type { Backend } from "./backend.js";
import { LooseBackend } from "./loose/loose-backend.js";
import { Pack } from "./pack/pack.js";
import type { PackFiles } from "./pack/pack-files.js";
import { PackIndex } from "./pack/pack-index.js";

/** Finds the backends in an `objects` folder and its alternates: one for each pack, and one for each folder's loose files. */
export class ObjectDirectory {
  /** By path. A rescan keeps the backends that it knows, and with them their cached windows. */
  #known = new Map<string, Backend>();
  /** Whether a pack came from a remote that promises the missing objects, as in a partial clone. */
  hasPromisorPack = false;
  /** The alternates of the last scan, as they were named: their symlinks are not resolved. */
  alternates: readonly string[] = [];

  constructor(
    private readonly host: Host,
    private readonly files: PackFiles,
    private readonly format: ObjectFormat,
    readonly path: string,
    private readonly extraAlternates: readonly string[] = [],
  ) {}

  /** A multi-pack index is not needed: every pack that it covers has an index of its own. */
  async scan(): Promise<Backend[]> {
    const { host, files, format } = this;
    const found = new Map<string, Backend>();
    for (const directory of await this.#directories()) {
      const names = new Set((await host.fs.readDirectory(`${directory}/pack`))?.map(({ name }) => name).sort());
      for (const name of names) {
        const stem = name.slice(0, -".pack".length);
        // Without its index a pack is still arriving, and a repack hides its unfinished ones behind a dot.
        if (!name.endsWith(".pack") || !names.has(`${stem}.idx`) || name.startsWith(".tmp-")) continue;
        this.hasPromisorPack ||= names.has(`${stem}.promisor`);
        const path = `${directory}/pack/${stem}`;
        const open = (): Pack =>
          new Pack(host, format, files.file(`${path}.pack`), new PackIndex(files.file(`${path}.idx`), format));
        found.set(path, this.#known.get(path) ?? open());
      }
      found.set(directory, this.#known.get(directory) ?? new LooseBackend(host, format, directory));
    }
    this.#known = found;
    return [...found.values()];
  }

  /** This folder, then its alternates and theirs, each once. */
  async #directories(): Promise<Iterable<string>> {
    const { fs, limits, warn } = this.host;
    const depths = new Map([[await canonicalPath(fs, this.path), -1]]);
    const named: string[] = [];
    for (const [directory, depth] of depths) {
      const listed = await readFile(this.host, `${directory}/info/alternates`);
      for (const line of [...(depth < 0 ? this.extraAlternates : []), ...(listed ? parseAlternates(listed) : [])]) {
        const alternate = await canonicalPath(fs, joinNative(directory, line));
        named.push(joinNative(directory, line));
        if (depths.has(alternate)) continue;
        enforce(limits, "maxAlternateDepth", depth + 1, `the nesting of alternates at ${directory}`);
        if ((await kindAt(fs, alternate)) === "directory") depths.set(alternate, depth + 1);
        else warn("BROKEN_ALTERNATE", `${directory}/info/alternates names a folder that does not exist`, [alternate]);
      }
    }
    this.alternates = named;
    return depths.keys();
  }
}

function parseAlternates(bytes: Uint8Array): string[] {
  return [...linesOf(asPlainUtf8(bytes))]
    .map(([line]) => trimEnd(line, "\r"))
    .filter((line) => line !== "" && !line.startsWith("#"))
    .map((line) => unquotePath(line)?.path ?? line);
}
