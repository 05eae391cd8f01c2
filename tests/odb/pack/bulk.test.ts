import fc from "fast-check";
import { expect, it } from "vitest";
import { archive, diskFileSystem, fsck, indexPack, openRepository } from "../../../api/node.js";
import { opened } from "../../../api/repository.js";
import { nodeCodec } from "../../../hosts/node/node-codec.js";
import { ThreadPool } from "../../../hosts/threads/thread-pool.js";
import { pacer } from "../../../lib/async.js";
import { ByteWriter } from "../../../lib/syntax/byte-writer.js";
import { readListing } from "../../../odb/pack/bulk/read-listing.js";
import { archiveOf, expectSameTar, expectSameZip } from "../../support/compare.js";
import { flipAt, idOf, packPath, putPack, putTree, tamper } from "../../support/craft.js";
import { gather, noise, scratch } from "../../support/place.js";
import { sample } from "../../support/samples.js";
import { filesOf } from "../../support/unpack.js";

const text = (size, seed) => noise(size / 2, seed).toString("hex");

/** Families of versions, one too large for a batch; repeats; and more files than a window takes. */
const families = sample((offsets) => {
  const files = {};
  for (let n = 0; n < 14; n++) files[`large/${n}`] = text(900_000, 0) + text(100, n);
  for (let n = 0; n < 200; n++) files[`family${n % 10}/${n}`] = text(20_000, 1 + (n % 10)) + text(100, n);
  for (let n = 0; n < 4400; n++) files[`many/${n}`] = `${n % 4200}\n`;
  const place = scratch()
    .init()
    .commit({ ...files, "z/again": files["family0/0"], "z/empty": "" });
  place.git("-c", `repack.useDeltaBaseOffset=${offsets}`, "repack", "-adq");
  return place;
});

const blobsOf = (place) => place.text("ls-tree", "-r", "--object-only", "HEAD").trim().split("\n");

async function readAll(place, ids, options = {}) {
  const { objects } = opened(await openRepository(place.path), {});
  await objects.backends.current();
  const requests = ids.map((id) => ({ id, objects, isVerbatim: true }));
  return (await gather(readListing(requests, { pace: pacer(undefined), ...options }))).flat();
}

/** A delta that repeats the whole base, and then adds some text. */
function repeating(base, times, tail) {
  const data = Buffer.concat([...Array(times).fill(base), Buffer.from(tail)]);
  const delta = new ByteWriter().sizeVarint(base.length).sizeVarint(data.length);
  const lengthBytes = [base.length & 255, (base.length >> 8) & 255, base.length >> 16];
  for (let n = 0; n < times; n++) delta.bytes(Uint8Array.of(0xf0, ...lengthBytes));
  if (tail) delta.uint(1, tail.length).text(tail);
  return { id: idOf("blob", data), type: 7, base: idOf("blob", base), data: delta.finish() };
}

const whole = (data) => ({ id: idOf("blob", data), type: 3, data });

/** One commit whose files are these entries, in this order, in one pack with their bases. */
function packOf(bases, files) {
  const place = scratch().init();
  putPack(place, [...bases.map(whole), ...files]);
  const tree = putTree(place, ...files.map(({ id }, n) => ["100644", `${1000 + n}`, id]));
  place.git("update-ref", "HEAD", place.text("commit-tree", "-m", "Files", tree).trim());
  return place;
}

function counting(sizes) {
  const inflate = (input, size, pool) => sizes.push(size) && nodeCodec.inflate(input, size, pool);
  return { codec: { ...nodeCodec, inflate }, threads: 1 };
}

it("builds each base and each repeat once, with many files between their uses", async () => {
  const base = Buffer.alloc(9_000_000, "a base that would be streamed");
  const between = Array.from({ length: 1500 }, (_, n) => whole(`${n}`));
  const [first, last] = ["first", "last"].map((tail) => repeating(base, 1, tail));
  const ids = [first, ...between, last, between[0]].map(({ id }) => id);
  const sizes = [];
  const blobs = await readAll(packOf([base], [first, ...between, last]), ids, counting(sizes));
  expect(blobs.map((blob) => blob && idOf("blob", blob.data))).toEqual(ids);
  expect(sizes).toHaveLength(1 + 2 + between.length);
});

it.each([{}, { level: 0 }, { level: 1 }, { reproducible: true }])(
  "writes large deltas as the general path does, with %j",
  async (options) => {
    const [dense, plain] = [noise(2 ** 20), Buffer.from(text(2 ** 18, 1))];
    const files = [repeating(dense, 1, "more"), repeating(plain, 4, ""), repeating(plain, 6, ""), whole("small")];
    const place = packOf([dense, plain], files);
    const { bytes } = await archiveOf(place, options);
    const oneByOne = await place.open({ fs: { ...diskFileSystem, isLocal: false } });
    expect(Buffer.from(bytes).equals(await (await archive(oneByOne, options)).bytes())).toBe(true);
    expect(filesOf(bytes)).toEqual(filesOf(place.git("archive", "--format=zip", "HEAD")));
  },
);

it("holds only so much of what small deltas build before their turn, and reads the rest again", async () => {
  const bases = [0, 1, 2, 3, 4].map((seed) => Buffer.alloc(2 ** 20, seed));
  const files = [1, 20].flatMap((times) => bases.map((base) => repeating(base, times, "tail")));
  const place = packOf(bases, files);
  const blobs = await readAll(place, blobsOf(place));
  expect(blobs.filter((blob) => !blob)).toHaveLength(1);
  expectSameTar((await archiveOf(place, { format: "tar" })).bytes, place.git("archive", "HEAD"));
});

it("builds a large blob once, however often it is repeated", async () => {
  const base = Buffer.alloc(4_000_000);
  const file = repeating(base, 1, "tail");
  const sizes = [];
  const blobs = await readAll(packOf([base], [file]), Array(50).fill(file.id), counting(sizes));
  expect(blobs.map((blob) => blob?.data.length)).toEqual(Array(50).fill(4_000_004));
  expect(sizes).toHaveLength(2);
});

it("leaves small deltas that build far more than was likely to the general path, which can be aborted", async () => {
  const base = Buffer.alloc(4096);
  const files = Array.from({ length: 10 }, (_, n) => repeating(base, 3000, `${n}`));
  const place = packOf([base], files);
  const blobs = await readAll(place, blobsOf(place), { compression: { level: 5, reuses: true } });
  expect(blobs.filter(Boolean)).toHaveLength(1);
  // It is too large for the kernel to deflate.
  expect(blobs.find(Boolean).data).toHaveLength(3000 * 4096 + 1);
});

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
