import { concat, NO_BYTES } from "../../lib/bytes.js";
import { inflatePieces } from "../../lib/codec/codec.js";
import { GitError, within } from "../../lib/errors.js";
import { type OpenFile, readChunks } from "../../lib/fs/file-system.js";
import type { Host } from "../../lib/host.js";
import { isId, type ObjectFormat } from "../../lib/object-id.js";
import { type Backend, LOOSE_PRIORITY, type Piece, type ReadHints, type StoredObject } from "../backend.js";
import type { ObjectHeader } from "../objects/object.js";
import { inflateLooseObject, LONGEST_HEADER, type LooseHeader, PEEK_SIZE, parseLooseHeader } from "./loose-object.js";

/** A file up to this size is read in one step, before its header is known. */
const SMALL_FILE = 256 * 1024;

export function loosePath(directory: string, id: string): string {
  return `${directory}/${id.slice(0, 2)}/${id.slice(2)}`;
}

/** The one-file-for-each-object part of an object directory. */
export class LooseBackend implements Backend {
  readonly priority: number = LOOSE_PRIORITY;

  constructor(
    readonly host: Host,
    private readonly format: ObjectFormat,
    readonly directory: string,
  ) {}

  pathOf(id: string): string {
    return loosePath(this.directory, id);
  }

  read(id: string, { streamAbove }: ReadHints): Promise<StoredObject | undefined> {
    return this.#withFile(id, async (file) => {
      const fileSize = file.stat.size;
      const start = await file.read(0, Math.min(fileSize, SMALL_FILE));
      const header = await this.#header(file, start);
      const { type, size } = header;
      // A file much larger than its content is damaged or crafted, and streaming finds that out in little memory.
      if (size > streamAbove || fileSize > 2 * size + SMALL_FILE) {
        return { type, size, pieces: () => this.#pieces(id, header) };
      }
      const whole = fileSize > SMALL_FILE ? await file.read(0, fileSize) : start;
      return inflateLooseObject(this.host.codec, this.host.limits, whole, header);
    });
  }

  header(id: string): Promise<ObjectHeader | undefined> {
    return this.#withFile(id, async (file) => {
      const { type, size } = await this.#header(file, await file.read(0, Math.min(file.stat.size, PEEK_SIZE)));
      return { type, size };
    });
  }

  async findByPrefix(prefix: string): Promise<string[]> {
    const folder = prefix.slice(0, 2);
    const names = (await this.host.fs.readDirectory(`${this.directory}/${folder}`)) ?? [];
    return names.map(({ name }) => folder + name).filter((id) => id.startsWith(prefix) && isId(id, this.format));
  }

  async #header(file: OpenFile, start: Uint8Array): Promise<LooseHeader> {
    const { codec } = this.host;
    let inflated = start.length > 0 ? codec.peek(start.subarray(0, PEEK_SIZE)) : NO_BYTES;
    if (!inflated.includes(0) && file.stat.size > PEEK_SIZE) {
      // A stream may begin with any number of empty blocks.
      inflated = NO_BYTES;
      for await (const { output } of inflatePieces(codec, "zlib", readChunks(file, 0, file.stat.size))) {
        inflated = concat([inflated, output]);
        if (inflated.length >= LONGEST_HEADER) break;
      }
    }
    return parseLooseHeader(inflated, file.stat.size);
  }

  async *#pieces(id: string, header: LooseHeader): AsyncGenerator<Piece> {
    const file = await this.host.fs.open(this.pathOf(id));
    if (!file) throw new GitError("MISSING_OBJECT", `${this.pathOf(id)} is gone`);
    try {
      let skip = header.length;
      for await (const { output } of inflatePieces(this.host.codec, "zlib", readChunks(file, 0, file.stat.size))) {
        if (output.length > skip) yield { data: output.subarray(skip) };
        skip = Math.max(0, skip - output.length);
      }
    } finally {
      await file.close();
    }
  }

  async #withFile<T>(id: string, use: (file: OpenFile) => Promise<T>): Promise<T | undefined> {
    const file = await this.host.fs.open(this.pathOf(id));
    if (!file) return undefined;
    try {
      return await use(file);
    } catch (error) {
      throw within(this.pathOf(id), error);
    } finally {
      await file.close();
    }
  }
}
