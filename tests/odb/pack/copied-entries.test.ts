import { rmSync } from "node:fs";
import { describe, expect, it, vi } from "vitest";
import { createBundle } from "../../../api/node.js";
import { nodeCodec } from "../../../hosts/node/node-codec.js";
import { flipAt, idOf, loosePath, packPath, put, putPack, putTree, tamper } from "../../support/craft.js";
import { noise, scratch } from "../../support/place.js";
import { sample } from "../../support/samples.js";

const TEXT = noise(2000).toString("hex");

/** One pack, whose files are deltas on each other. */
const history = sample((format = "sha1", setting = "pack.indexVersion=2") => {
  const place = scratch().init("repo", `--object-format=${format}`);
  for (let n = 0; n < 4; n++) place.commit({ "dir/file": TEXT + "\n".repeat(n) }, `Commit ${n}`);
  place.git("-c", setting, "repack", "-adq");
  return place;
});

async function bundleOf(place): Promise<Buffer> {
  return Buffer.from(await new Response(await createBundle(await place.open())).arrayBuffer());
}

/** Git hashes all that it clones, and checks that nothing is missing. */
function clonedObjects(bundle: Buffer): string[] {
  const there = scratch().write({ bundle });
  there.git("clone", "-q", "--mirror", "bundle", "copy");
  return objectsOf(there.at("copy"));
}

const objectsOf = (place): string[] => place.text("rev-list", "--objects", "--all").split("\n").sort();

/** Where each blob's entry starts, and how long it is. */
function blobEntries(place): { offset: number; length: number }[] {
  const rows = place.text("verify-pack", "-v", packPath(place)).matchAll(/ blob +\d+ (\d+) (\d+)/g);
  return Array.from(rows, ([, length, offset]) => ({ offset: Number(offset), length: Number(length) }));
}

describe("a bundle", () => {
  it.each([
    ["sha1", "pack.indexVersion=2", 0],
    ["sha256", "pack.indexVersion=2", 0],
    ["sha1", "repack.useDeltaBaseOffset=false", 0],
    ["sha1", "pack.indexVersion=1", 4],
  ])("of a pack with %s and %s keeps its deltas, and hashes %d blobs", async (format, setting, hashed) => {
    const place = history(format, setting);
    const digest = vi.spyOn(nodeCodec, "digest");
    const bundle = await bundleOf(place);
    const headers = digest.mock.calls.map(([, header]) => header);
    digest.mockRestore();
    expect(clonedObjects(bundle)).toEqual(objectsOf(place));
    expect(bundle.length).toBeLessThan(TEXT.length * 1.5);
    if (!process.env.GITBALE_PURE) expect(headers.filter((header) => header.startsWith("blob"))).toHaveLength(hashed);
  });

  it("fails on a damaged entry, whole or delta, unless there is a sound copy", async () => {
    for (const { offset, length } of blobEntries(history()).slice(0, 2)) {
      const place = history();
      const expected = objectsOf(place);
      tamper(place, packPath(place), flipAt(offset + length - 6));
      await expect(bundleOf(place)).rejects.toMatchObject({ code: expect.stringMatching(/^CORRUPT/) });
      for (let n = 0; n < 4; n++) put(place, "blob", TEXT + "\n".repeat(n));
      expect(clonedObjects(await bundleOf(place))).toEqual(expected);
    }
  });

  it("fails where the index sends one id to another's entry", async () => {
    const place = scratch().init().commit({ a: "one", b: "two" });
    place.git("repack", "-adq");
    const [from, to] = blobEntries(place).map(({ offset }) => offset);
    tamper(place, packPath(place, "idx"), (index) => {
      for (let at = index.length - 40 - 4 * 4; at < index.length - 40; at += 4)
        if (index.readUInt32BE(at) === from) index.writeUInt32BE(to, at);
      return index;
    });
    await expect(bundleOf(place)).rejects.toMatchObject({ code: "CORRUPT_OBJECT" });
  });

  it("puts a base before its deltas, where the pack has it later, and leaves out no delta of a loop", async () => {
    const place = scratch().init();
    const texts = ["one", "two", "six", "ten", "end"];
    const [one, two, six, ten, end] = texts.map((text) => idOf("blob", text));
    const deltaTo = (text: string): Buffer => Buffer.from(`\x03\x03\x03${text}`);
    const tree = putTree(place, ...texts.map((text) => ["100644", text, put(place, "blob", text)]).sort());
    place.git("update-ref", "HEAD", place.text("commit-tree", "-m", "Five", tree));
    const expected = objectsOf(place);
    for (const id of [one, two, six]) rmSync(place.file(loosePath(id)));
    putPack(place, [
      { id: two, type: 7, base: one, data: deltaTo("two") },
      { id: six, type: 7, base: two, data: deltaTo("six") },
      { id: one, type: 3, data: "one" },
      { id: ten, type: 7, base: end, data: deltaTo("ten") },
      { id: end, type: 7, base: ten, data: deltaTo("end") },
    ]);
    expect(clonedObjects(await bundleOf(place))).toEqual(expected);
  });
});
