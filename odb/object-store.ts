import { type Awaitable, andThen, orThrow } from "../lib/async.js";
import type { BufferPool } from "../lib/buffer-pool.js";
import { type Bytes, NO_BYTES, unshared } from "../lib/bytes.js";
import { GitError, parsing, within } from "../lib/errors.js";
import type { Host } from "../lib/host.js";
import { enforce } from "../lib/limits.js";
import { checkId, HASHES, type ObjectFormat } from "../lib/object-id.js";
import { toReadableStream } from "../lib/streams.js";
import type { Backend, Piece, StoredObject, StreamedObject } from "./backend.js";
import type { BackendList } from "./backend-list.js";
import { type Commit, parseCommitAsText } from "./commit.js";
import { hold, piecesOf, STREAM_ABOVE, sizeOf } from "./content.js";
import { wrongSize } from "./loose-object.js";
import { type GitObject, idOf, type ObjectHeader, type ObjectType, objectHasher } from "./object.js";
import type { PackFiles } from "./pack-files.js";
import { parseTag, type Tag } from "./tag.js";
import { parseTree, type TreeEntry } from "./tree.js";

const MAX_REPLACE_DEPTH = 5;

interface ReadOptions {
  readonly streamAbove?: number;
  /** Reads a streamed copy to its end before accepting it. */
  readonly vet?: boolean;
  /** Whether a delta's base may come from another backend. Default true. */
  readonly rescue?: boolean;
  readonly pool?: BufferPool;
}

export interface ObjectStoreParts {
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

/** A repository's objects. Whatever is read is checked against its id, and replace refs apply as in git. */
export class ObjectStore {
  readonly #parts: ObjectStoreParts;

  /** @internal */
  constructor(parts: ObjectStoreParts) {
    this.#parts = parts;
  }

  /** @internal */
  get parts(): ObjectStoreParts {
    return this.#parts;
  }

  /** Reads a whole object. Fails with `MISSING_OBJECT` if there is none. */
  async read(id: string): Promise<{ readonly type: ObjectType; readonly data: Bytes }> {
    const { type, data } = await this.#whole(id);
    return { type, data: unshared(data) };
  }

