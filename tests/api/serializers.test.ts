import { readdirSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { parseCacheTree } from "../../index/extensions.js";
import { parseIndex } from "../../index/index-file.js";
import { serializeCacheTree, serializeIndex } from "../../index/serialize-index.js";
import { ByteWriter } from "../../lib/syntax/byte-writer.js";
import { Cursor } from "../../lib/syntax/cursor.js";
import { parseBundleHeader, serializeBundleHeader } from "../../odb/bundle-header.js";
import { parsePackIndex } from "../../odb/pack/pack-index-format.js";
import { serializePackIndex } from "../../odb/pack/serialize-pack-index.js";
import { parsePackedRefs, serializePackedRefs } from "../../refs/files/packed-refs.js";
import { parseReflog, serializeReflog } from "../../refs/reflog.js";
import { scratch } from "../support/place.js";

const same = (actual, expected) => expect(Buffer.from(actual).toString("latin1")).toBe(expected.toString("latin1"));

describe.each(["sha1", "sha256"] as const)("with %s, serializing what was parsed", (format) => {
  const sample = () => {
    const files = Object.fromEntries(Array.from({ length: 30 }, (_, n) => [`dir${n % 3}/f\udcffé${n}`, `${n}`]));
    const place = scratch().init("repo", `--object-format=${format}`).commit(files).commit({ a: "a" }, "Second");
    place.git("tag", "-a", "-m", "Tag", "v1");
    return place;
  };

  it("gives back git's index in each version, whole, in blocks and split", () => {
    const place = sample();
    const tree = parseIndex(place.read(".git/index"), format).extensions[0].data;
    same(serializeCacheTree(parseCacheTree(tree, format)), Buffer.from(tree));
    for (const command of [
      "status",
      "update-index --skip-worktree a",
      "update-index --index-version=4",
      "-c index.threads=3 update-index --assume-unchanged a",
      "update-index --split-index",
    ]) {
      place.git(...command.split(" "));
      same(serializeIndex(parseIndex(place.read(".git/index"), format), format), place.read(".git/index"));
    }
  });

  it("gives back git's pack indexes, packed refs, reflogs and bundle headers", () => {
    const place = sample();
    for (const version of [1, 2]) {
      place.git("-c", `pack.indexVersion=${version}`, "pack-objects", "--all", `v${version}`, { input: "" });
      const bytes = place.read(readdirSync(place.path).find((name) => name.match(`^v${version}.*idx$`)));
      same(serializePackIndex(parsePackIndex(bytes, format)), bytes);
    }
    place.git("pack-refs", "--all");
    same(serializePackedRefs(parsePackedRefs(place.read(".git/packed-refs"), format)), place.read(".git/packed-refs"));
    place.git("update-ref", "HEAD", "HEAD~");
    same(serializeReflog(parseReflog(place.read(".git/logs/HEAD"), format)), place.read(".git/logs/HEAD"));
    const bundle = place.git("bundle", "create", "-q", "-", "HEAD..v1");
    const header = parseBundleHeader(bundle);
    expect(header).toMatchObject({ objectFormat: format, prerequisites: [{ comment: "Change files" }] });
    same(serializeBundleHeader(header), bundle.subarray(0, bundle.indexOf("PACK")));
    expect(header.length).toBe(bundle.indexOf("PACK"));
  });
});

it("keeps offsets beyond 2 GiB in a pack index", () => {
  const entries = [12, 2 ** 31, 2 ** 31 - 1, 2 ** 40].map((offset, n) => ({ id: `${n}`.repeat(40), offset, crc32: n }));
  const file = { version: 2 as const, entries, packChecksum: "a".repeat(40), checksum: "b".repeat(40) };
  expect(parsePackIndex(serializePackIndex(file))).toEqual(file);
});

it("writes every variable-length number so that it reads back", () => {
  fc.assert(
    fc.property(fc.oneof(fc.nat(20_000), fc.maxSafeNat()), (value) => {
      const cursor = new Cursor(new ByteWriter().sizeVarint(value).offsetVarint(value).finish(), "CORRUPT_PACK");
      expect([cursor.sizeVarint("a"), cursor.offsetVarint("b"), cursor.done]).toEqual([value, value, true]);
    }),
  );
});

it.each([
  ["PACK", /does not start with/],
  ["# v2 git bundle\r\n\r\n", /CRLF/],
  ["\ufeff# v2 git bundle\n\n", /byte-order mark/],
  [Buffer.from("\ufeff# v2 git bundle\n\n", "utf16le"), /UTF-16/],
  ["# v4 git bundle\n\n", /version 4/],
  ["# v3 git bundle\n@magic\n\n", /capability 'magic'/],
  ["# v2 git bundle\nabc HEAD\n\n", /no sha1 id/],
  [`# v2 git bundle\n${"a".repeat(40)}\n\n`, /no name/],
  ["# v2 git bundle\n", /no end/],
])("names what is wrong with the bundle header %j", (text, message) => {
  const error = { name: "GitError", offset: expect.any(Number), message: expect.stringMatching(message) };
  expect(() => parseBundleHeader(Buffer.from(text))).toThrow(expect.objectContaining(error));
});
