// The header before an entry's data, and its record in the central directory.
import { compareBytes, concat, NO_BYTES } from "../../lib/bytes.js";
import { canonicalMode, Mode } from "../../lib/file-mode.js";
import { decodeText } from "../../lib/text.js";
import {
  Central,
  DOS_FOLDER,
  HAS_DESCRIPTOR,
  type Local,
  MAX_32,
  numberAt,
  UNIX,
  ZIP64_TAG,
} from "../writers/zip-format.js";
import { KIND_BITS, SET_ID_BITS } from "./listing.js";
import type { StreamReader } from "./stream-reader.js";

/** What both kinds of header say of an entry. */
export interface ZipHeader {
  /** All of it, as read. */
  readonly bytes: Uint8Array;
  readonly path: string;
  /** Without those that only say how hard DEFLATE tried. */
  readonly flags: number;
  readonly method: number;
  readonly crc: number;
  readonly size: number;
  readonly stored: number;
  readonly offset: number;
  readonly isZip64: boolean;
}

interface ExtraField {
  readonly tag: number;
  readonly data: Uint8Array;
}

export const ENCRYPTED = 1;
const EFFORT_FLAGS = 6;
const UTF8_NAME = 0x800;
/** 4.5 brought Zip64. unzip skips an entry that asks for much more. */
const NEWEST_VERSION = 45;
const DISK_NUMBER = 34;
/** Among the internal attributes. unzip then takes the place of the mode for a checksum. */
const HAS_PKWARE_CHECKSUM = 4;
const DOS_VOLUME_LABEL = 0x08;
/** DOS, Unix, OS/2, Macintosh, NTFS under both its numbers, VFAT and OS X. Others have their own rules for names and modes. */
const PLAIN_SYSTEMS = [0, UNIX, 6, 7, 10, 11, 14, 19];
const UNICODE_PATH_TAG = 0x7075;
const TIMES_TAG = 0x5455;
/** Extra fields that only some unpackers obey: those of ASi Unix, libarchive, WinZip's AES and PKWARE's encryption. */
const OVERRIDING_TAGS = new Map([
  [0x756e, "a second mode"],
  [0x6c78, "a second mode"],
  [0x9901, "a second method"],
  [0x0017, "a second method"],
]);

export async function readZipHeader(
  reader: StreamReader,
  layout: typeof Local | typeof Central,
  problems: string[],
): Promise<ZipHeader> {
  const position = reader.position;
  const isCentral = "offset" in layout;
  const fixed = await reader.read(layout.end);
  const name = await reader.read(numberAt(fixed, layout.name, 2));
  const extra = await reader.read(numberAt(fixed, layout.extra, 2));
  const comment = isCentral ? await reader.read(numberAt(fixed, layout.comment, 2)) : NO_BYTES;
  const path = decodeText(name);
  const fields = extraFields(extra) ?? reader.fail(`an extra field of ${path} is malformed`);

  const wide = fields.find(({ tag }) => tag === ZIP64_TAG);
  let widened = 0;
  const wideNumberAt = (at: number): number => {
    const value = numberAt(fixed, at, 4);
    return wide && value === MAX_32 ? numberAt(wide.data, 8 * widened++, 8) : value;
  };
  const header = {
    bytes: concat([fixed, name, extra, comment]),
    path,
    flags: numberAt(fixed, layout.flags, 2) & ~EFFORT_FLAGS,
    method: numberAt(fixed, layout.method, 2),
    crc: numberAt(fixed, layout.crc, 4),
    // In the order in which the Zip64 field has them.
    size: wideNumberAt(layout.size),
    stored: wideNumberAt(layout.stored),
    offset: isCentral ? wideNumberAt(layout.offset) : position,
    isZip64: wide !== undefined,
  };
  const oddities = [...extraOddities(fields, name), ...(isCentral ? recordOddities(header, fields) : [])];
  for (const oddity of oddities) problems.push(`${path} ${oddity}`);
  return header;
}

/** Undefined if they do not fill their space. Tools that align entries pad it with zeros. */
function extraFields(extra: Uint8Array): ExtraField[] | undefined {
  const fields: ExtraField[] = [];
  let at = 0;
  while (at + 4 <= extra.length) {
    const [tag, end] = [numberAt(extra, at, 2), at + 4 + numberAt(extra, at + 2, 2)];
    if (end > extra.length || (tag === TIMES_TAG && end === at + 4)) return undefined;
    fields.push({ tag, data: extra.subarray(at + 4, end) });
    at = end;
  }
  return extra.subarray(at).some(Boolean) ? undefined : fields;
}

function extraOddities(fields: readonly ExtraField[], name: Uint8Array): string[] {
  const found = new Set(fields.flatMap(({ tag }) => OVERRIDING_TAGS.get(tag) ?? []));
  if (fields.some(({ tag, data }) => tag === UNICODE_PATH_TAG && compareBytes(data.subarray(5), name) !== 0))
    found.add("a second name");
  if (fields.filter(({ tag }) => tag === ZIP64_TAG).length > 1) found.add("a second size");
  return [...found].map((what) => `has ${what}, in an extra field`);
}

function recordOddities({ bytes, path, flags, size }: ZipHeader, fields: readonly ExtraField[]): string[] {
  const system = bytes[Central.madeBy + 1];
  const [version, versionSystem] = bytes.subarray(Central.version, Central.version + 2);
  const oddities: string[] = [];
  if (flags & ~(HAS_DESCRIPTOR | UTF8_NAME)) oddities.push("has a flag whose effect cannot be checked");
  if (version > NEWEST_VERSION || !PLAIN_SYSTEMS.includes(versionSystem))
    oddities.push("asks for a version of ZIP that some unpackers skip");
  if (!PLAIN_SYSTEMS.includes(system)) oddities.push("was made on a system whose attributes cannot be checked");
  if (numberAt(bytes, DISK_NUMBER, 2) !== 0) oddities.push("is said to be on another disk");
  if (bytes[Central.external] & DOS_VOLUME_LABEL) oddities.push("is marked as a volume label");
  if (path.endsWith("/") && size > 0) oddities.push("has data, but is a folder");

  const isUtf8 = !/[\udc80-\udcff]/u.test(path);
  const isMarked = (flags & UTF8_NAME) !== 0 || fields.some(({ tag }) => tag === UNICODE_PATH_TAG);
  // Unix tools write a name's bytes unmarked, and so does git where they are not UTF-8.
  const needsMark = isUtf8 && system !== UNIX && /[^\0-\x7f]/.test(path);
  if (isMarked ? !isUtf8 : needsMark) oddities.push("has a name that is not in the encoding that it states");
  return oddities;
}

/** Unpackers differ on which systems' attributes are a Unix mode, so elsewhere only a plain file is sure to be one. */
export function modeOf({ bytes, path }: ZipHeader): number {
  const stated = numberAt(bytes, Central.external + 2, 2);
  const mode = canonicalMode(stated & KIND_BITS ? stated : stated | 0o100000);
  if (path.endsWith("/")) return mode === Mode.symlink || mode === Mode.gitlink ? 0 : Mode.tree;
  const hasUnixMode = bytes[Central.madeBy + 1] === UNIX && !(bytes[Central.internal] & HAS_PKWARE_CHECKSUM);
  const isSure = mode === Mode.file || (hasUnixMode && (mode === Mode.executable || mode === Mode.symlink));
  return isSure && !(stated & SET_ID_BITS) && !(bytes[Central.external] & DOS_FOLDER) ? mode : 0;
}
