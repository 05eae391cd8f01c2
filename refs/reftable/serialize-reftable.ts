// The inverse of reftable.ts. Blocks are not padded, and there is no index of objects: the format leaves both open.
import { compareBytes, NO_BYTES } from "../../lib/bytes.js";
import type { Codec } from "../../lib/codec/codec.js";
import { zlibCompress } from "../../lib/codec/zlib-wrapping.js";
import { GitError } from "../../lib/errors.js";
import { ByteWriter } from "../../lib/syntax/byte-writer.js";
import { encodeText } from "../../lib/text.js";
import {
  INDEX_BLOCK,
  LOG_BLOCK,
  REF_BLOCK,
  type ReftableFile,
  type ReftableLog,
  type ReftableRef,
} from "./reftable.js";

/** Git's default. It cannot compact a table with a record that does not fit such a block. */
export const BLOCK_SIZE = 4096;
/** The most that the headers of the file and a block, and the framing of one record, take. */
const BLOCK_OVERHEAD = 42;
const RESTART_INTERVAL = 16;
const LOG_LEVEL = 6;

interface TableRecord {
  readonly key: Uint8Array;
  readonly kind: number;
  readonly value: Uint8Array;
}

/** The refs and logs may come in any order, but each only once. With `isNew`, a record too long for git is refused. */
export function serializeReftable(table: ReftableFile, codec: Codec, isNew?: boolean): Uint8Array {
  const { objectFormat, minUpdateIndex, maxUpdateIndex } = table;
  const version = objectFormat === "sha1" ? 1 : 2;
  const out = new ByteWriter().text("REFT").uint(1, version).uint(3, 0).uint(8, minUpdateIndex).uint(8, maxUpdateIndex);
  if (version === 2) out.text("s256");
  const footer = new ByteWriter().bytes(out.finish());
  const headerSize = out.length;

  /** The first block starts at 0, and counts the file's header as its own. */
  const nextPosition = (): number => (out.length === headerSize ? 0 : out.length);
  /** Returns where the top of the blocks' index is, or 0 if a single block needs none. */
  const writeSection = (type: number, records: readonly TableRecord[]): number => {
    const index: TableRecord[] = [];
    let position = 0;
    for (let next = 0; next < records.length; ) {
      position = nextPosition();
      const start = out.length - position + 4;
      const { body, end } = fillBlock(records, next, start, type === INDEX_BLOCK ? 2 : 1);
      out.uint(1, type).uint(3, start + body.length);
      out.bytes(type === LOG_BLOCK ? zlibCompress(codec, body, LOG_LEVEL) : body);
      index.push({ key: records[end - 1].key, kind: 0, value: new ByteWriter().offsetVarint(position).finish() });
      next = end;
    }
    return index.length > 1 ? writeSection(INDEX_BLOCK, index) : type === INDEX_BLOCK ? position : 0;
  };
  const sorted = <T extends { name: string }>(items: readonly T[], encode: (item: T) => TableRecord): TableRecord[] => {
    const records = items.map(encode);
    const long = isNew
      ? records.findIndex(({ key, value }) => key.length + value.length > BLOCK_SIZE - BLOCK_OVERHEAD)
      : -1;
    if (long >= 0) throw new GitError("INVALID_ARGUMENT", `too long for a reftable: the record of ${items[long].name}`);
    return records.sort((a, b) => compareBytes(a.key, b.key));
  };

  const refs = sorted(table.refs, (ref) => refRecord(ref, minUpdateIndex));
  footer.uint(8, writeSection(REF_BLOCK, refs)).uint(16, 0);
  footer.uint(8, table.logs.length > 0 ? nextPosition() : 0);
  footer.uint(8, writeSection(LOG_BLOCK, sorted(table.logs, logRecord)));
  return out.bytes(footer.uint(4, codec.crc32(footer.finish()) >>> 0).finish()).finish();
}

/** Takes records from `first` on while they fit, but `fewest` in any case. The body will lie at `start` in its block. */
function fillBlock(
  records: readonly TableRecord[],
  first: number,
  start: number,
  fewest: number,
): { body: Uint8Array; end: number } {
  const body = new ByteWriter();
  const restarts: number[] = [];
  let end = first;
  for (; end < records.length; end++) {
    const { key, kind, value } = records[end];
    const size = start + body.length + key.length + value.length + 3 * restarts.length;
    if (end - first >= fewest && size > BLOCK_SIZE - BLOCK_OVERHEAD) break;
    const isRestart = (end - first) % RESTART_INTERVAL === 0;
    if (isRestart) restarts.push(start + body.length);
    const previous = isRestart ? NO_BYTES : records[end - 1].key;
    let shared = 0;
    while (shared < previous.length && previous[shared] === key[shared]) shared++;
    body.offsetVarint(shared).offsetVarint((key.length - shared) * 8 + kind);
    body.bytes(key.subarray(shared)).bytes(value);
  }
  for (const offset of restarts) body.uint(3, offset);
  return { body: body.uint(2, restarts.length).finish(), end };
}

function refRecord({ name, updateIndex, value }: ReftableRef, minUpdateIndex: number): TableRecord {
  const out = new ByteWriter().offsetVarint(updateIndex - minUpdateIndex);
  let kind = 0;
  if (value && "id" in value) {
    const { id, peeled = id } = value;
    kind = peeled === id ? 1 : 2;
    out.hex(peeled === id ? id : id + peeled);
  } else if (value) {
    kind = 3;
    writeText(out, value.target);
  }
  return { key: encodeText(name), kind, value: out.finish() };
}

function logRecord({ name, updateIndex, entry }: ReftableLog): TableRecord {
  const inverted = new ByteWriter()
    .uint(8, updateIndex)
    .finish()
    .map((byte) => ~byte);
  const key = new ByteWriter().text(`${name}\0`).bytes(inverted).finish();
  const out = new ByteWriter();
  if (entry) {
    const { oldId, newId, committer, message } = entry;
    out.hex(oldId + newId);
    writeText(out, committer.name);
    writeText(out, committer.email);
    out.offsetVarint(committer.time ?? 0).uint(2, Number(committer.timezone) & 0xffff);
    writeText(out, `${message}\n`);
  }
  return { key, kind: entry ? 1 : 0, value: out.finish() };
}

function writeText(out: ByteWriter, text: string): void {
  const bytes = encodeText(text);
  out.offsetVarint(bytes.length).bytes(bytes);
}
