// Reads a ZIP front to back. Some unpackers trust the header before each entry and some the directory at the end, so
// both are read and compared.
import { NO_BYTES, viewOf } from "../../lib/bytes.js";
import { GitError } from "../../lib/errors.js";
import { Mode } from "../../lib/file-mode.js";
import { Central, HAS_DESCRIPTOR, Local, Method, numberAt, Signature } from "../writers/zip-format.js";
import type { Listing, ReadContext } from "./listing.js";
import type { StreamReader } from "./stream-reader.js";
import { isNext, readZipEnd } from "./zip-end.js";
import { ENCRYPTED, modeOf, readZipHeader, type ZipHeader } from "./zip-header.js";

type Measured = Pick<ZipHeader, "crc" | "size" | "stored">;

const LONGEST_DESCRIPTOR = 24;

export function isZip(start: Uint8Array): boolean {
  return [Signature.local, Signature.end, Signature.end64].some((signature) => numberAt(start, 0, 4) === signature);
}

export async function readZip(context: ReadContext): Promise<Listing> {
  const { reader, budget } = context;
  const listing: Listing = { members: [], comment: "", problems: [] };
  const { members, problems } = listing;
  const disagree = (how: string): number => problems.push(`the ZIP's two directories disagree: ${how}`);

  const unclaimed = new Map<number, Omit<ZipHeader, "bytes"> & { digest: string }>();
  while (await isNext(reader, Signature.local)) {
    const { bytes: _, ...header } = await readZipHeader(reader, Local, problems);
    budget.spend(1, header.path.length);
    unclaimed.set(header.offset, { ...header, ...(await readData(context, header)) });
  }
  const start = reader.position;
  let count = 0;
  let lastRecord: Uint8Array = NO_BYTES;
  for (; await isNext(reader, Signature.central); count++) {
    const record = await readZipHeader(reader, Central, problems);
    lastRecord = record.bytes;
    const local = unclaimed.get(record.offset);
    unclaimed.delete(record.offset);
    if (!local) disagree(`${record.path} has no local header of its own`);
    else if (local.path !== record.path) disagree(`${record.path} is also named ${local.path}`);
    else if (local.method !== record.method || local.flags !== record.flags)
      disagree(`on the method or flags of ${record.path}`);
    else if (!sameMeasures(local, record)) disagree(`on the size or checksum of ${record.path}`);
    if (local?.path !== record.path) budget.spend(1, record.path.length);
    members.push({ path: record.path, mode: modeOf(record), digest: local?.digest ?? "" });
  }
  for (const { path, digest } of unclaimed.values()) {
    disagree(`${path} is not in the central one`);
    members.push({ path, mode: Mode.file, digest });
  }

  await readZipEnd(reader, { start, count, lastRecord }, listing);
  return listing;
}

async function readData(
  context: ReadContext,
  header: Omit<ZipHeader, "bytes">,
): Promise<Measured & { digest: string }> {
  const { reader, codec } = context;
  const { flags, path, method } = header;
  if (flags & ENCRYPTED || (method !== Method.store && method !== Method.deflate)) {
    throw new GitError("UNSUPPORTED", `${path} is encrypted, or compressed with a method other than DEFLATE`);
  }
  const hasDescriptor = (flags & HAS_DESCRIPTOR) !== 0;
  const start = reader.position;
  const measured = { crc: 0, size: 0, stored: 0 };
  const isUnsized = hasDescriptor && header.stored === 0;
  const chunks =
    method === Method.deflate
      ? reader.inflate(codec)
      : isUnsized
        ? upToDescriptor(reader, measured)
        : reader.chunks(header.stored);
  async function* measuring(): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) {
      measured.crc = codec.crc32(chunk, measured.crc);
      measured.size += chunk.length;
      yield chunk;
    }
  }
  const digest = await context.digest(path, measuring());
  measured.stored = reader.position - start;
  const length = hasDescriptor ? descriptorLength(await reader.peek(LONGEST_DESCRIPTOR), measured, header.isZip64) : 0;
  if (hasDescriptor ? length === 0 || !isBlankOrTrue(header, measured) : !sameMeasures(header, measured))
    reader.fail(`${path} does not match its size or its checksum`);
  reader.advance(length);
  return { ...measured, digest };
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

/** A header with a descriptor may leave each measure open, but bsdtar believes those that it states. */
function isBlankOrTrue(stated: Measured, measured: Measured): boolean {
  return (["crc", "size", "stored"] as const).every((key) => stated[key] === 0 || stated[key] === measured[key]);
}

function sameMeasures(a: Measured, b: Measured): boolean {
  return a.crc === b.crc && a.size === b.size && a.stored === b.stored;
}
