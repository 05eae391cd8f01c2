// The inverses of the index's parsers: https://git-scm.com/docs/gitformat-index

import { type Bytes, NO_BYTES, uint32At } from "../lib/bytes.js";
import { checkId, type ObjectFormat } from "../lib/object-id.js";
import { ByteWriter } from "../lib/syntax/byte-writer.js";
import { encodeText } from "../lib/text.js";
import type { CacheTree, ResolvedConflict } from "./extensions.js";
import { ExtendedFlag, Flag, type IndexEntry } from "./index-entry.js";
import { INDEX_SIGNATURE, type IndexFile } from "./index-file.js";

/** The inverse of `parseIndex`. It neither sorts the entries nor computes the checksum. */
export function serializeIndex(file: IndexFile, format: ObjectFormat = "sha1"): Bytes {
  const out = new ByteWriter().uint(4, INDEX_SIGNATURE).uint(4, file.version).uint(4, file.entries.length);
  const restarts = blockStarts(file);
  let previous = NO_BYTES;
  file.entries.forEach((entry, n) => {
    const start = out.length;
    const name = encodeText(entry.path);
    writeFields(out, entry, name.length, format);
    if (file.version === 4) {
      const most = restarts.has(n) ? 0 : Math.min(name.length, previous.length);
      let shared = 0;
      while (shared < most && name[shared] === previous[shared]) shared++;
      out
        .offsetVarint(previous.length - shared)
        .bytes(name.subarray(shared))
        .uint(1, 0);
      previous = name;
    } else {
      out.bytes(name).uint(8 - ((out.length - start) & 7), 0);
    }
  });
  for (const { signature, data } of file.extensions) {
    for (const character of signature) out.uint(1, character.charCodeAt(0));
    out.uint(4, data.length).bytes(data);
  }
  return out.hex(checkId(file.checksum, format)).finish();
}

export function serializeCacheTree(root: CacheTree): Uint8Array {
  const out = new ByteWriter();
  const pending = [root];
  for (let tree = pending.pop(); tree; tree = pending.pop()) {
    out.text(`${tree.name}\0${tree.entryCount} ${tree.children.length}\n`).hex(tree.id ?? "");
    for (const child of tree.children.toReversed()) pending.push(child);
  }
  return out.finish();
}

export function serializeResolvedConflicts(conflicts: readonly ResolvedConflict[]): Uint8Array {
  const out = new ByteWriter();
  for (const { path, stages } of conflicts) {
    out.text(`${path}\0`);
    for (const side of stages) out.text(`${(side?.mode ?? 0).toString(8)}\0`);
    for (const side of stages) out.hex(side?.id ?? "");
  }
  return out.finish();
}

function writeFields(out: ByteWriter, entry: IndexEntry, nameLength: number, format: ObjectFormat): void {
  const { ctimeSeconds, ctimeNanoseconds, mtimeSeconds, mtimeNanoseconds, dev, ino, uid, gid, size } = entry.stat;
  const times = [ctimeSeconds, ctimeNanoseconds, mtimeSeconds, mtimeNanoseconds];
  for (const value of [...times, dev, ino, entry.mode, uid, gid, size]) out.uint(4, value);
  const extended =
    (entry.skipWorktree ? ExtendedFlag.skipWorktree : 0) | (entry.intentToAdd ? ExtendedFlag.intentToAdd : 0);
  const flags = (entry.assumeUnchanged ? Flag.assumeUnchanged : 0) | (extended ? Flag.extended : 0);
  out.hex(checkId(entry.id, format)).uint(2, flags | (entry.stage << 12) | Math.min(nameLength, Flag.nameLength));
  if (extended) out.uint(2, extended);
}

/** The IEOT extension cuts the entries into blocks for threads to read, so a block's first path shares nothing. */
function blockStarts({ extensions }: IndexFile): Set<number> {
  const table = extensions.find(({ signature }) => signature === "IEOT")?.data ?? NO_BYTES;
  const starts = new Set<number>();
  for (let at = 8, entries = 0; at + 4 <= table.length; at += 8) {
    entries += uint32At(table, at);
    starts.add(entries);
  }
  return starts;
}
