import type { Bytes } from "../lib/bytes.js";
import { unshared } from "../lib/bytes.js";
import { toReadableStream } from "../lib/streams.js";
import type { ObjectDatabase } from "../odb/object-database.js";
import type { Commit } from "../odb/objects/commit.js";
import type { ObjectHeader, ObjectType } from "../odb/objects/object.js";
import type { Tag } from "../odb/objects/tag.js";
import type { TreeEntry } from "../odb/objects/tree.js";
import { writeObject } from "../odb/write-object.js";
import type { Repo } from "../repo/repo.js";
import { runWrite } from "./running-writes.js";

/** A repository's objects. Whatever is read is checked against its id, and replace refs apply as in git. */
export class ObjectStore {
  readonly #repo: Repo;
  readonly #objects: ObjectDatabase;

  /** @internal */
  constructor(repo: Repo) {
    this.#repo = repo;
    this.#objects = repo.objects;
  }

  /** Reads a whole object. Fails with `MISSING_OBJECT` if there is none. */
  async read(id: string): Promise<{ readonly type: ObjectType; readonly data: Bytes }> {
    const { type, data } = await this.#objects.read(id);
    return { type, data: unshared(data) };
  }

  /** An object's type and size, without reading its content. */
  header(id: string): Promise<ObjectHeader> {
    return this.#objects.header(id);
  }

  /** An object's content as a stream, in bounded memory unless it is stored as a delta. Damage errors the stream. */
  stream(id: string): ReadableStream<Bytes> {
    return toReadableStream(this.#objects.chunks(id));
  }

  /** Whether the object is there. */
  has(id: string): Promise<boolean> {
    return this.#objects.has(id);
  }

  /** Stores an object, unless it is there already, and returns its id. A tree, commit or tag must parse. */
  write(type: ObjectType, data: Uint8Array): Promise<string> {
    return runWrite(this.#repo, ({ objects }) => writeObject(objects, type, data));
  }

  /** Every id that starts with two or more hex digits, in order. */
  findByPrefix(prefix: string): Promise<string[]> {
    return this.#objects.findByPrefix(prefix);
  }

  /** Reads and parses a tree. */
  readTree(id: string): Promise<TreeEntry[]> {
    return this.#objects.readTree(id);
  }

  /** Reads and parses a commit, converting its text from the encoding that it declares. */
  readCommit(id: string): Promise<Commit> {
    return this.#objects.readCommit(id);
  }

  /** Reads and parses an annotated tag. */
  readTag(id: string): Promise<Tag> {
    return this.#objects.readTag(id);
  }
}
