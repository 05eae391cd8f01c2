import type { Awaitable } from "../../lib/async.js";
import { hasCode, within } from "../../lib/errors.js";
import { isRegular, Mode } from "../../lib/file-mode.js";
import { enforce } from "../../lib/limits.js";
import type { Backend } from "../../odb/backend.js";
import { type Content, hold, sizeOf } from "../../odb/content.js";
import { wrongType } from "../../odb/object-database.js";
import { expectListing, readListing } from "../../odb/pack/bulk/read-listing.js";
import { Pack } from "../../odb/pack/pack.js";
import type { LfsObject } from "../../repo/origin.js";
import { changesOnCheckout } from "../convert/conversion.js";
import { type LfsPointer, parseLfsPointer } from "../convert/lfs-pointer.js";
import { lfsPath, lfsStores, storedLfsContent } from "../convert/lfs-store.js";
import { AttributeLookup } from "../rules/attribute-lookup.js";
import type { AttributeFile, Attributes } from "../rules/attributes.js";
import type { WorkTree } from "../work-tree.js";
import type { Target, TargetFile } from "./target.js";

/** Puts LFS objects into the repository's own store. Those that it leaves out are checked out as pointers. */
export type FetchLfs = (missing: readonly LfsObject[]) => Promise<void>;

/** Turns blobs into what the working tree is to hold. */
export class FileSource {
  readonly #attributes: AttributeLookup;
  /** What `prepare` found, by path. */
  readonly #prepared = new Map<string, Attributes>();
  readonly #unfiltered = new Set<string>();
  readonly #pointers = new Set<string>();

  /** Attribute files come from `target`, or else from the working tree unless they are `leaving` it. */
  constructor(
    private readonly tree: WorkTree,
    private readonly target: Target,
    private readonly leaving: ReadonlySet<string>,
  ) {
    this.#attributes = new AttributeLookup(tree.repo, (name) => this.#attributeFile(name));
  }

  /** Before anything is written: fails for a blob that is missing, reads the attributes, and asks for LFS content. */
  async prepare(files: readonly TargetFile[], fetchLfs: FetchLfs | undefined): Promise<void> {
    const { objects, context } = this.tree.repo;
    expectListing(context, files.length);
    const backends = await objects.backends.current();
    const missing = new Map<string, LfsObject>();
    for (const { path, mode, id } of files) {
      if (!(await isListed(backends, id))) await this.#load(path, id);
      if (!isRegular(mode)) continue;
      const attributes = await this.#attributes.of(path);
      this.#prepared.set(path, attributes);
      const isLfs = attributes.get("filter") === "lfs";
      const pointer = isLfs && fetchLfs ? pointerIn(await this.#load(path, id)) : undefined;
      if (pointer && !pointer.hasExtensions && pointer.size > 0 && !(await this.#isStored(pointer)))
        missing.set(pointer.oid, { oid: pointer.oid, size: pointer.size });
    }
    if (missing.size > 0) await fetchLfs?.([...missing.values()]);
  }

  /** For each file in turn, its blob if that could be read in bulk. */
  readAhead(files: readonly TargetFile[], pace: () => Awaitable<void>): AsyncIterable<(Content | undefined)[]> {
    const { objects } = this.tree.repo;
    const requests = files.map(({ id, mode }) => (mode === Mode.gitlink ? { id } : { id, objects }));
    return readListing(requests, { pace }) as AsyncIterable<(Content | undefined)[]>;
  }

  async contentOf({ path, mode, id }: TargetFile, read?: Content): Promise<Content> {
    const { converter, repo } = this.tree;
    const blob = read ?? (await this.#load(path, id));
    if (!isRegular(mode)) return blob;
    const conversion = converter.conversionOf(this.#prepared.get(path) ?? (await this.#attributes.of(path)));
    const pointer = conversion.filter === "lfs" ? pointerIn(blob) : undefined;
    if (pointer) return (await this.#lfsContent(path, pointer)) ?? blob;
    if (conversion.filter !== "lfs" && converter.needsDriver(conversion, "smudge")) this.#unfiltered.add(path);
    if (!changesOnCheckout(conversion)) return blob;
    enforce(repo.context.limits, "maxObjectSize", sizeOf(blob), `the size of '${path}', which has to be converted,`);
    return { data: converter.toWorkTree(path, await hold(blob), id, conversion) };
  }

  warn(): void {
    const { warn } = this.tree.repo.context;
    if (this.#unfiltered.size > 0)
      warn("FILTER_NOT_RUN", "filter drivers are never run, so these are written as committed", [...this.#unfiltered]);
    if (this.#pointers.size > 0)
      warn("LFS_POINTERS", "Git LFS pointers were written, for want of sound content here", [...this.#pointers]);
  }

  async #load(path: string, id: string): Promise<Content> {
    try {
      const object = await this.tree.repo.objects.load(id);
      if (object.type !== "blob") throw wrongType(`object ${id}`, object.type, "blob");
      return object;
    } catch (error) {
      throw within(path, error);
    }
  }

  async #lfsContent(path: string, pointer: LfsPointer): Promise<Content | undefined> {
    const { repo } = this.tree;
    if (pointer.size === 0) return { data: new Uint8Array(0) };
    try {
      const content = pointer.hasExtensions
        ? undefined
        : await storedLfsContent(repo.context, lfsStores(repo), pointer);
      if (content) return content;
    } catch (error) {
      if (!hasCode(error, "CORRUPT_OBJECT")) throw within(path, error);
    }
    this.#pointers.add(path);
    return undefined;
  }

  async #isStored({ oid, size }: LfsObject): Promise<boolean> {
    const { repo } = this.tree;
    for (const store of lfsStores(repo))
      if ((await repo.context.fs.stat(lfsPath(store, oid)))?.size === size) return true;
    return false;
  }

  async #attributeFile(name: string): Promise<AttributeFile> {
    const file = this.target.get(name);
    if (file && isRegular(file.mode))
      return { name, bytes: await this.tree.repo.objects.readBlob(file.id), inTree: true };
    return file || this.leaving.has(name) ? { name, bytes: undefined } : this.tree.ruleFile(name, () => true);
  }
}

/** Cheaper than `has`, which follows a delta's chain to learn the type. */
async function isListed(backends: readonly Backend[], id: string): Promise<boolean> {
  for (const backend of backends) {
    const isThere = backend instanceof Pack ? await backend.lists(id) : (await backend.findByPrefix(id)).length > 0;
    if (isThere) return true;
  }
  return false;
}

function pointerIn(blob: Content): LfsPointer | undefined {
  return "data" in blob ? parseLfsPointer(blob.data) : undefined;
}
