import type { CommitFormatter } from "../../history/pretty/commit-formatter.js";
import { type Awaitable, andThen } from "../../lib/async.js";
import { Mode } from "../../lib/file-mode.js";
import { enforce } from "../../lib/limits.js";
import type { BufferPool } from "../../lib/memory/buffer-pool.js";
import { decodeText, encodeText } from "../../lib/text.js";
import type { Piece, StoredObject } from "../../odb/backend.js";
import { type Content, hold, sizeOf } from "../../odb/content.js";
import { type ObjectDatabase, wrongType } from "../../odb/object-database.js";
import { idOf } from "../../odb/objects/object.js";
import { idIn, type TreeItem } from "../../odb/objects/tree.js";
import type { LfsSupply } from "../../repo/origin.js";
import type { Repo } from "../../repo/repo.js";
import { type Conversion, Converter, changesOnCheckout } from "../../worktree/convert/conversion.js";
import type { LfsPointer } from "../../worktree/convert/lfs-pointer.js";
import { parseLfsPointer } from "../../worktree/convert/lfs-pointer.js";
import { lfsContent } from "../../worktree/convert/lfs-store.js";
import type { Attributes } from "../../worktree/rules/attributes.js";
import { type BinaryVerdict, bigFileThreshold, binaryVerdict } from "../../worktree/rules/diff-drivers.js";
import type { Entry } from "../entry.js";

export function loadBlob(repo: Repo, id: string, pool: BufferPool | undefined): Awaitable<StoredObject> {
  return andThen(repo.objects.load(id, { pool }), (object) => {
    if (object.type !== "blob") throw wrongType(`object ${id}`, object.type, "blob");
    return object;
  });
}

/** The files whose content is not what a checkout would give, gathered for one warning each. */
export interface Unconverted {
  readonly filtered: string[];
  readonly pointers: string[];
}

export interface TransformSettings {
  /** Supplies objects, attributes and conversions. */
  readonly view: Repo;
  /** Whose LFS store replaces pointers, if they are to be replaced. */
  readonly lfsStore: Repo | undefined;
  /** Whether attributes above the archived tree may be out of sight, so that a pointer counts without `filter=lfs`. */
  readonly lacksAttributes: boolean;
  /** Only a commit has something to substitute. */
  readonly formatter: (() => Promise<CommitFormatter>) | undefined;
  readonly unconverted: Unconverted;
}

/** What one set of attributes means for a file. */
interface Treatment {
  readonly transform: BlobTransform;
  readonly attributes: Attributes;
  readonly conversion: Conversion;
  readonly mayBePointer: boolean;
  readonly lacksDriver: boolean;
  readonly substitution: TransformSettings["formatter"];
  /** Whether the blob is the file, and need not be looked at. */
  readonly isVerbatim: boolean;
  readonly isBinary: boolean | undefined;
}

/** Turns the blobs of one repository into file content, as their attributes say. */
export class BlobTransform {
  /** Where LFS content comes from, if not from a local store. */
  lfsSupply: LfsSupply | undefined;
  /** Kept only where they have to be fetched first. */
  readonly #listed: BlobEntry[] = [];
  readonly #converter: Converter;
  readonly objects: ObjectDatabase;
  readonly #isBinary: BinaryVerdict;
  readonly #bigFileThreshold: number;
  readonly #treatments = new WeakMap<Attributes, Treatment>();

  constructor(readonly settings: TransformSettings) {
    this.objects = settings.view.objects;
    this.#converter = new Converter(settings.view);
    this.#isBinary = binaryVerdict(settings.view.config);
    this.#bigFileThreshold = bigFileThreshold(settings.view.config);
  }

  entry(path: string, { mode, idBytes, idAt }: TreeItem, attributes: Attributes): Entry {
    const entry = new BlobEntry(path, mode, idBytes, idAt, this.treatmentOf(attributes));
    if (this.settings.view.origin?.server) this.#listed.push(entry);
    return entry;
  }

  listedIds(): string[] {
    return this.#listed.map(({ id }) => id);
  }

