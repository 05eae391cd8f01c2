import type { BufferPool } from "../../lib/buffer-pool.js";
import { ByteCache } from "../../lib/byte-cache.js";
import { Mode } from "../../lib/file-mode.js";
import { enforce } from "../../lib/limits.js";
import { decodeText, encodeText } from "../../lib/text.js";
import type { Piece, StoredObject } from "../../odb/backend.js";
import { type Content, hold, sizeOf } from "../../odb/content.js";
import { idOf } from "../../odb/object.js";
import { wrongType } from "../../odb/object-store.js";
import type { CommitFormatter } from "../../repo/pretty/commit-formatter.js";
import type { Repository } from "../../repo/repository.js";
import type { Attributes } from "../../worktree/attributes.js";
import { Converter, changesOnCheckout } from "../../worktree/conversion.js";
import { parseLfsPointer } from "../../worktree/lfs-pointer.js";
import type { Entry } from "../entry.js";

/** Git archives a larger blob as it is stored. */
const BIG_FILE_THRESHOLD = 512 * 2 ** 20;
const SMALL_BLOB = 8 * 1024;
const SMALL_BLOBS_CACHE = 4 * 2 ** 20;

export async function loadBlob(repo: Repository, id: string, pool: BufferPool | undefined): Promise<StoredObject> {
  const object = await repo.objects.load(id, { pool });
  if (object.type !== "blob") throw wrongType(`object ${id}`, object.type, "blob");
  return object;
}

/** The files whose content is not what a checkout would give, gathered for one warning each. */
export interface Unconverted {
  readonly filtered: string[];
  readonly pointers: string[];
}

export interface TransformSettings {
  /** Supplies objects, attributes and conversions. */
  readonly view: Repository;
  /** Whose LFS store replaces pointers, if they are to be replaced. */
  readonly lfsStore: Repository | undefined;
  /** Whether attributes above the archived tree may be out of sight, so that a pointer counts without `filter=lfs`. */
  readonly lacksAttributes: boolean;
  /** Only a commit has something to substitute. */
  readonly formatter: (() => Promise<CommitFormatter>) | undefined;
  readonly unconverted: Unconverted;
}

/** Turns the blobs of one repository into file content, as their attributes say. */
export class BlobTransform {
  readonly #converter: Converter;
  /** Real trees repeat small files often: licences, fixtures, empty modules. */
  readonly #small = new ByteCache<string, Piece>(SMALL_BLOBS_CACHE, ({ data }) => 2 * data.length);
  /** The ids met so far, needed only until the listing is done. */
  readonly #listed = new Set<string>();
  readonly #repeated = new Set<string>();
  readonly #bigFileThreshold: number;

  constructor(private readonly settings: TransformSettings) {
    this.#converter = new Converter(settings.view);
    this.#bigFileThreshold = settings.view.config.getNumber("core.bigFileThreshold") ?? BIG_FILE_THRESHOLD;
  }

  entry(path: string, mode: number, id: string, attributes: Attributes): Entry {
    (this.#listed.has(id) ? this.#repeated : this.#listed).add(id);
    return new BlobEntry(path, mode, id, attributes, this);
  }

  async load({ id, mode, path, attributes }: BlobEntry, pool: BufferPool | undefined): Promise<Content> {
    const { view, lfsStore, lacksAttributes, formatter, unconverted } = this.settings;
    if (this.#listed.size > 0) this.#listed.clear();
    const blob = this.#repeated.has(id)
      ? (this.#small.get(id) ?? this.#remember(id, await loadBlob(view, id, pool)))
      : await loadBlob(view, id, pool);
    if (mode === Mode.symlink) return blob;
    const conversion = this.#converter.conversionOf(attributes);
    if (conversion.filter === "lfs" || (lacksAttributes && !attributes.has("filter"))) {
      const pointer = "data" in blob ? parseLfsPointer(blob.data) : undefined;
      if (pointer && lfsStore) return (await import("./lfs.js")).lfsContent(lfsStore, pointer);
      if (pointer) unconverted.pointers.push(path);
    } else if (this.#converter.needsDriver(conversion, "smudge")) unconverted.filtered.push(path);

    const substitutes = formatter !== undefined && attributes.get("export-subst") === true;
    if (!substitutes && (!changesOnCheckout(conversion) || sizeOf(blob) > this.#bigFileThreshold)) return blob;
    enforce(view.context.limits, "maxObjectSize", sizeOf(blob), "the size of a file to convert");
    const stored = await hold(blob);
    // A replace ref makes the content that of another id.
    const actualId = conversion.ident ? idOf(view.context.codec, view.objectFormat, "blob", stored) : id;
    const converted = await this.#converter.toWorkTree(path, stored, actualId, conversion);
    const data = substitutes ? encodeText(await (await formatter()).substitute(decodeText(converted))) : converted;
    return data === stored && "data" in blob ? blob : { data };
  }

  #remember(id: string, blob: StoredObject): Content {
    // A copy, since a view would keep a whole window of the pack alive.
    if ("data" in blob && blob.data.length <= SMALL_BLOB)
      this.#small.set(id, { data: blob.data, deflated: blob.deflated?.slice() });
    return blob;
  }
}

/** A file or a symlink of an archived tree. A class, since a closure for each of millions would cost memory. */
class BlobEntry implements Entry {
  constructor(
    readonly path: string,
    readonly mode: number,
    readonly id: string,
    readonly attributes: Attributes,
    private readonly transform: BlobTransform,
  ) {}

  get isBinary(): boolean | undefined {
    const diff = this.attributes.get("diff");
    return typeof diff === "boolean" ? !diff : undefined;
  }

  load(pool?: BufferPool): Promise<Content> {
    return this.transform.load(this, pool);
  }
}
