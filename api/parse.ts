// `gitbale/parse`: pure, synchronous parsers. Any bytes give a value or a `GitError` with an offset.
import { checkBytes } from "../lib/arguments.js";
import { type Bytes, unshared } from "../lib/bytes.js";
import { portableCodec } from "../lib/codec/portable-codec.js";
import { checkCount, type Limits, resolveLimits } from "../lib/limits.js";
import type { ObjectFormat } from "../lib/object-id.js";
import type { GitObject } from "../odb/objects/object.js";
import { applyDelta as applyWithin } from "../odb/pack/delta.js";
import { decodeLooseObject, decodePackEntry, type PackEntry } from "../odb/whole-objects.js";
import { type ReftableFile, readWholeReftable } from "../refs/reftable/reftable.js";

export { parseRevision, type Revision } from "../history/revisions/revision-syntax.js";
export type { IndexEntry } from "../index/index-entry.js";
export { type IndexExtension, type IndexFile, parseIndex } from "../index/index-file.js";
export { serializeIndex } from "../index/serialize-index.js";
export { type ConfigEntry, parseConfig } from "../lib/config/config-syntax.js";
export { type ErrorCode, GitError } from "../lib/errors.js";
export { quotePath, unquotePath } from "../lib/syntax/quote.js";
export { type BundleHeader, parseBundleHeader, serializeBundleHeader } from "../odb/bundle-header.js";
export { type Commit, parseCommit, serializeCommit } from "../odb/objects/commit.js";
export type { ObjectText } from "../odb/objects/object-text.js";
export { parseTag, serializeTag, type Tag } from "../odb/objects/tag.js";
export { parseTree, serializeTree, type TreeEntry } from "../odb/objects/tree.js";
export { type Delta, parseDelta } from "../odb/pack/delta.js";
export { type PackIndexEntry, type PackIndexFile, parsePackIndex } from "../odb/pack/pack-index-format.js";
export { serializePackIndex } from "../odb/pack/serialize-pack-index.js";
export { type PackedRef, type PackedRefs, parsePackedRefs, serializePackedRefs } from "../refs/files/packed-refs.js";
export { parseReflog, type ReflogEntry, serializeReflog } from "../refs/reflog.js";
export { parseRefspec, type Refspec } from "../refs/refspec.js";
export {
  type Advertisement,
  parseAdvertisement,
  parseRefListing,
  type RefListing,
} from "../remote/protocol/advertisement.js";
export { type Packet, parsePacketLines, serializePacketLines } from "../remote/protocol/packet-lines.js";
export { type PushReport, parsePushReport, type RefReport } from "../remote/protocol/push-messages.js";
export { type AttributesFile, parseAttributes } from "../worktree/rules/attribute-syntax.js";
export { type IgnoreRule, parseIgnore } from "../worktree/rules/ignore-syntax.js";
export type { GitObject, ObjectFormat, PackEntry, ReftableFile };

/** Options of the parsers whose result can be far larger than their input. */
export type SizeLimit = Partial<Pick<Limits, "maxObjectSize">>;

/** Inflates a loose object's file. It does not know the file's name, so it cannot check the id. */
export function parseLooseObject(file: Uint8Array, options: SizeLimit = {}): GitObject {
  checkBytes("the input", file);
  return decodeLooseObject(portableCodec, resolveLimits(options), file);
}

/** Reads and inflates the entry at `offset`. A pack's first entry is at 12, and each next one at the last one's `end`. */
export function parsePackEntry(
  pack: Uint8Array,
  offset: number,
  format: ObjectFormat = "sha1",
  options: SizeLimit = {},
): PackEntry {
  checkBytes("the input", pack);
  checkCount("offset", offset);
  return decodePackEntry(portableCodec, resolveLimits(options), pack, offset, format);
}

/** Builds an object from its base and a delta. */
export function applyDelta(base: Uint8Array, delta: Uint8Array, options: SizeLimit = {}): Bytes {
  checkBytes("the base", base);
  checkBytes("the delta", delta);
  return unshared(applyWithin(base, delta, resolveLimits(options)));
}

/** Reads all the refs and reflog entries of one table. */
export function parseReftable(bytes: Uint8Array): ReftableFile {
  checkBytes("the input", bytes);
  return readWholeReftable(bytes, portableCodec);
}
