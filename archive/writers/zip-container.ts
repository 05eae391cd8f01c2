// fflate's `Zip` writes the headers, and this file mends what it cannot do as git does:
// - It takes names as text and times in the local zone from 1980 on, so both are patched in.
// - It always writes a data descriptor, which Java refuses on a stored entry. Known sizes go in the header instead.
// - It keeps about 1 KB for each entry. A new `Zip` takes over every so often, and only the directory's bytes are kept.
// - So it cannot know the final offsets, and it has no archive comment: the end records are written here.
import { Zip, type ZipInputFile } from "fflate/browser";
import { concat, NO_BYTES, viewOf } from "../../lib/bytes.js";
import { GitError } from "../../lib/errors.js";
import { encodeText, isWellFormed } from "../../lib/text.js";
import type { Chunker } from "./chunker.js";
import { Central, HAS_DESCRIPTOR, Local, MAX_16, MAX_32, Signature, ZIP64_TAG } from "./zip-format.js";

export interface ZipMember {
  readonly path: string;
  readonly method: number;
  readonly size: number;
  /** The system that `attributes` are meant for. */
  readonly system: number;
  readonly attributes: number;
  /** Known only where the data has been read already. Without it, the CRC follows the data. */
  readonly known?: { readonly crc: number; readonly stored: number };
}

/** A member whose directory record is still to be made. */
interface Written {
  readonly member: ZipMember;
  readonly file: ZipInputFile;
  /** Only for a name that is not UTF-8. */
  readonly rawName: Uint8Array | undefined;
  readonly offset: number;
  stored: number;
  isText: boolean;
}

const MEMBERS_PER_ZIP = 512;
const TIMESTAMP_TAG = 0x5455;
const ZIP64_VERSION = 45;
/** Any time that fflate accepts. */
const PLACEHOLDER_TIME = 1e12;

export class ZipContainer {
  readonly #directory: Uint8Array[] = [];
  readonly #extra: Record<number, Uint8Array>;
  #emitted: Uint8Array[] = [];
  #zip = this.#newZip();
  #written: Written[] = [];
  #count = 0;

  constructor(
    private readonly out: Chunker,
    private readonly dosTime: number,
    unixTime: number,
  ) {
    this.#extra = { [TIMESTAMP_TAG]: record([1, 1], [4, unixTime % 2 ** 32]) };
  }

  begin(member: ZipMember): void {
    const { path, method, size, system, attributes, known } = member;
    const rawName = isWellFormed(path) ? undefined : encodeText(path);
    if (path.length * 3 > MAX_16 && encodeText(path).length > MAX_16) {
      throw new GitError("UNSUPPORTED", `${path.slice(0, 100)}…: a path in a ZIP can have ${MAX_16} bytes at most`);
    }
    const filename = rawName ? "_".repeat(rawName.length) : path;
    const file: ZipInputFile = {
      filename,
      compression: method,
      size,
      crc: 0,
      os: system,
      attrs: attributes,
      mtime: PLACEHOLDER_TIME,
      extra: this.#extra,
    };
    this.#written.push({ member, file, rawName, offset: this.out.length, stored: 0, isText: false });
    this.#zip.add(file);
    const [header] = this.#feed(file, NO_BYTES, false);
    put(header, Local.time, 4, this.dosTime);
    if (rawName) header.set(rawName, Local.end);
    const isLarge = known ? size >= MAX_32 : size > MAX_32;
    if (known) {
      header[Local.flags] &= ~HAS_DESCRIPTOR;
      put(header, Local.crc, 4, known.crc);
      put(header, Local.stored, 4, isLarge ? MAX_32 : known.stored);
      put(header, Local.size, 4, isLarge ? MAX_32 : size);
    }
    this.out.write(isLarge ? withZip64(header, Local, known ? [size, known.stored] : [0, 0]) : header);
  }

