import { type Awaitable, andThen, orThrow } from "../lib/async.js";
import { NO_BYTES } from "../lib/bytes.js";
import { GitError, parsing, within } from "../lib/errors.js";
import type { Host } from "../lib/host.js";
import { enforce } from "../lib/limits.js";
import type { BufferPool } from "../lib/memory/buffer-pool.js";
import { checkId, HASHES, type ObjectFormat } from "../lib/object-id.js";
import type { Backend, Piece, ReadHints, StoredObject, StreamedObject } from "./backend.js";
import { BackendList } from "./backend-list.js";
import { hold, piecesOf, STREAM_ABOVE, sizeOf } from "./content.js";
import { wrongSize } from "./loose/loose-object.js";
import { type Commit, parseCommitAsText } from "./objects/commit.js";
import { type GitObject, idOf, type ObjectHeader, type ObjectType, objectHasher } from "./objects/object.js";
import { parseTag, type Tag } from "./objects/tag.js";
import { parseTree, type TreeEntry } from "./objects/tree.js";
import type { PackFiles } from "./pack/pack-files.js";

const MAX_REPLACE_DEPTH = 5;

interface ReadOptions extends Pick<ReadHints, "isLikelyBase"> {
  readonly streamAbove?: number;
  /** Reads a streamed copy to its end before accepting it. */
  readonly vet?: boolean;
  /** Whether a delta's base may come from another backend. Default true. */
  readonly rescue?: boolean;
  readonly pool?: BufferPool;
}

export interface ObjectSources {
  readonly host: Host;
  readonly format: ObjectFormat;
  readonly files: PackFiles;
  readonly backends: BackendList;
  /** From `refs/replace/`: the object to read in place of another. */
  readonly replacements?: ReadonlyMap<string, string>;
  /** Whether the config says that a remote holds back objects. */
  readonly partial?: boolean;
  /** Another reason why objects may be missing, and the way out. */
  readonly missingHint?: string;
}

/** Reads a repository's objects. Whatever is read is checked against its id, and replace refs apply as in git. */
export class ObjectDatabase {
  readonly host: Host;
  readonly format: ObjectFormat;
  readonly files: PackFiles;
  readonly backends: BackendList;
  readonly replacements: ObjectSources["replacements"];
  readonly partial: boolean;
  readonly #sources: ObjectSources;

  constructor(sources: ObjectSources) {
    this.host = sources.host;
    this.format = sources.format;
    this.files = sources.files;
    this.backends = sources.backends;
    this.replacements = sources.replacements;
    this.partial = sources.partial ?? false;
    this.#sources = sources;
  }