  /** An object's type and size, without reading its content. */
  async header(id: string): Promise<ObjectHeader> {
    const actual = this.#replace(checkId(id, this.#parts.format));
    return (await this.#header(actual)) ?? this.#missing(actual);
  }

  /** An object's content as a stream, in bounded memory unless it is stored as a delta. Damage errors the stream. */
  stream(id: string): ReadableStream<Bytes> {
    return toReadableStream(this.chunks(id));
  }

  /** Whether the object is there. */
  async has(id: string): Promise<boolean> {
    return (await this.#header(checkId(id, this.#parts.format))) !== undefined;
  }

  /** Stores an object, unless it is there already, and returns its id. A tree, commit or tag must parse. */
  async write(type: ObjectType, data: Uint8Array): Promise<string> {
    return (await import("./write-object.js")).writeObject(this, type, data);
  }

  /** Every id that starts with two or more hex digits, in order. */
  async findByPrefix(prefix: string): Promise<string[]> {
    if (!/^[0-9a-f]{2,}$/i.test(prefix))
      throw new GitError("INVALID_ARGUMENT", `'${prefix}' is not the start of an id`);
    const ids = new Set<string>();
    for (const backend of await this.#parts.backends.rescan()) {
      for (const id of await backend.findByPrefix(prefix.toLowerCase())) ids.add(id);
    }
    return [...ids].sort();
  }

  /** Reads and parses a tree. */
  async readTree(id: string): Promise<TreeEntry[]> {
    return this.readAs(id, "tree", parseTree);
  }

  /** Reads and parses a commit, converting its text from the encoding that it declares. */
  async readCommit(id: string): Promise<Commit> {
    return this.readAs(id, "commit", parseCommitAsText);
  }

  /** Reads and parses an annotated tag. */
  async readTag(id: string): Promise<Tag> {
    return this.readAs(id, "tag", parseTag);
  }

  /** @internal */
  async readBlob(id: string): Promise<Uint8Array> {
    return this.readAs(id, "blob", (data) => data);
  }

  /** @internal */
  async *chunks(id: string): AsyncGenerator<Uint8Array> {
    const object = await this.load(checkId(id, this.#parts.format));
    for await (const { data } of piecesOf(object)) if (data.length > 0) yield data;
  }

  /**
   * The object as storage has it, with its DEFLATE stream. A streamed one is checked as its last piece is read.
   * @internal
   */
  load(id: string, options: ReadOptions = {}): Awaitable<StoredObject> {
    const actual = this.#replace(id);
    return andThen(this.#find(actual, options), (object): StoredObject => {
      if ("data" in object) return object;
      const { type, size } = object;
      return { type, size, pieces: (): AsyncIterable<Piece> => this.#pieces(actual, size) };
    });
  }

  /**
   * The same objects as they are stored, whatever `refs/replace/` says.
   * @internal
   */
  unreplaced(): ObjectStore {
    return new ObjectStore({ ...this.#parts, replacements: undefined });
  }

  /**
   * Reads one backend's copy and checks it.
   * @internal
   */
  readFrom(
    backend: Backend,
    id: string,
    { streamAbove = STREAM_ABOVE, vet, rescue = true, pool }: ReadOptions = {},
  ): Awaitable<StoredObject | undefined> {
    const { host, format } = this.#parts;
    const readElsewhere = (base: string): Promise<GitObject | undefined> => this.#readElsewhere(base, backend);
    return andThen(
      backend.read(id, { streamAbove, pool, readElsewhere: rescue ? readElsewhere : undefined }),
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
    this.#parts.files.checkOpen();
    return orThrow(
      () => this.#parts.backends.first(ask),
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
    for (const backend of await this.#parts.backends.current()) copies += (await backend.findByPrefix(id)).length;
    const object = await this.#find(id, { streamAbove: 0, vet: copies > 1 });
    try {
      if (sizeOf(object) !== size) throw wrongSize(size, "fewer");
      yield* "data" in object ? [object] : this.#checked(id, object);
    } catch (error) {
      throw within(`cannot read object ${id}`, error);
    }
  }

  async *#checked(id: string, object: StreamedObject): AsyncGenerator<Piece> {
    const hasher = objectHasher(this.#parts.host.codec, this.#parts.format, object.type, object.size);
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

  /** @internal */
  readAs<T>(id: string, wanted: ObjectType, parse: (data: Uint8Array, format: ObjectFormat) => T): Awaitable<T> {
    return andThen(this.#whole(id), ({ type, data }) => {
      if (type !== wanted) throw wrongType(id, type, wanted);
      return parsing(`${type} ${id} is corrupt`, () => parse(data, this.#parts.format));
    });
  }

  #whole(id: string): Awaitable<GitObject> {
    const { limits } = this.#parts.host;
    return andThen(this.load(checkId(id, this.#parts.format), { streamAbove: limits.maxObjectSize }), (object) => {
      enforce(limits, "maxObjectSize", sizeOf(object), `the size of object ${id}`);
      return andThen("data" in object ? object.data : hold(object), (data) => ({ type: object.type, data }));
    });
  }

  #header(id: string): Awaitable<ObjectHeader | undefined> {
    this.#parts.files.checkOpen();
    const builtIn = this.#builtIn(id);
    return builtIn ? { type: builtIn.type, size: 0 } : this.#ask(id, (backend) => backend.header(id));
  }

  #builtIn(id: string): GitObject | undefined {
    const { emptyTree, emptyBlob } = HASHES[this.#parts.format];
    return id === emptyTree || id === emptyBlob
      ? { type: id === emptyTree ? "tree" : "blob", data: NO_BYTES }
      : undefined;
  }

  #replace(id: string): string {
    let actual = id;
    for (let depth = 0; depth < MAX_REPLACE_DEPTH; depth++) {
      const replacement = this.#parts.replacements?.get(actual);
      if (replacement === undefined) return actual;
      actual = replacement;
    }
    throw new GitError("CORRUPT_REF", `the replace refs for ${id} form a loop, or too long a chain`);
  }

  #missing(id: string): never {
    const partial = this.#parts.partial || this.#parts.backends.directory?.hasPromisorPack;
    const hint = partial ? "; this is a partial clone, so fetch it with git first" : (this.#parts.missingHint ?? "");
    throw new GitError("MISSING_OBJECT", `object ${id} is missing${hint}`);
  }
}

function checkHash(found: string, id: string): void {
  if (found !== id) throw new GitError("CORRUPT_OBJECT", `its content has another id, ${found}`);
}

export function wrongType(name: string, found: ObjectType, wanted: string): GitError {
  return new GitError("WRONG_OBJECT_TYPE", `${name} is a ${found}, not a ${wanted}`);
}