  write(data: Uint8Array): void {
    const current = this.#written[this.#written.length - 1];
    current.stored += data.length;
    for (const chunk of this.#feed(current.file, data, false)) this.out.write(chunk);
  }

  end(crc: number, isText: boolean): void {
    const current = this.#written[this.#written.length - 1];
    current.file.crc = crc;
    current.isText = isText;
    const descriptor = this.#feed(current.file, NO_BYTES, true);
    if (!current.member.known) for (const chunk of descriptor) this.out.write(chunk);
    if (this.#written.length === MEMBERS_PER_ZIP) this.#collectDirectory();
  }

  /** What follows the last member. */
  finish(comment: string): Uint8Array[] {
    this.#collectDirectory();
    const [count, start, text] = [this.#count, this.out.length, encodeText(comment)];
    const size = this.#directory.reduce((sum, part) => sum + part.length, 0);
    const parts = this.#directory;
    if (count >= MAX_16 || start >= MAX_32 || size >= MAX_32) {
      parts.push(
        record(
          [4, Signature.end64],
          [8, 44],
          [2, ZIP64_VERSION],
          [2, ZIP64_VERSION],
          [8, 0],
          [8, count],
          [8, count],
          [8, size],
          [8, start],
        ),
      );
      parts.push(record([4, Signature.locator64], [4, 0], [8, start + size], [4, 1]));
    }
    const [count16, size32, start32] = [Math.min(count, MAX_16), Math.min(size, MAX_32), Math.min(start, MAX_32)];
    return [
      ...parts,
      record([4, Signature.end], [4, 0], [2, count16], [2, count16], [4, size32], [4, start32], [2, text.length]),
      text,
    ];
  }

  #newZip(): Zip {
    return new Zip((error, chunk) => {
      if (error) throw error;
      if (chunk.length > 0) this.#emitted.push(chunk);
    });
  }

  /** Hands data to fflate, and returns what it wrote in turn. */
  #feed(file: ZipInputFile, data: Uint8Array, isLast: boolean): Uint8Array[] {
    file.ondata?.(null, data as Uint8Array<ArrayBuffer>, isLast);
    return this.#takeEmitted();
  }

  #takeEmitted(): Uint8Array[] {
    const emitted = this.#emitted;
    this.#emitted = [];
    return emitted;
  }

  #collectDirectory(): void {
    this.#zip.end();
    const [bytes] = this.#takeEmitted();
    const view = viewOf(bytes);
    let at = 0;
    const records = this.#written.map((written) => {
      const nameEnd = Central.end + view.getUint16(at + Central.name, true);
      const start = at;
      at += nameEnd + view.getUint16(at + Central.extra, true);
      return this.#mendRecord(bytes.subarray(start, at), nameEnd, written);
    });
    this.#directory.push(concat(records));
    this.#count += records.length;
    [this.#zip, this.#written] = [this.#newZip(), []];
  }

  #mendRecord(given: Uint8Array, nameEnd: number, { member, rawName, offset, stored, isText }: Written): Uint8Array {
    // fflate's own Zip64 field, which comes first, counts from the start of its batch.
    const timestamp = given.subarray(-4 - this.#extra[TIMESTAMP_TAG].length);
    const bytes = given.length === nameEnd + timestamp.length ? given : concat([given.subarray(0, nameEnd), timestamp]);
    const numbers = [member.size, stored, offset];
    const isLarge = Math.max(member.size, stored, offset) >= MAX_32;
    if (member.known) bytes[Central.flags] &= ~HAS_DESCRIPTOR;
    if (rawName) bytes.set(rawName, Central.end);
    put(bytes, Central.time, 4, this.dosTime);
    put(bytes, Central.extra, 2, timestamp.length);
    put(bytes, Central.internal, 2, Number(isText));
    for (const [n, at] of [Central.size, Central.stored, Central.offset].entries())
      put(bytes, at, 4, isLarge ? MAX_32 : numbers[n]);
    return isLarge ? withZip64(bytes, Central, numbers) : bytes;
  }
}

/** Writes a little-endian number of `length` bytes. */
function put(bytes: Uint8Array, at: number, length: number, value: number): void {
  for (let i = 0, rest = value; i < length; i++, rest = Math.floor(rest / 256)) bytes[at + i] = rest;
}

function record(...fields: [length: number, value: number][]): Uint8Array {
  return concat(
    fields.map(([length, value]) => {
      const bytes = new Uint8Array(length);
      put(bytes, 0, length, value);
      return bytes;
    }),
  );
}

function withZip64(header: Uint8Array, layout: typeof Local | typeof Central, numbers: readonly number[]): Uint8Array {
  const field = record(
    [2, ZIP64_TAG],
    [2, 8 * numbers.length],
    ...numbers.map((value): [number, number] => [8, value]),
  );
  put(header, layout.version, 2, ZIP64_VERSION);
  put(header, layout.extra, 2, viewOf(header).getUint16(layout.extra, true) + field.length);
  return concat([header, field]);
}
