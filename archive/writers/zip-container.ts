// fflate's `Zip` writes the headers, and this file mends what it cannot do as git does:
// - It takes names as text and times in the local zone from 1980 on, so both are patched in. That also spares it two
//   allocations for each member.
// - It always writes a data descriptor, which Java refuses on a stored entry. Known sizes go in the header instead.
//   Its directory never mentions the descriptor, which 7-Zip takes for damage.
// - It keeps about 1 KB for each entry. A new `Zip` takes over every so often, and only the directory's bytes are kept.
// - So it cannot know the final offsets, and it has no archive comment: extra fields and end records are written here.
import { Zip, type ZipInputFile } from "fflate/browser";
import { concat, NO_BYTES } from "../../lib/bytes.js";
import { GitError } from "../../lib/errors.js";
import { Mode } from "../../lib/file-mode.js";
import { encodeText, encodeTextInto, isWellFormed } from "../../lib/text.js";
import type { Entry, ZipEntry } from "../entry.js";
import { Chunker } from "./chunker.js";
import {
  Central,
  DOS_FOLDER,
  HAS_DESCRIPTOR,
  IS_UTF8,
  Local,
  MAX_16,
  MAX_32,
  Signature,
  UNIX,
  ZIP64_TAG,
} from "./zip-format.js";

/** What fflate is given, and what is needed beside that until the member's directory record has been made. */
interface Member extends ZipInputFile {
  readonly entry: Entry;
  /** What follows either header: the name, and the extra field with the time. */
  readonly tail: Uint8Array;
  readonly flags: number;
  readonly offset: number;
  /** The length of its data in the ZIP: as announced, or else so far. */
  stored: number;
  isText: boolean;
}

const MEMBERS_PER_ZIP = 32;
const TAILS_SIZE = 64 * 1024;
const TIMESTAMP_TAG = 0x5455;
const ZIP64_VERSION = 45;
/** Any time that fflate accepts. */
const PLACEHOLDER_TIME = 1e12;

export class ZipContainer {
  readonly #directory = new Chunker(undefined, 64 * 1024);
  readonly #timestamp: Uint8Array;
  /** Room for the tails of the next members. */
  #room = NO_BYTES;
  #current: Member | undefined;
  /** What fflate was given last. */
  #data = NO_BYTES;
  #zip = this.#newZip();
  #members: Member[] = [];
  #count = 0;

  constructor(
    private readonly out: Chunker,
    private readonly dosTime: number,
    unixTime: number,
  ) {
    this.#timestamp = record([2, 2, 1, 4], [TIMESTAMP_TAG, 5, 1, Math.min(unixTime, MAX_32)]);
  }

