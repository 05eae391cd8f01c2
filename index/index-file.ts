// The index, versions 2 to 4: https://git-scm.com/docs/gitformat-index
import { checkBytes } from "../lib/arguments.js";
import { concat, NO_BYTES, toHex, viewOf } from "../lib/bytes.js";
import { GitError } from "../lib/errors.js";
import { HASHES, type ObjectFormat } from "../lib/object-id.js";
import { Cursor } from "../lib/syntax/cursor.js";
import { TextList } from "../lib/syntax/text-list.js";
import { toByteString } from "../lib/text.js";
import { compareIndexEntries, ExtendedFlag, Flag, type IndexEntry, type IndexStat } from "./index-entry.js";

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

export function extensionOf({ extensions }: Pick<IndexFile, "extensions">, name: string): Uint8Array | undefined {
  return extensions.find(({ signature }) => signature === name)?.data;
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
  const starts: number[] = [];
  const [ids, paths] = [new TextList(), new TextList()];
  let name = NO_BYTES;
  let room = FREE_PATH_BYTES + MOST_PATH_BYTES_PER_BYTE * cursor.end;
  for (let count = cursor.uint(4, "the header"); count > 0; count--) {
    const start = cursor.skip(STAT_SIZE, "an entry");
    ids.addHex(cursor.bytes, cursor.skip(idSize, "an entry"), idSize);
    const flags = cursor.uint(2, "an entry");
    const extended = flags & Flag.extended ? cursor.uint(2, "an entry") : 0;
    if (extended & ~(ExtendedFlag.skipWorktree | ExtendedFlag.intentToAdd))
      cursor.fail("an entry has unknown flags", start);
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
    paths.add(name);
    starts.push(start);
  }
  const [view, pathTexts, idTexts] = [viewOf(cursor.bytes), paths.finish(), ids.finish()];
  return starts.map((start, n) => entryAt(view, start, pathTexts[n], idTexts[n]));
}

function entryAt(view: DataView, start: number, path: string, id: string): IndexEntry {
  const flagsAt = start + STAT_SIZE + id.length / 2;
  const flags = view.getUint16(flagsAt);
  const extended = flags & Flag.extended ? view.getUint16(flagsAt + 2) : 0;
  return {
    path,
    id,
    mode: view.getUint32(start + 24),
    stage: (flags >> 12) & 3,
    stat: readStat(view, start),
    assumeUnchanged: (flags & Flag.assumeUnchanged) !== 0,
    skipWorktree: (extended & ExtendedFlag.skipWorktree) !== 0,
    intentToAdd: (extended & ExtendedFlag.intentToAdd) !== 0,
  };
}

function readStat(view: DataView, at: number): IndexStat {
  return {
    ctimeSeconds: view.getUint32(at),
    ctimeNanoseconds: view.getUint32(at + 4),
    mtimeSeconds: view.getUint32(at + 8),
    mtimeNanoseconds: view.getUint32(at + 12),
    dev: view.getUint32(at + 16),
    ino: view.getUint32(at + 20),
    uid: view.getUint32(at + 28),
    gid: view.getUint32(at + 32),
    size: view.getUint32(at + 36),
  };
}