  /** The LFS pointers among the listed files, in their order. */
  async pointers(): Promise<LfsPointer[]> {
    const { objects } = this.settings.view;
    const found: LfsPointer[] = [];
    for (const { id, mode, treatment } of this.#listed) {
      if (mode === Mode.symlink || !treatment.mayBePointer) continue;
      const blob = await objects.load(id, { streamAbove: 2 ** 16 });
      const pointer = "data" in blob && parseLfsPointer(blob.data);
      if (pointer) found.push(pointer);
    }
    return found;
  }

  load(entry: BlobEntry, pool: BufferPool | undefined, read: Piece | undefined): Awaitable<Content> {
    if (read) return this.#transform(entry, read);
    return andThen(loadBlob(this.settings.view, entry.id, pool), (blob) => this.#transform(entry, blob));
  }

  treatmentOf(attributes: Attributes): Treatment {
    const known = this.#treatments.get(attributes);
    if (known) return known;
    const conversion = this.#converter.conversionOf(attributes);
    const mayBePointer =
      attributes.get("filter") === "lfs" || (this.settings.lacksAttributes && !attributes.has("filter"));
    const lacksDriver = !mayBePointer && this.#converter.needsDriver(conversion, "smudge");
    const substitution = attributes.get("export-subst") === true ? this.settings.formatter : undefined;
    const isVerbatim = !(mayBePointer || lacksDriver || substitution || changesOnCheckout(conversion));
    const isBinary = this.#isBinary(attributes.get("diff"));
    const made = {
      transform: this,
      attributes,
      conversion,
      mayBePointer,
      lacksDriver,
      substitution,
      isVerbatim,
      isBinary,
    };
    this.#treatments.set(attributes, made);
    return made;
  }

  #transform(entry: BlobEntry, blob: Content): Awaitable<Content> {
    const { lfsStore, unconverted } = this.settings;
    const { mode, path } = entry;
    if (mode === Mode.symlink) return blob;
    const { conversion, mayBePointer, lacksDriver, substitution } = entry.treatment;
    if (mayBePointer) {
      const pointer = "data" in blob ? parseLfsPointer(blob.data) : undefined;
      if (pointer && lfsStore) return lfsContent(lfsStore, pointer, this.lfsSupply);
      if (pointer) unconverted.pointers.push(path);
    } else if (lacksDriver) unconverted.filtered.push(path);
    const changes = substitution || (changesOnCheckout(conversion) && sizeOf(blob) <= this.#bigFileThreshold);
    return changes ? this.#convert(entry, blob, conversion, substitution) : blob;
  }

  async #convert(
    { id, path }: BlobEntry,
    blob: Content,
    conversion: Conversion,
    formatter: TransformSettings["formatter"],
  ): Promise<Content> {
    const { view } = this.settings;
    enforce(view.context.limits, "maxObjectSize", sizeOf(blob), "the size of a file to convert");
    const stored = await hold(blob);
    // A replace ref makes the content that of another id.
    const actualId = conversion.ident ? idOf(view.context.codec, view.objectFormat, "blob", stored) : id;
    const converted = this.#converter.toWorkTree(path, stored, actualId, conversion);
    const data = formatter ? encodeText(await (await formatter()).substitute(decodeText(converted))) : converted;
    return data === stored && "data" in blob ? blob : { data };
  }
}

/** A file or a symlink of an archived tree. A class, since a closure for each of millions would cost memory. */
export class BlobEntry implements Entry {
  constructor(
    readonly path: string,
    readonly mode: number,
    readonly idBytes: Uint8Array,
    readonly idAt: number,
    readonly treatment: Treatment,
  ) {}

  get id(): string {
    return idIn(this.idBytes, this.idAt, this.objects.format);
  }

  get isBinary(): boolean | undefined {
    return this.treatment.isBinary;
  }

  get objects(): ObjectDatabase {
    return this.treatment.transform.objects;
  }

  get isVerbatim(): boolean {
    return this.mode !== Mode.symlink && this.treatment.isVerbatim;
  }

  load(pool?: BufferPool, blob?: Piece): Awaitable<Content> {
    return this.treatment.transform.load(this, pool, blob);
  }
}
