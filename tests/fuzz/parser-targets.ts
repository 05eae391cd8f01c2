// One target for each parser. A target returns normally if the input gave a sound value or a `GitError`.
import assert from "node:assert/strict";
import * as parse from "../../api/parse.js";
import { readArchive } from "../../archive/verify/read-archive.js";
import { parseCacheTree, parseResolvedConflicts } from "../../index/extensions.js";
import { mergeSplitIndex } from "../../index/split-index.js";
import { portableCodec } from "../../lib/codec/portable-codec.js";
import { resolveLimits } from "../../lib/limits.js";
import { decodeText, encodeText } from "../../lib/text.js";
import { findPackedRefs } from "../../refs/files/packed-refs.js";
import { Reftable } from "../../refs/reftable/reftable.js";
import { pathMatcher } from "../../worktree/rules/path-pattern.js";

export const SMALL_LIMITS = { maxObjectSize: 2 ** 22, maxEntries: 2000 };
const PATHS = ["a", "src/table.txt", "docs/größe.txt", `${"a/".repeat(20)}b.log`, "a".repeat(60)];

/** Lets through only what the promise allows. */
export function checkError(error, needsOffset = false) {
  if (!(error instanceof parse.GitError)) throw error;
  assert.doesNotMatch(error.message, /\p{Cc}/u, "a message holds a control character");
  if (needsOffset && error.code !== "LIMIT_EXCEEDED") assert.ok(error.offset >= 0, `no offset in: ${error.message}`);
}

/** Runs a parser for both hash functions, and `check` on each value that it gives. */
function parser(read, check = () => {}) {
  return (bytes) => {
    for (const format of ["sha1", "sha256"]) {
      let value: unknown;
      try {
        value = read(bytes, format);
      } catch (error) {
        checkError(error, true);
        continue;
      }
      check(value, bytes, format);
    }
  };
}

function sameBytes(a, b) {
  assert.ok(Buffer.from(a).equals(b), "the bytes differ");
}

const exactly = (serialize) => (value, bytes) => sameBytes(serialize(value), bytes);

/** For the formats in which git accepts several spellings and writes one. */
const equivalently = (serialize, read) => (value, _, format) =>
  assert.deepEqual(read(serialize(value, format), format), value);

function checkIds(ids, format) {
  for (const id of ids) if (id !== undefined) assert.match(id, format === "sha1" ? /^[0-9a-f]{40}$/ : /^[0-9a-f]{64}$/);
}

function matchAll(patterns) {
  for (const pattern of patterns.slice(0, 20)) {
    const matches = pathMatcher(pattern, pattern.length % 2 === 0);
    for (const path of PATHS) assert.equal(typeof matches(path, path.split("/").at(-1), false), "boolean");
  }
}

function readIndexWithExtensions(bytes, format) {
  const file = parse.parseIndex(bytes, format);
  for (const { signature, data } of file.extensions) {
    if (signature === "TREE") parseCacheTree(data, format);
    if (signature === "REUC") parseResolvedConflicts(data, format);
    if (signature === "link") mergeSplitIndex(file.entries, file.entries, data, format);
  }
  return file;
}

/** Builds the result again from the instructions, a byte at a time, reading nothing that is not there. */
function checkDelta({ baseSize, resultSize, instructions }, delta) {
  if (Math.max(baseSize, resultSize) > 2 ** 17) return;
  const base = Uint8Array.from({ length: baseSize }, (_, n) => n % 251);
  const pieces = instructions.map(({ from, offset, length }) =>
    (from === "base" ? base : delta).subarray(offset, offset + length),
  );
  sameBytes(Buffer.concat(pieces), parse.applyDelta(base, delta));
}

async function archiveReader(bytes) {
  const half = bytes.length >> 1;
  async function* inTwo() {
    yield* [bytes.subarray(0, half), bytes.subarray(half)];
  }
  const read = (input) =>
    readArchive(input, { codec: portableCodec, limits: resolveLimits(SMALL_LIMITS) }).catch((error) =>
      checkError(error),
    );
  assert.deepEqual(await read(inTwo()), await read(bytes), "the result depends on how the input is cut");
}

