// Looks for a new delta among the few objects that are likely to resemble one.
import { hasCode } from "../../lib/errors.js";
import type { ObjectDatabase } from "../object-database.js";
import { createDelta } from "./create-delta.js";

/** What a caller knows of the objects in a pack. */
export interface DeltaHints {
  /** Objects that may resemble this one, the likeliest first. */
  basesOf(id: string): readonly string[];
  /** Whether an object outside the pack may be a base, since the receiver has it. */
  isAtReceiver(id: string): boolean;
}

export interface FoundDelta {
  readonly base: string;
  readonly delta: Uint8Array;
}

/** In bytes. An object and its base are both held. */
const [SMALLEST, LARGEST] = [64, 2 ** 26];
/** A delta of this share of its object is not worth improving on. */
const GOOD_SHARE = 1 / 32;

/** A delta of at most half the object's size: a larger one compresses no better than the object. */
export async function findDelta(
  store: ObjectDatabase,
  id: string,
  bases: readonly string[],
): Promise<FoundDelta | undefined> {
  if (bases.length === 0) return undefined;
  const largest = Math.min(LARGEST, store.host.limits.maxObjectSize);
  const { type, size } = await store.header(id);
  if (size < SMALLEST || size > largest) return undefined;
  let target: Uint8Array | undefined;
  let best: FoundDelta | undefined;
  for (const base of bases) {
    const most = best ? best.delta.length - 1 : size / 2;
    if (best && most < size * GOOD_SHARE) break;
    const other = await store.header(base).catch(unlessMissing);
    if (other?.type !== type || other.size > Math.min(largest, size * 32) || size - other.size > most) continue;
    target ??= (await store.read(id)).data;
    const delta = createDelta((await store.read(base)).data, target, most);
    if (delta) best = { base, delta };
  }
  return best;
}

/** A partial clone may lack what the receiver has. */
function unlessMissing(error: unknown): undefined {
  if (hasCode(error, "MISSING_OBJECT")) return undefined;
  throw error;
}