  /** The CRC and the stored length are known only where the data has been read already. Without them, they follow it. */
  begin({ entry, path }: ZipEntry, method: number, size: number, crc?: number, stored = 0): void {
    const timestamp = this.#timestamp;
    const most = path.length * 3 + timestamp.length;
    const room = most > this.#room.length ? new Uint8Array(most + TAILS_SIZE) : this.#room;
    const length = encodeTextInto(path, room);
    if (length > MAX_16) {
      throw new GitError("UNSUPPORTED", `${path.slice(0, 100)}…: a path in a ZIP can have ${MAX_16} bytes at most`);
    }
    room.set(timestamp, length);
    this.#room = room.subarray(length + timestamp.length);
    // Like git, this gives a Unix mode only to what needs one, so that the rest is extracted under the user's umask.
    const { mode } = entry;
    const unixMode = mode === Mode.symlink ? mode | 0o777 : mode === Mode.executable ? mode : 0;
    this.#current = {
      filename: "",
      compression: method,
      size,
      crc: crc ?? 0,
      os: unixMode ? UNIX : 0,
      attrs: mode === Mode.tree ? DOS_FOLDER : unixMode << 16,
      mtime: PLACEHOLDER_TIME,
      entry,
      tail: room.subarray(0, length + timestamp.length),
      flags: (crc === undefined ? HAS_DESCRIPTOR : 0) | (length > path.length && isWellFormed(path) ? IS_UTF8 : 0),
      offset: this.out.length,
      stored,
      isText: false,
    };
    this.#members.push(this.#current);
    this.#zip.add(this.#current);
  }

  write(data: Uint8Array, isLast = false): void {
    const current = this.#current as Member;
    if (current.flags & HAS_DESCRIPTOR) current.stored += data.length;
    this.#data = data;
    current.ondata?.(null, data as Uint8Array<ArrayBuffer>, isLast);
  }

  /** Ends a member with the last of its data. */
  end(data: Uint8Array, crc: number, looksBinary: boolean): void {
    const current = this.#current as Member;
    current.crc = crc;
    // `unzip -a` converts the line ends of what is marked as text.
    current.isText = current.entry.mode !== Mode.tree && !(current.entry.isBinary ?? looksBinary);
    this.write(data, true);
    this.#current = undefined;
    if (this.#members.length === MEMBERS_PER_ZIP) this.#endZip();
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
    this.#count += this.#members.length;
    [this.#zip, this.#members] = [this.#newZip(), []];
  }

  /**
   * For each member fflate writes a header, the data and a descriptor, and after them all its directory.
   * It does not say which is which: the header is what comes first, and the data is the very array that it was given.
   */
  #receive(bytes: Uint8Array): void {
    const current = this.#current;
    if (!current) this.#keepDirectory(bytes);
    else if (this.out.length === current.offset) this.#writeHeader(bytes, current);
    else if (bytes === this.#data || current.flags & HAS_DESCRIPTOR) this.out.write(bytes);
  }

  #writeHeader(header: Uint8Array, member: Member): void {
    const { size, stored } = member;
    const isKnown = !(member.flags & HAS_DESCRIPTOR);
    const isLarge = isKnown ? size >= MAX_32 : size > MAX_32;
    if (isKnown) {
      put(header, Local.crc, 4, member.crc);
      put(header, Local.stored, 4, isLarge ? MAX_32 : stored);
      put(header, Local.size, 4, isLarge ? MAX_32 : size);
    }
    this.#mend(this.out, header, 0, member, isLarge ? (isKnown ? [size, stored] : [0, 0]) : undefined);
  }

  #keepDirectory(bytes: Uint8Array): void {
    let at = 0;
    for (const member of this.#members) {
      const { size, offset, stored } = member;
      // This drops fflate's own Zip64 field, whose offset counts from the start of its batch. The build's fflate makes none.
      const header = bytes.subarray(at, at + Central.end);
      at += Central.end + header[Central.extra];
      const isLarge = Math.max(size, stored, offset) >= MAX_32;
      header[Central.internal] = Number(member.isText);
      put(header, Central.offset, 4, isLarge ? MAX_32 : offset);
      if (isLarge) header.fill(0xff, Central.stored, Central.name);
      this.#mend(
        this.#directory,
        header,
        Central.version - Local.version,
        member,
        isLarge ? [size, stored, offset] : undefined,
      );
    }
  }

  /**
   * Writes either kind of header, with its name and extra fields. The fields that they share are `shift` bytes further
   * on than in a local one. `wide` are the numbers of its Zip64 field.
   */
  #mend(out: Chunker, header: Uint8Array, shift: number, { tail, flags }: Member, wide: number[] | undefined): void {
    const zip64 = wide && record([2, 2, 8, 8, 8], [ZIP64_TAG, 8 * wide.length, ...wide]);
    const { length } = this.#timestamp;
    if (zip64) header[shift + Local.version] = ZIP64_VERSION;
    put(header, shift + Local.flags, 2, flags);
    put(header, shift + Local.time, 4, this.dosTime);
    put(header, shift + Local.name, 2, tail.length - length);
    put(header, shift + Local.extra, 2, length + (zip64?.length ?? 0));
    out.write(header);
    out.write(tail);
    if (zip64) out.write(zip64);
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
