// Reads ustar, pax and GNU tars.
import { SPACE } from "../../lib/bytes.js";
import { Mode } from "../../lib/file-mode.js";
import { decodeText, encodeText, toByteString } from "../../lib/text.js";
import { BLOCK_SIZE, Field, NAME_SIZE, PREFIX_SIZE } from "../writers/tar.js";
import { digestOf, type Listing, type Member, type ReadContext } from "./listing.js";
import type { StreamReader } from "./stream-reader.js";

/** Of the extended headers before one entry, which are held whole. */
const LARGEST_METADATA = 2 ** 20;
const SET_ID_BITS = 0o6000;
const VOLUME_LABEL = "V";
/** Records are not entries, so no limit bounds how many there are to complain of. */
const MOST_PROBLEMS = 100;
/** The pax records that change neither a file's name nor its content, nor what it may do. */
const HARMLESS_KEY =
  /^(?:[amc]time|[ug](?:id|name)|comment|(?:hdr)?charset|LIBARCHIVE\.creationtime|SCHILY\.(?:dev|ino|nlink|fflags)|(?:SCHILY|LIBARCHIVE)\.xattr\.(?:user\..*|com\.apple\..*|security\.selinux)|RHT\.security\.selinux|GNU\.volume\.label)$/;

export function isTarHeader(block: Uint8Array): boolean {
  let sum = 0;
  for (let i = 0; i < BLOCK_SIZE; i++) sum += i >= Field.checksum && i < Field.type ? SPACE : block[i];
  return sum === numberAt(block, Field.checksum, 8);
}

export function isZeroBlock(block: Uint8Array): boolean {
  return block.length >= BLOCK_SIZE && block.subarray(0, BLOCK_SIZE).every((byte) => byte === 0);
}

export async function readTar(context: ReadContext): Promise<Listing> {
  const reader: StreamReader = context.reader;
  const listing: Listing = { members: [], comment: "", problems: [] };
  const byPath = new Map<string, Member>();
  let pending = new Map<string, string>();
  for (;;) {
    const header = await reader.read(BLOCK_SIZE);
    if (isZeroBlock(header)) break;
    if (!isTarHeader(header)) reader.fail("a tar header does not match its checksum");
    const type = header[Field.type] === 0 ? "0" : String.fromCharCode(header[Field.type]);
    const isMetadata = "xgLK".includes(type);
    const stated = isMetadata ? undefined : pending.get("size");
    const size =
      stated === undefined ? numberAt(header, Field.size, 12) : /^\d+$/.test(stated) ? Number(stated) : Number.NaN;
    if (!Number.isSafeInteger(size) || (isMetadata && size > LARGEST_METADATA))
      reader.fail("a tar header's size is invalid");
    if (isMetadata) {
      const data = await reader.read(size);
      const records = "LK".includes(type)
        ? [[type === "L" ? "path" : "linkpath", textAt(data, 0, size)]]
        : paxRecords(data, reader);
      noteRecords(type, records, pending, listing);
      context.budget.spend(0, size);
    } else if (type !== VOLUME_LABEL || size > 0 || pending.size > 0) {
      const member = await readMember(context, { header, type, size, pending }, byPath, listing.problems);
      context.budget.spend(1, member.path.length);
      listing.members.push(member);
      byPath.set(member.path, member);
      pending = new Map();
    }
    await reader.read((BLOCK_SIZE - (size % BLOCK_SIZE)) % BLOCK_SIZE);
  }
  if (!(await reader.restIsZero())) listing.problems.push("other data follows the end of the tar");
  return listing;
}

/** Unpackers disagree on whether a global record counts, and on whether a second header adds to the first or replaces it. */
function noteRecords(type: string, records: string[][], pending: Map<string, string>, listing: Listing): void {
  const flag = (problem: string): void => {
    if (listing.problems.length < MOST_PROBLEMS && !listing.problems.includes(problem)) listing.problems.push(problem);
  };
  if (type === "g" ? pending.size > 0 : pending.has(type)) flag("the tar has two extended headers for one entry");
  if (type !== "g") pending.set(type, "");
  for (const [key, value] of records) {
    if (type === "g" && key === "comment") listing.comment = value;
    if (HARMLESS_KEY.test(key)) continue;
    if (!/^(?:path|linkpath|size)$/.test(key)) flag(`the tar has a record '${key}', whose effect cannot be checked`);
    else if (type === "g" || pending.has(key)) flag(`the tar sets '${key}' globally or twice for one entry`);
    else pending.set(key, value);
  }
}

interface Header {
  readonly header: Uint8Array;
  readonly type: string;
  readonly size: number;
  /** From the extended headers before it. */
  readonly pending: ReadonlyMap<string, string>;
}

async function readMember(
  { reader, codec }: ReadContext,
  { header, type, size, pending }: Header,
  earlier: ReadonlyMap<string, Member>,
  problems: string[],
): Promise<Member> {
  // GNU's own format keeps times where ustar has the prefix, and some unpackers read them as one all the same.
  const isUstar = toByteString(header.subarray(Field.magic, Field.magic + 6)) === "ustar\0";
  const prefix = textAt(header, Field.prefix, PREFIX_SIZE);
  const path = pending.get("path") ?? (isUstar && prefix ? `${prefix}/` : "") + textAt(header, Field.name, NAME_SIZE);
  if (!isUstar && prefix) problems.push(`${path} has a second folder, ${prefix}`);
  const link = pending.get("linkpath") ?? textAt(header, Field.link, NAME_SIZE);
  const permissions = numberAt(header, Field.mode, 8);
  const digest = await digestOf(codec, reader.chunks(size));
  const isFile = (type === "0" || type === "7") && !path.endsWith("/");
  const mode = permissions & 0o100 ? Mode.executable : Mode.file;
  if (!isFile && size > 0) problems.push(`${path} has data, but is no plain file; a sparse one cannot be checked`);
  if ((isFile || type === "1") && permissions & SET_ID_BITS) problems.push(`${path} has the setuid or setgid bit`);
  if (isFile) return { path, digest, mode };
  // Some unpackers give a hard link's own mode to both names.
  if (type === "1")
    return { path, digest: earlier.get(link)?.digest ?? "", mode: earlier.get(link)?.mode === mode ? mode : 0 };
  if (type === "2") return { path, mode: Mode.symlink, digest: await digestOf(codec, [encodeText(link)]) };
  return { path, digest, mode: type === "5" || type === "0" ? Mode.tree : 0 };
}

function textAt(block: Uint8Array, at: number, length: number): string {
  const field = block.subarray(at, at + length);
  return decodeText(field.includes(0) ? field.subarray(0, field.indexOf(0)) : field);
}

/** Octal, or with the first bit set, binary. NaN if it is neither. */
function numberAt(block: Uint8Array, at: number, length: number): number {
  if (block[at] === 0x80) return block.subarray(at + 1, at + length).reduce((value, byte) => value * 256 + byte, 0);
  const digits = textAt(block, at, length).trim();
  return /^[0-7]*$/.test(digits) ? Number.parseInt(`0${digits}`, 8) : Number.NaN;
}

function paxRecords(data: Uint8Array, reader: StreamReader): string[][] {
  const records: string[][] = [];
  for (let at = 0; at < data.length; ) {
    const length = Number(/^\d+(?= )/.exec(toByteString(data.subarray(at, at + 12)))?.[0]);
    const record =
      at + length <= data.length && /^\d+ ([^=]+)=(.*)\n$/s.exec(decodeText(data.subarray(at, at + length)));
    if (!record) reader.fail("a pax record is malformed");
    records.push(record.slice(1));
    at += length;
  }
  return records;
}