  /** The same objects as they are stored, whatever `refs/replace/` says. */
  unreplaced(): ObjectDatabase {
    return new ObjectDatabase({ ...this.#sources, replacements: undefined });
  }

  /** The same objects, and those of one more backend. */
  withBackend(backend: Backend): ObjectDatabase {
    const { directory, given } = this.backends;
    return new ObjectDatabase({ ...this.#sources, backends: new BackendList(directory, [backend, ...given]) });
  }

  async read(id: string): Promise<GitObject> {
    return this.#whole(id);
  }

  async header(id: string): Promise<ObjectHeader> {
    const actual = this.#replace(checkId(id, this.format));
    return (await this.#header(actual)) ?? this.#missing(actual);
  }

  async has(id: string): Promise<boolean> {
    return (await this.#header(checkId(id, this.format))) !== undefined;
  }

  async findByPrefix(prefix: string): Promise<string[]> {
    if (!/^[0-9a-f]{2,}$/i.test(prefix))
      throw new GitError("INVALID_ARGUMENT", `'${prefix}' is not the start of an id`);
    const ids = new Set<string>();
    for (const backend of await this.backends.rescan()) {
      for (const id of await backend.findByPrefix(prefix.toLowerCase())) ids.add(id);
    }
    return [...ids].sort();
  }

  async readTree(id: string): Promise<TreeEntry[]> {
    return this.readAs(id, "tree", parseTree);
  }

  async readCommit(id: string): Promise<Commit> {
    return this.readAs(id, "commit", parseCommitAsText);
  }

  async readTag(id: string): Promise<Tag> {
    return this.readAs(id, "tag", parseTag);
  }

  async readBlob(id: string): Promise<Uint8Array> {
    return this.readAs(id, "blob", (data) => data);
  }

  async *chunks(id: string): AsyncGenerator<Uint8Array> {
    const object = await this.load(checkId(id, this.format));
    for await (const { data } of piecesOf(object)) if (data.length > 0) yield data;
  }

  /** The object as storage has it, with its DEFLATE stream. A streamed one is checked as its last piece is read. */
  load(id: string, options: ReadOptions = {}): Awaitable<StoredObject> {
    const actual = this.#replace(id);
    return andThen(this.#find(actual, options), (object): StoredObject => {
      if ("data" in object) return object;
      const { type, size } = object;
      return { type, size, pieces: (): AsyncIterable<Piece> => this.#pieces(actual, size) };
    });
  }

  /** Reads one backend's copy and checks it. */
  readFrom(
    backend: Backend,
    id: string,
    { streamAbove = STREAM_ABOVE, vet, rescue = true, pool, isLikelyBase }: ReadOptions = {},
  ): Awaitable<StoredObject | undefined> {
    const { host, format } = this;
    const readElsewhere = (base: string): Promise<GitObject | undefined> => this.#readElsewhere(base, backend);
    return andThen(
      backend.read(id, { streamAbove, pool, isLikelyBase, readElsewhere: rescue ? readElsewhere : undefined }),
      (object) => {
        if (object && "data" in object) checkHash(idOf(host.codec, format, object.type, object.data), id);
        else if (object && vet) return this.#vetted(id, object);
        return object ?? undefined;
      },
    );
  }

  #find(id: string, options: ReadOptions): Awaitable<StoredObject> {
    const found = this.#ask(id, (backend) => this.readFrom(backend, id, options));
    return andThen(found, (object) => object ?? this.#builtIn(id) ?? this.#missing(id));
  }

  #ask<T>(id: string, ask: (backend: Backend) => Awaitable<T | undefined>): Awaitable<T | undefined> {
    this.files.checkOpen();
    return orThrow(
      () => this.backends.first(ask),
      (error) => within(`cannot read object ${id}`, error),
    );
  }

  async #readElsewhere(id: string, asker: Backend): Promise<GitObject | undefined> {
    const options = { streamAbove: Number.POSITIVE_INFINITY, rescue: false };
    try {
      const copy = await this.#ask(id, (backend) =>
        backend === asker ? undefined : this.readFrom(backend, id, options),
      );
      return copy && "data" in copy ? copy : undefined;
    } catch {
      return undefined;
    }
  }

  async #vetted(id: string, object: StreamedObject): Promise<StoredObject> {
    for await (const _ of this.#checked(id, object));
    return object;
  }

  /** Looks the object up again, since a repack may have moved it since its header was read. */
  async *#pieces(id: string, size: number): AsyncGenerator<Piece> {
    // Pieces that were handed out cannot be taken back, so a choice between copies is made before the first.
    let copies = 0;
    for (const backend of await this.backends.current()) copies += (await backend.findByPrefix(id)).length;
    const object = await this.#find(id, { streamAbove: 0, vet: copies > 1 });
    try {
      if (sizeOf(object) !== size) throw wrongSize(size, "fewer");
      yield* "data" in object ? [object] : this.#checked(id, object);
    } catch (error) {
      throw within(`cannot read object ${id}`, error);
    }
  }

  async *#checked(id: string, object: StreamedObject): AsyncGenerator<Piece> {
    const hasher = objectHasher(this.host.codec, this.format, object.type, object.size);
    let size = 0;
    for await (const piece of object.pieces()) {
      size += piece.data.length;
      if (size > object.size) throw wrongSize(object.size, "more");
      hasher.update(piece.data);
      yield piece;
    }
    if (size < object.size) throw wrongSize(object.size, "fewer");
    checkHash(hasher.digest(), id);
  }

  readAs<T>(
    id: string,
    wanted: ObjectType,
    parse: (data: Uint8Array, format: ObjectFormat) => T,
    isLikelyBase?: boolean,
  ): Awaitable<T> {
    return andThen(this.#whole(id, isLikelyBase), ({ type, data }) => {
      if (type !== wanted) throw wrongType(id, type, wanted);
      return parsing(`${type} ${id} is corrupt`, () => parse(data, this.format));
    });
  }

  #whole(id: string, isLikelyBase?: boolean): Awaitable<GitObject> {
    const { limits } = this.host;
    return andThen(
      this.load(checkId(id, this.format), { streamAbove: limits.maxObjectSize, isLikelyBase }),
      (object) => {
        enforce(limits, "maxObjectSize", sizeOf(object), `the size of object ${id}`);
        return andThen("data" in object ? object.data : hold(object), (data) => ({ type: object.type, data }));
      },
    );
  }

  #header(id: string): Awaitable<ObjectHeader | undefined> {
    this.files.checkOpen();
    const builtIn = this.#builtIn(id);
    return builtIn ? { type: builtIn.type, size: 0 } : this.#ask(id, (backend) => backend.header(id));
  }

  #builtIn(id: string): GitObject | undefined {
    const { emptyTree, emptyBlob } = HASHES[this.format];
    return id === emptyTree || id === emptyBlob
      ? { type: id === emptyTree ? "tree" : "blob", data: NO_BYTES }
      : undefined;
  }

  #replace(id: string): string {
    let actual = id;
    for (let depth = 0; depth < MAX_REPLACE_DEPTH; depth++) {
      const replacement = this.replacements?.get(actual);
      if (replacement === undefined) return actual;
      actual = replacement;
    }
    throw new GitError("CORRUPT_REF", `the replace refs for ${id} form a loop, or too long a chain`);
  }

  #missing(id: string): never {
    const partial = this.partial || this.backends.directory?.hasPromisorPack;
    const hint = partial ? "; this is a partial clone, so fetch it with git first" : (this.#sources.missingHint ?? "");
    throw new GitError("MISSING_OBJECT", `object ${id} is missing${hint}`);
  }
}

function checkHash(found: string, id: string): void {
  if (found !== id) throw new GitError("CORRUPT_OBJECT", `its content has another id, ${found}`);
}

export function wrongType(name: string, found: ObjectType, wanted: string): GitError {
  return new GitError("WRONG_OBJECT_TYPE", `${name} is a ${found}, not a ${wanted}`);
}
