import { pacer } from "../../lib/async.js";
import type { Codec } from "../../lib/codec/codec.js";
import { GitError } from "../../lib/errors.js";
import type { Limits } from "../../lib/limits.js";
import { type ByteSource, chunksOf } from "../../lib/streams.js";
import { toByteString } from "../../lib/text.js";
import { WalkBudget } from "../../repo/trees/tree-reader.js";
import { BLOCK_SIZE } from "../writers/tar.js";
import { type Digester, digestOf, type Listing } from "./listing.js";
import { gunzip, isGzip } from "./read-gzip.js";
import { readTar } from "./read-tar.js";
import { isZip, readZip } from "./read-zip.js";
import { StreamReader } from "./stream-reader.js";
import { isTarHeader, isZeroBlock } from "./tar-header.js";

const OTHER_FORMATS = [
  { name: "xz", magic: "\xfd7zXZ", unpacker: "xz -dc" },
  { name: "bzip2", magic: "BZh", unpacker: "bzip2 -dc" },
  { name: "zstd", magic: "\x28\xb5\x2f\xfd", unpacker: "zstd -dc" },
  { name: "7z", magic: "7z\xbc\xaf", unpacker: "7z x -so" },
];
/** What else unpackers know by its first bytes, before they try a tar: gzip, compress, lzma, lzip, lzop, lrzip, lz4, RPM and ZIP. */
const WRAPPERS = [
  "\x1f\x8b",
  "\x1f\x9d",
  "]\0\0",
  "LZIP",
  "\x89LZO",
  "LRZI",
  "\x04\x22\x4d\x18",
  "\x02\x21\x4c\x18",
  "\xed\xab\xee\xdb",
  "PK\x03\x04",
];

/** Lists a ZIP, tar or tar.gz, which it knows by its first bytes. Nothing is extracted. */
export async function readArchive(
  input: ByteSource,
  { codec, limits }: { codec: Codec; limits: Limits },
  signal?: AbortSignal,
  digest: Digester = (_, chunks) => digestOf(codec, chunks),
): Promise<Listing & { format: "zip" | "tar" | "tar.gz" }> {
  const reader = new StreamReader(chunksOf(input), pacer(signal));
  const context = { reader, codec, budget: new WalkBudget(limits), digest };
  let tar = reader;
  try {
    const start = await reader.peek(BLOCK_SIZE);
    if (!isTarHeader(start) && isZip(start)) return { ...(await readZip(context)), format: "zip" };
    if (!isTarHeader(start) && isGzip(start)) tar = new StreamReader(gunzip(context), reader.pace);
    const first = await tar.peek(BLOCK_SIZE);
    if (isTarHeader(first) || isZeroBlock(first)) {
      const isAmbiguous = startsAsAnotherFormat(toByteString(first.subarray(0, 10)));
      const listing = await readTar({ ...context, reader: tar });
      if (isAmbiguous) listing.problems.push("the tar starts as another format does");
      return { ...listing, format: tar === reader ? "tar" : "tar.gz" };
    }
    const other = OTHER_FORMATS.find(({ magic }) => toByteString(start.subarray(0, magic.length)) === magic);
    if (other) {
      // The command fills in the two words in angle brackets.
      const pipe = `${other.unpacker} <archive> | gitbale verify - <tree-ish>`;
      throw new GitError("UNSUPPORTED", `this is ${other.name} data; decompress it first, or pipe the tar in: ${pipe}`);
    }
    throw new GitError("CORRUPT_ARCHIVE", "this is not a ZIP, a tar or a tar.gz", { offset: 0 });
  } finally {
    await tar.close();
    await reader.close();
  }
}

function startsAsAnotherFormat(start: string): boolean {
  // A name can start with "BZh" by chance, so the mark of bzip2's first block has to follow.
  if (start.startsWith("BZh")) return /^BZh\d1AY&SY/.test(start);
  return [...WRAPPERS, ...OTHER_FORMATS.map(({ magic }) => magic)].some((magic) => start.startsWith(magic));
}
