import { hasCode } from "../../lib/errors.js";
import { Mode } from "../../lib/file-mode.js";
import type { Host } from "../../lib/host.js";
import type { ObjectFormat } from "../../lib/object-id.js";
import { HASHES } from "../../lib/object-id.js";
import type { Progress } from "../../lib/progress.js";
import { BackendList } from "../../odb/backend-list.js";
import { ObjectDatabase } from "../../odb/object-database.js";
import { ObjectDirectory } from "../../odb/object-directory.js";
import { Pack } from "../../odb/pack/pack.js";
import type { PackFiles } from "../../odb/pack/pack-files.js";
import { indexPack } from "../../odb/pack/store-pack.js";
import { peelTags } from "../../odb/peel.js";
import type { Session } from "../session.js";

/** The packs that have come from one remote, in a scratch folder or a cache. */
export class FetchedObjects {
  /** Reads what is here, and never fetches. */
  readonly objects: ObjectDatabase;

  constructor(
    private readonly session: Session,
    host: Host,
    format: ObjectFormat,
    files: PackFiles,
    folder: string,
  ) {
    const directory = new ObjectDirectory(host, files, format, folder);
    this.objects = new ObjectDatabase({ host, format, files, backends: new BackendList(directory, []) });
  }

  async receive(pack: AsyncIterable<Uint8Array>, signal: AbortSignal | undefined): Promise<void> {
    const onProgress = (progress: Progress): void => this.session.report("indexing", "Checking objects", progress);
    await indexPack(this.objects, pack, { signal, onProgress });
  }

  async has(id: string): Promise<boolean> {
    return (await this.missing([id])).length === 0;
  }

  /** It asks the packs' indexes alone, since a miss in the database would look at the folder again each time. */
  async missing(ids: Iterable<string>): Promise<string[]> {
    const { emptyBlob, emptyTree } = HASHES[this.objects.format];
    let left = [...new Set(ids)].filter((id) => id !== emptyBlob && id !== emptyTree);
    for (const pack of await this.objects.backends.current()) {
      if (!(pack instanceof Pack)) continue;
      const absent: string[] = [];
      for (const id of left) if ((await pack.findByPrefix(id)).length === 0) absent.push(id);
      left = absent;
    }
    return left;
  }

  /** Whether these objects are here, with every commit behind them. */
  async hasHistoryOf(tips: readonly string[]): Promise<boolean> {
    const { objects } = this;
    const commits = new Set<string>();
    try {
      for (const tip of tips) {
        const { id, type } = await peelTags(objects, tip);
        if (type === "commit") commits.add(id);
      }
      for (const id of commits) for (const parent of (await objects.readCommit(id)).parents) commits.add(parent);
      return true;
    } catch (error) {
      if (hasCode(error, "MISSING_OBJECT")) return false;
      throw error;
    }
  }

  /** The blobs that `wanted` takes by name under a tag, a commit or a tree. `undefined` if a tree is not here. */
  async blobsUnder(start: string, wanted: (name: string) => boolean): Promise<Set<string> | undefined> {
    const { objects } = this;
    const blobs = new Set<string>();
    try {
      const { id, type } = await peelTags(objects, start);
      const trees = new Set(type === "blob" ? [] : [type === "commit" ? (await objects.readCommit(id)).tree : id]);
      for (const tree of trees) {
        for (const { name, mode, id: child } of await objects.readTree(tree)) {
          if (mode === Mode.tree) trees.add(child);
          else if (mode !== Mode.gitlink && wanted(name)) blobs.add(child);
        }
      }
      return blobs;
    } catch (error) {
      if (hasCode(error, "MISSING_OBJECT")) return undefined;
      throw error;
    }
  }
}
