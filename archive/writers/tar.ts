// The pax format, with git's choices: https://pubs.opengroup.org/onlinepubs/9799919799/utilities/pax.html

import { concat, NO_BYTES, SLASH } from "../../lib/bytes.js";
import { SLICE } from "../../lib/codec/compressed.js";
import { GitError } from "../../lib/errors.js";
import { isRegular, Mode } from "../../lib/file-mode.js";
import type { BufferPool } from "../../lib/memory/buffer-pool.js";
import { encodeText } from "../../lib/text.js";
import { releaseContent, sizeOf, slicesOf } from "../../odb/content.js";
import type { Batches, LoadedEntry } from "../entry.js";
import { Chunker } from "./chunker.js";

export interface TarOptions {
  /** Seconds since 1970. */
  readonly time: number;
  readonly commit: string | undefined;
  readonly umask: number;
  readonly pool: BufferPool;
}

export const BLOCK_SIZE = 512;
/** A tar's length is a multiple of this. */
export const RECORD_SIZE = 20 * BLOCK_SIZE;
/** Where each field of a header starts. */
export enum Field {
  name = 0,
  mode = 100,
  size = 124,
  time = 136,
  checksum = 148,
  type = 156,
  link = 157,
  magic = 257,
  prefix = 345,
}
export const NAME_SIZE = 100;
export const PREFIX_SIZE = 155;
/** What eleven octal digits can hold. */
const LARGEST_NUMBER = 8 ** 11 - 1;
const RECORDS_PER_CHUNK = 50;

interface Header {
  readonly name: Uint8Array;
  readonly prefix?: Uint8Array;
  readonly link?: Uint8Array;
  readonly type: string;
  readonly mode: number;
  readonly size: number;
}

export async function* writeTar(batches: Batches, options: TarOptions): AsyncGenerator<Uint8Array> {
  const out = new Chunker(options.pool, RECORDS_PER_CHUNK * RECORD_SIZE);
  const headers = new HeaderWriter(out, options);
  for await (const batch of batches) {
    for (const loaded of batch) {
      headers.writeEntry(loaded);
      const { entry, content } = loaded;
      if (isRegular(entry.mode) && "data" in content && content.data.length <= SLICE) out.write(content.data);
      else if (isRegular(entry.mode)) {
        for await (const slice of slicesOf(content)) {
          out.write(slice);
          yield* out.takeFull();
        }
      }
      releaseContent(content, options.pool);
      padTo(out, BLOCK_SIZE);
    }
    if (out.hasFull) yield* out.takeFull();
  }
  out.writeZeros(2 * BLOCK_SIZE);
  padTo(out, RECORD_SIZE);
  yield* out.takeAll();
}

function padTo(out: Chunker, multiple: number): void {
  out.writeZeros((multiple - (out.length % multiple)) % multiple);
}

/** `<length> <key>=<value>\n`, where the length counts its own digits. */
function paxRecord(key: string, value: Uint8Array | string): Uint8Array {
  const rest = concat([
    encodeText(` ${key}=`),
    typeof value === "string" ? encodeText(value) : value,
    encodeText("\n"),
  ]);
  const length = rest.length + String(rest.length + String(rest.length).length).length;
  return concat([encodeText(String(length)), rest]);
}

class HeaderWriter {
  /** What every header has in common. */
  readonly #template = new Uint8Array(BLOCK_SIZE);
  readonly #block = new Uint8Array(BLOCK_SIZE);

  /** Starts the archive with its global header, if it needs one. */
  constructor(
    private readonly out: Chunker,
    private readonly options: TarOptions,
  ) {
    const { time, commit } = options;
    for (const owner of [108, 116, 329, 337]) putOctal(this.#template, owner, 7, 0);
    for (const owner of [265, 297]) this.#template.set(encodeText("root"), owner);
    this.#template.set(encodeText("ustar\x0000"), Field.magic);
    this.#template.fill(0x20, Field.checksum, Field.checksum + 8);
    putOctal(this.#template, Field.time, 11, Math.min(time, LARGEST_NUMBER));
    const records = commit ? [paxRecord("comment", commit)] : [];
    if (time > LARGEST_NUMBER) records.push(paxRecord("mtime", String(time)));
    if (records.length > 0) this.#writeRecords("g", "pax_global_header", records);
  }

  writeEntry({ entry, path, content }: LoadedEntry): void {
    const { mode } = entry;
    const records: Uint8Array[] = [];
    let [name, prefix, link, size] = [encodeText(path), NO_BYTES, NO_BYTES, isRegular(mode) ? sizeOf(content) : 0];
    if (name.length > NAME_SIZE) {
      const slash = name.lastIndexOf(SLASH, Math.min(name.length - (mode === Mode.tree ? 1 : 0), PREFIX_SIZE) - 1);
      const splits = slash > 0 && name.length - slash - 1 <= NAME_SIZE;
      if (!splits) records.push(paxRecord("path", name));
      [name, prefix] = splits
        ? [name.subarray(slash + 1), name.subarray(0, slash)]
        : [encodeText(`${entry.id}.data`), NO_BYTES];
    }
    if (mode === Mode.symlink) {
      if (!("data" in content))
        throw new GitError("UNSUPPORTED", `${path}: a symlink's target of ${content.size} bytes is too long`);
      if (content.data.length > NAME_SIZE) records.push(paxRecord("linkpath", content.data));
      link = content.data.length > NAME_SIZE ? encodeText(`see ${entry.id}.paxheader`) : content.data;
    }
    if (size > LARGEST_NUMBER) {
      records.push(paxRecord("size", String(size)));
      size = 0;
    }
    if (records.length > 0) this.#writeRecords("x", `${entry.id}.paxheader`, records);
    const permissions = mode === Mode.symlink ? 0o777 : (mode === Mode.file ? 0o666 : 0o777) & ~this.options.umask;
    this.#write({
      name,
      prefix,
      link,
      size,
      mode: permissions,
      type: mode === Mode.tree ? "5" : mode === Mode.symlink ? "2" : "0",
    });
  }

  #writeRecords(type: string, name: string, records: readonly Uint8Array[]): void {
    const data = concat(records);
    this.#write({ name: encodeText(name), type, mode: 0o666, size: data.length });
    this.out.write(data);
    padTo(this.out, BLOCK_SIZE);
  }

  #write({ name, prefix = NO_BYTES, link = NO_BYTES, type, mode, size }: Header): void {
    const block = this.#block;
    block.set(this.#template);
    block.set(name, Field.name);
    block.set(prefix, Field.prefix);
    block.set(link, Field.link);
    block[Field.type] = type.charCodeAt(0);
    putOctal(block, Field.mode, 7, mode);
    putOctal(block, Field.size, 11, size);
    let sum = 0;
    for (let i = 0; i < BLOCK_SIZE; i++) sum += block[i];
    putOctal(block, Field.checksum, 7, sum);
    this.out.write(block);
  }
}

function putOctal(block: Uint8Array, at: number, digits: number, value: number): void {
  block[at + digits] = 0;
  for (let i = digits - 1, rest = value; i >= 0; i--, rest = Math.floor(rest / 8)) block[at + i] = 0x30 + (rest % 8);
}