export const parserTargets = {
  "loose-object": parser((bytes) => parse.parseLooseObject(bytes, SMALL_LIMITS)),
  commit: parser(parse.parseCommit, exactly(parse.serializeCommit)),
  tree: parser(parse.parseTree, exactly(parse.serializeTree)),
  tag: parser(parse.parseTag, exactly(parse.serializeTag)),
  delta: parser(parse.parseDelta, checkDelta),
  "pack-entry": parser(
    (bytes, format) => parse.parsePackEntry(bytes, bytes[0] === 0x50 ? 12 : 0, format, SMALL_LIMITS),
    ({ end }, bytes) => assert.ok(end <= bytes.length),
  ),
  "pack-index": parser(parse.parsePackIndex, equivalently(parse.serializePackIndex, parse.parsePackIndex)),
  index: parser(readIndexWithExtensions, equivalently(parse.serializeIndex, parse.parseIndex)),
  "packed-refs": parser(
    (bytes, format) => {
      Array.from(findPackedRefs(bytes, format, "refs/tags/"));
      return parse.parsePackedRefs(bytes, format);
    },
    equivalently(parse.serializePackedRefs, parse.parsePackedRefs),
  ),
  reftable: parser((bytes) => {
    const table = new Reftable(bytes, {
      ...portableCodec,
      crc32: () => Buffer.from(bytes).readUInt32BE(bytes.length - 4),
    });
    return [
      [...table.refs("refs/heads/m")],
      [...table.logs("HEAD")],
      [...table.refs()],
      [...table.logs()],
      parse.parseReftable(bytes),
    ];
  }),
  reflog: parser(parse.parseReflog, equivalently(parse.serializeReflog, parse.parseReflog)),
  "bundle-header": parser(parse.parseBundleHeader, ({ length: _, ...header }) => {
    const bytes = parse.serializeBundleHeader(header);
    assert.deepEqual(parse.parseBundleHeader(bytes), { ...header, length: bytes.length });
  }),
  config: parser(parse.parseConfig),
  ignore: parser(parse.parseIgnore, (rules) => matchAll(rules.map(({ pattern }) => pattern))),
  attributes: parser(parse.parseAttributes, ({ lines }) => matchAll(lines.map(({ pattern }) => pattern))),
  revision: parser((bytes) => {
    sameBytes(encodeText(decodeText(bytes)), bytes);
    return parse.parseRevision(decodeText(bytes));
  }),
  "packet-lines": parser(parse.parsePacketLines, equivalently(parse.serializePacketLines, parse.parsePacketLines)),
  advertisement: parser(parse.parseAdvertisement, ({ refs, shallow, objectFormat }) =>
    checkIds([...refs.flatMap(({ id, peeled }) => [id, peeled]), ...shallow], objectFormat),
  ),
  "ref-listing": parser(parse.parseRefListing, ({ refs }, _, format) =>
    checkIds(
      refs.flatMap(({ id, peeled }) => [id, peeled]),
      format,
    ),
  ),
  "push-report": parser(parse.parsePushReport, ({ refs }, _, format) =>
    checkIds(
      refs.flatMap(({ oldId, newId }) => [oldId, newId]),
      format,
    ),
  ),
  zip: archiveReader,
  tar: (bytes) => archiveReader(withTarChecksums(bytes)),
  "tar-gz": archiveReader,
};

/** A mutation would never get past a header's checksum, so each block that looks like a header is given a right one. */
function withTarChecksums(bytes) {
  const tar = Buffer.from(bytes);
  for (let at = 0; at + 512 <= tar.length; at += 512) {
    const block = tar.subarray(at, at + 512);
    if (block.toString("latin1", 257, 262) !== "ustar") continue;
    const sum = block.fill(" ", 148, 156).reduce((total, byte) => total + byte, 0);
    block.write(`${sum.toString(8).padStart(7, "0")}\0`, 148);
  }
  return tar;
}
