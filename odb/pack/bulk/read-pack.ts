import { fromHex } from "../../../lib/bytes.js";
import { BufferPool } from "../../../lib/memory/buffer-pool.js";
import type { ObjectFormat } from "../../../lib/object-id.js";
import type { Piece } from "../../backend.js";
import type { ObjectType } from "../../objects/object.js";
import type { Pack } from "../pack.js";
import type { PackIndexEntry } from "../pack-index-format.js";
import { advanced, replayed } from "../replay.js";
import { Want } from "./batch.js";
import { plansFor } from "./families.js";
import { Forest, numberAt } from "./forest.js";
import { type BulkOptions, leaveToGeneralPath, unpackAll } from "./unpack-all.js";

/** An entry that hashes to the id that the index gives it. */
export interface SoundEntry {
  /** Its place in the pack's order. */
  readonly number: number;
  readonly type: ObjectType;
  /** Left out for a blob. It is good only until the next run is asked for. */
  readonly data: Uint8Array | undefined;
}

const HEADERS_PER_STEP = 4096;

/** Builds every object of a pack, and gives them in runs. The general path has to judge those that never come. */
export async function* readPack(
  pack: Pack,
  format: ObjectFormat,
  listed: readonly PackIndexEntry[],
  pace: BulkOptions["pace"],
): AsyncGenerator<SoundEntry[]> {
  const forest = await forestOf(pack, listed, pace).catch(leaveToGeneralPath);
  if (!forest) return;
  const { host } = pack.entries;
  const plans = plansFor(forest, host.limits, ({ type }) => (type === "blob" ? Want.id : Want.content));
  for await (const unpacked of unpackAll(host, format, plans, { pace, pool: new BufferPool() })) {
    const sound: SoundEntry[] = [];
    for (const [n, { number, type }] of unpacked.plan.members.entries()) {
      if (unpacked.id(n) !== listed[number].id) continue;
      sound.push({ number, type, data: type === "blob" ? undefined : (unpacked.result(n) as Piece).data });
    }
    yield sound;
    unpacked.release();
  }
}

/** `listed` is in the pack's order. */
async function forestOf(pack: Pack, listed: readonly PackIndexEntry[], pace: BulkOptions["pace"]): Promise<Forest> {
  const forest = new Forest(listed.length);
  const size = await pack.file.size();
  const baseOffsets = new Float64Array(listed.length);
  while (forest.count < listed.length) {
    const last = Math.min(listed.length, forest.count + HEADERS_PER_STEP);
    await replayed(() => {
      for (let number = forest.count; number < last; number++) {
        const entry = pack.entries.at(listed[number].offset);
        const { base, offset } = entry;
        baseOffsets[number] =
          (typeof base === "string" ? pack.index.offsetOf(fromHex(base)) : base && offset - base) ?? 0;
        forest.add(pack.file, entry, listed[number + 1]?.offset ?? size);
        advanced();
      }
    });
    await pace();
  }
  baseOffsets.forEach((offset, number) => {
    const base = offset > 0 ? numberAt(forest, offset) : undefined;
    if (base !== undefined) forest.link(number, base);
  });
  return forest;
}
