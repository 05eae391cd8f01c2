// Reads a ZIP front to back. Some unpackers trust the header before each entry and some the directory at the end, so
// both are read and compared.
import { compareBytes, viewOf } from "../../lib/bytes.js";
import { GitError } from "../../lib/errors.js";
import { canonicalMode, Mode } from "../../lib/file-mode.js";
import { decodeText, toByteString } from "../../lib/text.js";
import {
  Central,
  DOS_FOLDER,
  HAS_DESCRIPTOR,
  Local,
  MAX_16,
  MAX_32,
  Method,
  numberAt,
  Signature,
  UNIX,
  ZIP64_TAG,
} from "../writers/zip-format.js";
import type { Listing, ReadContext } from "./listing.js";
import type { StreamReader } from "./stream-reader.js";

/** What both kinds of header say of an entry. */
interface Header {
  readonly fixed: Uint8Array;
  readonly path: string;
  readonly method: number;
  readonly crc: number;
  readonly size: number;
  readonly stored: number;
  readonly offset: number;
  readonly isZip64: boolean;
}

type Measured = Pick<Header, "crc" | "size" | "stored">;

const ENCRYPTED = 1;
const UNICODE_PATH_TAG = 0x7075;
/** Extra fields in which some unpackers find a mode: those of ASi Unix and of libarchive. */
const MODE_TAGS = [0x756e, 0x6c78];
const LONGEST_DESCRIPTOR = 24;

export function isZip(start: Uint8Array): boolean {
  return [Signature.local, Signature.end, Signature.end64].some((signature) => numberAt(start, 0, 4) === signature);
}

export async function readZip(context: ReadContext): Promise<Listing> {
  const { reader, budget } = context;
  const listing: Listing = { members: [], comment: "", problems: [] };
  const { members, problems } = listing;
  const isNext = async (signature: number): Promise<boolean> => numberAt(await reader.peek(4), 0, 4) === signature;
  const disagree = (how: string): number => problems.push(`the ZIP's two directories disagree: ${how}`);

  const unclaimed = new Map<number, Header & { digest: string }>();
  while (await isNext(Signature.local)) {
    const header = await readHeader(context, Local, problems);
    budget.spend(1, header.path.length);
    unclaimed.set(header.offset, { ...header, ...(await readData(context, header)) });
  }
  const start = reader.position;
  let count = 0;
  for (; await isNext(Signature.central); count++) {
    const record = await readHeader(context, Central, problems);
    const local = unclaimed.get(record.offset);
    unclaimed.delete(record.offset);
    if (!local) disagree(`${record.path} has no local header of its own`);
    else if (local.path !== record.path) disagree(`${record.path} is also named ${local.path}`);
    else if (local.method !== record.method || !sameMeasures(local, record))
      disagree(`on the size or checksum of ${record.path}`);
    if (local?.path !== record.path) budget.spend(1, record.path.length);
    members.push({ path: record.path, mode: modeOf(record), digest: local?.digest ?? "" });
  }
  for (const { path, digest } of unclaimed.values()) {
    disagree(`${path} is not in the central one`);
    members.push({ path, mode: Mode.file, digest });
  }

  const actual = [count, reader.position - start, start];
  const claims: number[][] = [];
  if (await isNext(Signature.end64)) {
    const end64 = await reader.read(56);
    for await (const _ of reader.chunks(numberAt(end64, 4, 8) - 44));
    const locator = await reader.read(20);
    const isLocated = numberAt(locator, 0, 4) === Signature.locator64 && numberAt(locator, 8, 8) === start + actual[1];
    claims.push([32, 40, 48].map((at) => (isLocated ? numberAt(end64, at, 8) : -1)));
  }
  if (!(await isNext(Signature.end))) reader.fail("a ZIP record was expected");
  const end = await reader.read(22);
  const deferred = claims.length > 0 ? [MAX_16, MAX_32, MAX_32] : [];
  claims.push(
    [numberAt(end, 10, 2), numberAt(end, 12, 4), numberAt(end, 16, 4)].map((value, n) =>
      value === deferred[n] ? actual[n] : value,
    ),
  );
  if (claims.some((claim) => claim.join() !== actual.join()))
    problems.push("the ZIP's end record does not describe its directory");
  listing.comment = toByteString(await reader.read(numberAt(end, 20, 2)));
  // Unpackers search backwards for the end record, and would find another ZIP there first.
  if (listing.comment.includes("PK\x05\x06") || !(await reader.restIsZero()))
    problems.push("other data follows the end of the ZIP");
  return listing;
}

