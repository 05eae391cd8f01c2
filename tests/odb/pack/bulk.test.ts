import fc from "fast-check";
import { expect, it } from "vitest";
import { archive, fsck, indexPack, openRepository } from "../../../api/node.js";
import { opened } from "../../../api/repository.js";
import { ThreadPool } from "../../../hosts/threads/thread-pool.js";
import { pacer } from "../../../lib/async.js";
import { readBlobs } from "../../../odb/pack/bulk/read-blobs.js";
import { archiveOf, expectSameTar, expectSameZip } from "../../support/compare.js";
import { flipAt, idOf, packPath, tamper } from "../../support/craft.js";
import { gather, noise, scratch } from "../../support/place.js";
import { sample } from "../../support/samples.js";

const text = (size, seed) => noise(size / 2, seed).toString("hex");

/** Families of versions, one too large for a batch; repeats; and more files than a window takes. */
const families = sample((offsets) => {
  const files = {};
  for (let n = 0; n < 14; n++) files[`large/${n}`] = text(900_000, 0) + text(100, n);
  for (let n = 0; n < 200; n++) files[`family${n % 10}/${n}`] = text(20_000, 1 + (n % 10)) + text(100, n);
  for (let n = 0; n < 4200; n++) files[`many/${n}`] = `${n % 50}\n`;
  const place = scratch()
    .init()
    .commit({ ...files, "z/again": files["family0/0"], "z/empty": "" });
  place.git("-c", `repack.useDeltaBaseOffset=${offsets}`, "repack", "-adq");
  return place;
});

const blobsOf = (place) => place.text("ls-tree", "-r", "--object-only", "HEAD").trim().split("\n");

async function readAll(place, ids) {
  const { objects } = opened(await openRepository(place.path), {});
  await objects.backends.current();
  const requests = ids.map((id) => ({ id, objects }));
  return (await gather(readBlobs(requests, { pace: pacer(undefined) }))).flat();
}

it.each([true, false])("leaves no sound blob to the general path, with offset deltas: %s", async (offsets) => {
  const place = families(offsets);
  const ids = blobsOf(place);
  expect((await readAll(place, ids)).map((blob) => blob && idOf("blob", blob.data))).toEqual(ids);
});

it("archives as git does, and the same on any number of threads", async () => {
  const place = families(true);
  const [one, three] = [await archiveOf(place, { threads: 1 }), await archiveOf(place, { threads: 3 })];
  expectSameZip(three.bytes, place.git("archive", "--format=zip", "HEAD"));
  expect(Buffer.from(one.bytes).equals(three.bytes)).toBe(true);
  expectSameTar((await archiveOf(place, { format: "tar", threads: 3 })).bytes, place.git("archive", "HEAD"));
});

it("reads by the general path what a failed thread has lost", async () => {
  const place = families(true);
  const repo = await openRepository(place.path);
  let lost = 0;
  opened(repo, {}).context.threads = new ThreadPool({
    cores: () => 2,
    start: ({ onEnd }) => ({ send: () => setTimeout(onEnd, ++lost, true), poll() {}, rest() {} }),
  });
  const bytes = await (await archive(repo)).bytes();
  expect(lost).toBeGreaterThan(0);
  expect(Buffer.from(bytes).equals((await archiveOf(place)).bytes)).toBe(true);
});

it.each([true, false])("indexes and checks such a pack as git does, with offset deltas: %s", async (offsets) => {
  const place = families(offsets);
  const other = scratch().init();
  const repo = await openRepository(other.path);
  const { objects } = await indexPack(repo, place.file(packPath(place)));
  expect(other.read(packPath(other, "idx")).equals(place.read(packPath(place, "idx")))).toBe(true);
  expect(await fsck(await openRepository(place.path))).toEqual({ ok: true, objects, findings: [] });
});

it("never gives wrong content for a damaged pack or index", async () => {
  const files = Object.fromEntries([1, 2, 3, 4, 5, 6].map((n) => [n, text(400, n % 2) + text(20, n)]));
  const place = scratch().init().commit(files);
  place.git("repack", "-adq");
  const ids = blobsOf(place);
  let refused = 0;
  await fc.assert(
    fc.asyncProperty(fc.constantFrom("pack", "idx"), fc.nat(600), async (extension, at) => {
      const flip = () => tamper(place, packPath(place, extension), flipAt(-1 - at));
      flip();
      const blobs = await readAll(place, ids).finally(flip);
      refused += blobs.filter((blob) => !blob).length;
      expect(blobs.map((blob, n) => (blob ? idOf("blob", blob.data) : ids[n]))).toEqual(ids);
    }),
  );
  expect(refused).toBeGreaterThan(0);
});
