// Packs are read straight through on a disk, by replay where the file system waits, and into borrowed memory in both.
import { createHash } from "node:crypto";
import fc from "fast-check";
import { expect, it } from "vitest";
import { archive, diskFileSystem } from "../../api/node.js";
import { noise, scratch } from "../support/place.js";
import { slow } from "../support/tools.js";
import { filesOf } from "../support/unpack.js";

const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");
const text = (size, seed) => noise(size / 2, seed).toString("hex");

/** Chains of deltas, files that cross windows or bypass them, and blobs that come again with other attributes. */
function sample(...packing) {
  const files = { ".gitattributes": "crlf/* eol=crlf\n" };
  for (const [family, size] of [40, 3000, 70_000, 900_000].entries()) {
    let content = text(size, family);
    for (let n = 0; n < 6; n++) {
      content = `${content.slice(size / 20)}\n${text(size / 20, `${family} ${n}`)}`;
      files[`files/${n}-${family}`] = content;
      if (n < 2) for (const folder of ["again", "crlf", "last"]) files[`${folder}/${n}-${family}`] = content;
    }
  }
  const place = scratch().init().commit(files);
  place.git(...packing, "repack", "-adfq");
  return place;
}

const PLACES = [sample(), sample("-c", "repack.useDeltaBaseOffset=false")].map((place) => ({
  place,
  tar: sha256(place.git("archive", "HEAD")),
}));

/** Each read waits or not, as `waits` says in turn. */
function hesitant(waits, hints) {
  let turn = 0;
  const open = (path, options) => {
    const file = diskFileSystem.open(path, options);
    const read = (offset, length) => {
      if (!waits[turn++ % waits.length]) return file.read(offset, length);
      return new Promise((resume) => setImmediate(resume)).then(() => file.read(offset, length));
    };
    return file && { stat: file.stat, read, close: () => file.close() };
  };
  return { ...diskFileSystem, ...hints, open };
}

it("gives git's tar and one ZIP, however the file system answers and whatever the cache holds", async () => {
  const zips = await Promise.all(PLACES.map(async ({ place }) => (await archive(await place.open())).bytes()));
  expect(filesOf(zips[0])).toEqual(filesOf(PLACES[0].place.git("archive", "--format=zip", "HEAD")));
  const property = fc.asyncProperty(
    fc.nat(1),
    fc.option(fc.array(fc.boolean(), { minLength: 1, maxLength: 5 })),
    fc.record({ windowSize: fc.constantFrom(4096, 65_536), concurrency: fc.constantFrom(1, 7) }),
    fc.constantFrom(0, 200_000, undefined),
    async (n, waits, hints, cacheSize) => {
      const repo = await PLACES[n].place.open({ fs: waits ? hesitant(waits, hints) : diskFileSystem, cacheSize });
      const made = async (format) => sha256(await (await archive(repo, { format })).bytes());
      expect(await Promise.all([made("tar"), made("zip")])).toEqual([PLACES[n].tar, sha256(zips[n])]);
    },
  );
  await fc.assert(property, slow(12));
});