async function readHeader(
  { reader }: ReadContext,
  layout: typeof Local | typeof Central,
  problems: string[],
): Promise<Header> {
  const position = reader.position;
  const fixed = await reader.read(layout.end);
  const name = await reader.read(numberAt(fixed, layout.name, 2));
  const extra = await reader.read(numberAt(fixed, layout.extra, 2));
  if ("comment" in layout) await reader.read(numberAt(fixed, layout.comment, 2));
  const path = decodeText(name);
  let numbers = [
    numberAt(fixed, layout.size, 4),
    numberAt(fixed, layout.stored, 4),
    "offset" in layout ? numberAt(fixed, layout.offset, 4) : -1,
  ];
  let isZip64 = false;
  const extras = new Set<string>();
  for (let at = 0; at + 4 <= extra.length; at += 4 + numberAt(extra, at + 2, 2)) {
    const [tag, field] = [numberAt(extra, at, 2), extra.subarray(at + 4, at + 4 + numberAt(extra, at + 2, 2))];
    if (tag === UNICODE_PATH_TAG && field.length > 5 && compareBytes(field.subarray(5), name) !== 0) {
      extras.add("a second name");
    }
    if (MODE_TAGS.includes(tag)) extras.add("a second mode");
    if (tag !== ZIP64_TAG) continue;
    let wide = 0;
    numbers = numbers.map((value) => (value === MAX_32 ? numberAt(field, 8 * wide++, 8) : value));
    isZip64 = true;
  }
  for (const what of extras) problems.push(`${path} has ${what}, in an extra field`);
  const [size, stored, offset] = numbers;
  const [method, crc] = [numberAt(fixed, layout.method, 2), numberAt(fixed, layout.crc, 4)];
  return { fixed, path, method, crc, size, stored, offset: offset < 0 ? position : offset, isZip64 };
}

async function readData({ reader, codec }: ReadContext, header: Header): Promise<Measured & { digest: string }> {
  const { fixed, path, method } = header;
  if (fixed[Local.flags] & ENCRYPTED || (method !== Method.store && method !== Method.deflate)) {
    throw new GitError("UNSUPPORTED", `${path} is encrypted, or compressed with a method other than DEFLATE`);
  }
  const hasDescriptor = (fixed[Local.flags] & HAS_DESCRIPTOR) !== 0;
  const start = reader.position;
  const hasher = codec.createHasher("sha256");
  const measured = { crc: 0, size: 0, stored: 0 };
  const isUnsized = hasDescriptor && !(header.stored > 0 && header.stored < MAX_32);
  const chunks =
    method === Method.deflate
      ? reader.inflate(codec)
      : isUnsized
        ? upToDescriptor(reader, measured)
        : reader.chunks(header.stored);
  for await (const chunk of chunks) {
    hasher.update(chunk);
    measured.crc = codec.crc32(chunk, measured.crc);
    measured.size += chunk.length;
  }
  measured.stored = reader.position - start;
  const length = hasDescriptor ? descriptorLength(await reader.peek(LONGEST_DESCRIPTOR), measured, header.isZip64) : 0;
  if (hasDescriptor ? length === 0 : !sameMeasures(header, measured))
    reader.fail(`${path} does not match its size or its checksum`);
  reader.advance(length);
  return { ...measured, digest: hasher.digest() };
}

/** Stored data of no stated size ends where a descriptor follows that fits what came before. The caller keeps `measured`. */
async function* upToDescriptor(reader: StreamReader, measured: Measured): AsyncGenerator<Uint8Array> {
  for (;;) {
    const held = await reader.peek(LONGEST_DESCRIPTOR);
    if (
      numberAt(held, 0, 4) === Signature.descriptor &&
      descriptorLength(held, { ...measured, stored: measured.size }, false) > 0
    )
      return;
    if (held.length === 0) reader.fail("it is cut short");
    const view = viewOf(held);
    let next = 1;
    while (next + 4 <= held.length && view.getUint32(next, true) !== Signature.descriptor) next++;
    yield reader.advance(next);
  }
}

/** The length of the descriptor that `bytes` start with, or 0. Writers differ on its signature and on its width. */
function descriptorLength(bytes: Uint8Array, measured: Measured, isZip64: boolean): number {
  const at = numberAt(bytes, 0, 4) === Signature.descriptor ? 4 : 0;
  const width = (isZip64 ? [8, 4] : [4, 8]).find((each) =>
    sameMeasures(measured, {
      crc: numberAt(bytes, at, 4),
      stored: numberAt(bytes, at + 4, each),
      size: numberAt(bytes, at + 4 + each, each),
    }),
  );
  return width ? at + 4 + 2 * width : 0;
}

function sameMeasures(a: Measured, b: Measured): boolean {
  return a.crc === b.crc && a.size === b.size && a.stored === b.stored;
}

/** Unpackers differ on which systems' attributes are a Unix mode, so elsewhere only a plain file is sure to be one. */
function modeOf({ fixed, path }: Header): number {
  if (path.endsWith("/")) return Mode.tree;
  const stated = numberAt(fixed, Central.external + 2, 2);
  const mode = canonicalMode(stated & 0o170000 ? stated : stated | 0o100000);
  const isSure =
    mode === Mode.file || (fixed[Central.madeBy + 1] === UNIX && (mode === Mode.executable || mode === Mode.symlink));
  return isSure && !(stated & 0o6000) && !(fixed[Central.external] & DOS_FOLDER) ? mode : 0;
}
