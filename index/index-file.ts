// The index, versions 2 to 4: https://git-scm.com/docs/gitformat-index
import { checkBytes } from "../lib/arguments.js";
import { concat, NO_BYTES, toHex, uint32At } from "../lib/bytes.js";
import { GitError } from "../lib/errors.js";
import { HASHES, type ObjectFormat } from "../lib/object-id.js";
import { Cursor } from "../lib/syntax/cursor.js";
import { decodeText, toByteString } from "../lib/text.js";
import { compareIndexEntries, Flag, type IndexEntry, type IndexStat } from "./index-entry.js";

/** An extension, unparsed. */
export interface IndexExtension {
  /** Four characters, such as "TREE". One that starts with a capital may be ignored. */
  readonly signature: string;
  /** Without the signature and the length. */
  readonly data: Uint8Array;
}

/** One index file as it is stored: a split index is not merged, nor a sparse one expanded. */
export interface IndexFile {
  /** 3 adds flags, and 4 shares the starts of paths. */
  readonly version: 2 | 3 | 4;
  /** In stored order. */
  readonly entries: readonly IndexEntry[];
  /** In stored order. */
  readonly extensions: readonly IndexExtension[];
  /** As stored, and not verified. All zeros with `index.skipHash`. */
  readonly checksum: string;
}

export const INDEX_SIGNATURE = 0x44495243;
const STAT_SIZE = 40;
const UNDERSTOOD_REQUIRED = ["link", "sdir"];
/** Paths that share their starts could spell out gigabytes from a small file. Real ones average a few times its size. */
export const MOST_PATH_BYTES_PER_BYTE = 32;
export const FREE_PATH_BYTES = 2 ** 20;

/** Reads an index file. A required extension that gitbale does not know is refused by name. */
export function parseIndex(bytes: Uint8Array, format: ObjectFormat = "sha1"): IndexFile {
  checkBytes("the input", bytes);
  const idSize = HASHES[format].size;
  const cursor: Cursor = new Cursor(bytes, "CORRUPT_INDEX", 0, Math.max(0, bytes.length - idSize));
  if (cursor.uint(4, "the header") !== INDEX_SIGNATURE) cursor.fail('it does not start with "DIRC"', 0);
  const version = cursor.uint(4, "the header");
  if (version !== 2 && version !== 3 && version !== 4) {
    throw new GitError("UNSUPPORTED", `index version ${version} is not supported`, { offset: 4 });
  }
  const entries = readEntries(cursor, version, idSize);
  const extensions: IndexExtension[] = [];
  while (!cursor.done) {
    const offset = cursor.at;
    const signature = toByteString(cursor.take(4, "an extension"));
    extensions.push({ signature, data: cursor.take(cursor.uint(4, "an extension"), `the extension '${signature}'`) });
    if (!/^[A-Z]/.test(signature) && !UNDERSTOOD_REQUIRED.includes(signature)) {
      throw new GitError("UNSUPPORTED", `the index needs the extension '${signature}', which is not supported`, {
        offset,
      });
    }
  }
  return { version, entries, extensions, checksum: toHex(bytes, cursor.end) };
}

export function checkOrder(entries: readonly IndexEntry[]): void {
  for (let n = 1; n < entries.length; n++) {
    const [a, b] = [entries[n - 1], entries[n]];
    if (compareIndexEntries(a, b) >= 0 || (a.path === b.path && a.stage === 0)) {
      throw new GitError("CORRUPT_INDEX", `the entry for '${b.path}' is repeated or out of order`);
    }
  }
}

function readEntries(cursor: Cursor, version: number, idSize: number): IndexEntry[] {
  const entries: IndexEntry[] = [];
  let name = NO_BYTES;
  let room = FREE_PATH_BYTES + MOST_PATH_BYTES_PER_BYTE * cursor.end;
  for (let count = cursor.uint(4, "the header"); count > 0; count--) {
    const start = cursor.skip(STAT_SIZE, "an entry");
    const id = cursor.hex(idSize, "an entry");
    const flags = cursor.uint(2, "an entry");
    const extended = flags & Flag.extended ? cursor.uint(2, "an entry") : 0;
    if (extended & ~(Flag.skipWorktree | Flag.intentToAdd)) cursor.fail("an entry has unknown flags", start);
    if (version === 4) {
      const kept = name.length - cursor.offsetVarint("an entry's path");
      if (kept < 0) cursor.fail("an entry drops more than the path before it has", start);
      name = concat([name.subarray(0, kept), cursor.until(0, "an entry's path")]);
    } else {
      name = cursor.until(0, "an entry's path");
      cursor.skip(-(cursor.at - start) & 7, "an entry's padding");
    }
    if ((flags & Flag.nameLength) !== Math.min(name.length, Flag.nameLength)) {
      cursor.fail("an entry's path is not of its stated length", start);
    }
    room -= name.length;
    if (room < 0) cursor.fail("its paths are far longer than the file", start);
    entries.push({
      path: decodeText(name),
      id,
      mode: uint32At(cursor.bytes, start + 24),
      stage: (flags >> 12) & 3,
      stat: readStat(cursor.bytes, start),
      assumeUnchanged: (flags & Flag.assumeUnchanged) !== 0,
      skipWorktree: (extended & Flag.skipWorktree) !== 0,
      intentToAdd: (extended & Flag.intentToAdd) !== 0,
    });
  }
  return entries;
}

function readStat(bytes: Uint8Array, at: number): IndexStat {
  return {
    ctimeSeconds: uint32At(bytes, at),
    ctimeNanoseconds: uint32At(bytes, at + 4),
    mtimeSeconds: uint32At(bytes, at + 8),
    mtimeNanoseconds: uint32At(bytes, at + 12),
    dev: uint32At(bytes, at + 16),
    ino: uint32At(bytes, at + 20),
    uid: uint32At(bytes, at + 28),
    gid: uint32At(bytes, at + 32),
    size: uint32At(bytes, at + 36),
  };
}
