// The records that end a ZIP. Most unpackers start from them, so they must lead to the directory that was read.
import { toByteString } from "../../lib/text.js";
import { MAX_16, MAX_32, numberAt, Signature } from "../writers/zip-format.js";
import type { Listing } from "./listing.js";
import type { StreamReader } from "./stream-reader.js";

/** The central directory, as it was found. */
export interface Directory {
  readonly start: number;
  readonly count: number;
  readonly lastRecord: Uint8Array;
}

const END_SIZE = 22;
const END64_SIZE = 56;
const LOCATOR_SIZE = 20;
/** How far back bsdtar looks for the end record. Without it, it extracts links as files and loses every mode. */
const FARTHEST_END = 16384;

export async function readZipEnd(reader: StreamReader, directory: Directory, listing: Listing): Promise<void> {
  const { start, count, lastRecord } = directory;
  const size = reader.position - start;
  const isZip64 = await isNext(reader, Signature.end64);
  const isFramed = isZip64
    ? await readEnd64(reader, directory)
    : numberAt(lastRecord.subarray(-LOCATOR_SIZE), 0, 4) !== Signature.locator64;

  if (!(await isNext(reader, Signature.end))) reader.fail("a ZIP record was expected");
  const position = reader.position;
  const end = await reader.read(END_SIZE);
  const says = (at: number, length: number, value: number): boolean =>
    numberAt(end, at, length) === value || (isZip64 && numberAt(end, at, length) === (length === 2 ? MAX_16 : MAX_32));
  const isOneDisk = numberAt(end, 4, 4) === 0;
  if (!(isFramed && isOneDisk && says(8, 2, count) && says(10, 2, count) && says(12, 4, size) && says(16, 4, start)))
    listing.problems.push("the ZIP's end record does not describe its directory");

  listing.comment = toByteString(await reader.read(numberAt(end, 20, 2)));
  // Unpackers search backwards for the end record, and would find another ZIP there first.
  if (listing.comment.includes("PK\x05\x06") || !(await reader.restIsZero()))
    listing.problems.push("other data follows the end of the ZIP");
  else if (reader.position - position >= FARTHEST_END)
    listing.problems.push("the ZIP's end record is too far from its end for some unpackers to find");
}

export async function isNext(reader: StreamReader, signature: number): Promise<boolean> {
  return numberAt(await reader.peek(4), 0, 4) === signature;
}

/** Whether the Zip64 record and its locator are true. Python finds the record by its usual size. */
async function readEnd64(reader: StreamReader, { start, count }: Directory): Promise<boolean> {
  const position = reader.position;
  const record = await reader.read(END64_SIZE);
  const rest = numberAt(record, 4, 8) + 12 - END64_SIZE;
  for await (const _ of reader.chunks(rest));
  const locator = await reader.read(LOCATOR_SIZE);
  const [disks, onThisDisk, total, size, offset] = [16, 24, 32, 40, 48].map((at) => numberAt(record, at, 8));
  const isLocated = numberAt(locator, 0, 4) === Signature.locator64 && numberAt(locator, 8, 8) === position;
  const isOneDisk =
    disks === 0 && onThisDisk === total && numberAt(locator, 4, 4) === 0 && numberAt(locator, 16, 4) === 1;
  return rest === 0 && isLocated && isOneDisk && total === count && offset === start && size === position - start;
}
