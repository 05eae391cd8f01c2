import type { Awaitable } from "../../lib/async.js";
import { toHex } from "../../lib/bytes.js";
import { digest } from "../../lib/codec/codec.js";
import { parsing } from "../../lib/errors.js";
import { readFile } from "../../lib/fs/file-system.js";
import { HASHES } from "../../lib/object-id.js";
import type { Pack } from "../../odb/pack/pack.js";
import { PACK_HEADER_SIZE, parsePackHeader } from "../../odb/pack/pack-entry.js";
import { type PackIndexEntry, parsePackIndex } from "../../odb/pack/pack-index-format.js";
import type { Repo } from "../../repo/repo.js";
import type { Findings } from "./findings.js";

/** Checks a pack and its index as files, and returns what the index lists, in the pack's order. */
export async function checkPackFiles(
  repo: Repo,
  pack: Pack,
  findings: Findings,
  pace: () => Awaitable<void>,
): Promise<PackIndexEntry[]> {
  const { context, objectFormat } = repo;
  const idSize = HASHES[objectFormat].size;
  const { path } = pack.file;
  const indexPath = path.replace(/\.pack$/, ".idx");
  const bytes = (await readFile(context, indexPath)) ?? new Uint8Array(0);
  const index = parsing(indexPath, () => parsePackIndex(bytes, objectFormat));
  if (digest(context.codec, objectFormat, bytes.subarray(0, -idSize)) !== index.checksum) {
    findings.add("pack", `${indexPath} does not match its checksum`);
  }
  const entries = index.entries.toSorted((a, b) => a.offset - b.offset);
  const checkContent = async (): Promise<void> => {
    const end = Math.max(0, (await pack.file.size()) - idSize);
    const stored = toHex(await pack.file.read(end, idSize));
    if (stored !== index.packChecksum) findings.add("pack", `${path} does not end as its index says; is it cut short?`);
    const { checksum, mismatched } = await scan(repo, pack, entries, end, pace);
    if (checksum !== stored) findings.add("pack", `${path} does not match its checksum`);
    for (const { id, offset } of mismatched)
      findings.add("pack", `${path}: the entry of ${id} at offset ${offset} does not match its CRC`, id);
    const count = parsePackHeader(await pack.file.read(0, PACK_HEADER_SIZE));
    if (count !== entries.length)
      findings.add("pack", `${path} declares ${count} objects, and its index ${entries.length}`);
  };
  await findings.attempt("pack", checkContent, `${path}: `);
  return entries;
}

/** Reads a pack once, for its checksum and the CRC of each entry. */
async function scan(
  { context: { codec }, objectFormat }: Repo,
  pack: Pack,
  entries: readonly PackIndexEntry[],
  end: number,
  pace: () => Awaitable<void>,
): Promise<{ checksum: string; mismatched: PackIndexEntry[] }> {
  const hasher = codec.createHasher(objectFormat);
  const mismatched: PackIndexEntry[] = [];
  let [position, current, crc] = [0, -1, 0];
  for await (const chunk of pack.file.chunks(0, end)) {
    await pace();
    hasher.update(chunk);
    for (const start = position; position < start + chunk.length; ) {
      const entryEnd = entries[current + 1]?.offset ?? end;
      const stop = Math.min(entryEnd, start + chunk.length);
      crc = codec.crc32(chunk.subarray(position - start, stop - start), crc);
      position = stop;
      if (position < entryEnd) continue;
      if ((entries[current]?.crc32 ?? crc) !== crc) mismatched.push(entries[current]);
      [current, crc] = [current + 1, 0];
    }
  }
  return { checksum: hasher.digest(), mismatched };
}
