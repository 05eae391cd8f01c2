// fflate's `Zip` writes the headers, and this file mends what it cannot do as git does:
// - It takes names as text and times in the local zone from 1980 on, so both are patched in.
// - It always writes a data descriptor, which Java refuses on a stored entry. Known sizes go in the header instead.
//   Its directory never mentions the descriptor, which 7-Zip takes for damage.
// - It keeps about 1 KB for each entry. A new `Zip` takes over every so often, and only the directory's bytes are kept.
// - So it cannot know the final offsets, and it has no archive comment: extra fields and end records are written here.
import { Zip, type ZipInputFile } from "fflate/browser";
import { concat, NO_BYTES } from "../../lib/bytes.js";
import { GitError } from "../../lib/errors.js";
import { encodeText, isWellFormed } from "../../lib/text.js";
import { Chunker } from "./chunker.js";
import { Central, HAS_DESCRIPTOR, Local, MAX_16, MAX_32, numberAt, Signature, ZIP64_TAG } from "./zip-format.js";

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

const MEMBERS_PER_ZIP = 32;
const TIMESTAMP_TAG = 0x5455;
const ZIP64_VERSION = 45;
/** Any time that fflate accepts. */
const PLACEHOLDER_TIME = 1e12;

export class ZipContainer {
  readonly #directory = new Chunker(undefined, 64 * 1024);
  readonly #timestamp: Uint8Array;
  #current: Written | undefined;
  /** What fflate was given last. */
  #data = NO_BYTES;
  #zip = this.#newZip();
  #written: Written[] = [];
  #count = 0;

  constructor(
    private readonly out: Chunker,
    private readonly dosTime: number,
    unixTime: number,
  ) {
    this.#timestamp = record([2, 2, 1, 4], [TIMESTAMP_TAG, 5, 1, Math.min(unixTime, MAX_32)]);
  }

  begin(member: ZipMember): void {
    const { path, method, size, system, attributes } = member;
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
    };
    this.#current = { member, file, rawName, offset: this.out.length, stored: 0, isText: false };
    this.#written.push(this.#current);
    this.#zip.add(file);
  }

  write(data: Uint8Array, isLast = false): void {
    const current = this.#current as Written;
    current.stored += data.length;
    this.#data = data;
    current.file.ondata?.(null, data as Uint8Array<ArrayBuffer>, isLast);
  }

  /** Ends a member with the last of its data. */
  end(data: Uint8Array, crc: number, isText: boolean): void {
    const current = this.#current as Written;
    current.file.crc = crc;
    current.isText = isText;
    this.write(data, true);
    this.#current = undefined;
    if (this.#written.length === MEMBERS_PER_ZIP) this.#endZip();
  }

  /** What follows the last member. */
  finish(comment: string): Uint8Array[] {
    this.#endZip();
    const [count, start, size, text] = [this.#count, this.out.length, this.#directory.length, encodeText(comment)];
    const parts = this.#directory.takeAll();
    if (count >= MAX_16 || start >= MAX_32 || size >= MAX_32) {
      const end64 = [Signature.end64, 44, ZIP64_VERSION, ZIP64_VERSION, 0, count, count, size, start];
      parts.push(
        record([4, 8, 2, 2, 8, 8, 8, 8, 8], end64),
        record([4, 4, 8, 4], [Signature.locator64, 0, start + size, 1]),
      );
    }
    const [count16, size32, start32] = [Math.min(count, MAX_16), Math.min(size, MAX_32), Math.min(start, MAX_32)];
    return [
      ...parts,
      record([4, 4, 2, 2, 4, 4, 2], [Signature.end, 0, count16, count16, size32, start32, text.length]),
      text,
    ];
  }

  #newZip(): Zip {
    return new Zip((error, bytes) => {
      if (error) throw error;
      this.#receive(bytes);
    });
  }

  #endZip(): void {
    this.#zip.end();
    this.#count += this.#written.length;
    [this.#zip, this.#written] = [this.#newZip(), []];
  }

  /**
   * For each member fflate writes a header, the data and a descriptor, and after them all its directory.
   * It does not say which is which: the header is what comes first, and the data is the very array that it was given.
   */
  #receive(bytes: Uint8Array): void {
    const current = this.#current;
    if (!current) this.#keepDirectory(bytes);
    else if (this.out.length === current.offset) this.#writeHeader(bytes, current);
    else if (bytes === this.#data || !current.member.known) this.out.write(bytes);
  }

  #writeHeader(header: Uint8Array, current: Written): void {
    const { size, known } = current.member;
    const isLarge = known ? size >= MAX_32 : size > MAX_32;
    if (known) {
      put(header, Local.crc, 4, known.crc);
      put(header, Local.stored, 4, isLarge ? MAX_32 : known.stored);
      put(header, Local.size, 4, isLarge ? MAX_32 : size);
    }
    this.#mend(this.out, header, Local, current, isLarge ? (known ? [size, known.stored] : [0, 0]) : undefined);
  }

  #keepDirectory(bytes: Uint8Array): void {
    let at = 0;
    for (const written of this.#written) {
      const { member, offset, stored, isText } = written;
      // This drops fflate's own Zip64 field, whose offset counts from the start of its batch.
      const header = bytes.subarray(at, at + Central.end + numberAt(bytes, at + Central.name, 2));
      at += header.length + numberAt(header, Central.extra, 2);
      const isLarge = Math.max(member.size, stored, offset) >= MAX_32;
      header[Central.internal] = Number(isText);
      put(header, Central.offset, 4, isLarge ? MAX_32 : offset);
      if (isLarge) header.fill(0xff, Central.stored, Central.name);
      this.#mend(this.#directory, header, Central, written, isLarge ? [member.size, stored, offset] : undefined);
    }
  }

  /** Writes either kind of header, with its extra fields. `wide` are the numbers of its Zip64 field. */
  #mend(
    out: Chunker,
    header: Uint8Array,
    layout: typeof Local | typeof Central,
    written: Written,
    wide: number[] | undefined,
  ): void {
    const zip64 = wide && record([2, 2, 8, 8, 8], [ZIP64_TAG, 8 * wide.length, ...wide]);
    const extra = zip64 ? concat([this.#timestamp, zip64]) : this.#timestamp;
    if (zip64) header[layout.version] = ZIP64_VERSION;
    header[layout.flags] = written.member.known ? 0 : HAS_DESCRIPTOR;
    if (written.rawName) header.set(written.rawName, layout.end);
    put(header, layout.time, 4, this.dosTime);
    put(header, layout.extra, 2, extra.length);
    out.write(header);
    out.write(extra);
  }
}

/** Writes a little-endian number of `length` bytes. */
function put(bytes: Uint8Array, at: number, length: number, value: number): void {
  for (let i = 0; i < length; i++) bytes[at + i] = i < 4 ? value >>> (8 * i) : value / 2 ** (8 * i);
}

function record(lengths: readonly number[], values: readonly number[]): Uint8Array {
  const fields = values.map((value, n) => {
    const bytes = new Uint8Array(lengths[n]);
    put(bytes, 0, lengths[n], value);
    return bytes;
  });
  return concat(fields);
}
