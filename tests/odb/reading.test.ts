import { rmSync } from "node:fs";
import { deflateSync } from "node:zlib";
import { expect, it } from "vitest";
import { shortId } from "../../api/node.js";
import { idOf, packPath, put, putFile, putPack } from "../support/craft.js";
import { expectFailure, noise, scratch } from "../support/place.js";
import { project } from "../support/samples.js";
import { watchedDisk } from "../support/watched-disk.js";

async function expectEveryObject(place, options) {
  const { objects } = await place.open(options);
  const all = place.git("cat-file", "--batch-all-objects", "--batch");
  expect(all.length).toBeGreaterThan(0);
  for (let at = 0; at < all.length; ) {
    const start = all.indexOf("\n", at) + 1;
    const [id, type, size] = all.toString("latin1", at, start - 1).split(" ");
    const object = await objects.read(id);
    expect(await objects.header(id)).toEqual({ type, size: Number(size) });
    expect(object.type === type && all.subarray(start, start + Number(size)).equals(object.data), id).toBe(true);
    at = start + Number(size) + 1;
  }
}

it.each([
  ["loose files", []],
  ["offset deltas", ["repack -adfq"]],
  ["ref deltas", ["-c repack.useDeltaBaseOffset=false repack -adfq"]],
  ["a version 1 index", ["-c pack.indexVersion=1 repack -adfq"]],
  ["an uncompressed pack", ["-c pack.compression=0 repack -adFq"]],
  [
    "several packs under a multi-pack index",
    ["repack -adq", "commit -qm More --allow-empty", "repack -dq", "multi-pack-index write"],
  ],
])("reads every object from %s", async (_, steps) => {
  for (const place of [project(), project("--object-format=sha256")]) {
    for (const step of steps) place.git(...step.split(" "));
    await expectEveryObject(place);
  }
});

it("reads 64-bit offsets, with no cache at all", async () => {
  const place = project();
  place.git("repack", "-adq");
  rmSync(place.file(packPath(place, "idx")));
  place.git("index-pack", "--index-version=2,0x100", packPath(place));
  await expectEveryObject(place, { cacheSize: 0 });
});

it("finds ids in an index where they are far from evenly spread", async () => {
  const place = scratch().init();
  const ids = Array.from({ length: 700 }, (_, n) => `ab0000${(n * 2).toString(16).padStart(34, "0")}`);
  putPack(
    place,
    ids.map((id, n) => ({ id, type: 3, data: "x".repeat(n) })),
  );
  const { objects } = await place.open();
  for (const [size, id] of ids.entries()) expect(await objects.header(id)).toEqual({ type: "blob", size });
  expect(await objects.has(`ab0000${"0".repeat(33)}1`)).toBe(false);
  expect(await objects.findByPrefix("AB000")).toEqual(ids);
});

it("resolves a chain of 3,000 deltas, and obeys the limit on chains", async () => {
  const place = scratch().init();
  const version = (n) =>
    `commit refs/heads/main\ncommitter T <t@example.com> ${n} +0000\ndata 0\nM 644 inline f\ndata <<END\n${noise(300).toString("hex")}${n}\nEND\n`;
  place.git("fast-import", "--quiet", "--depth=4000", {
    input: Array.from({ length: 3000 }, (_, n) => version(n)).join(""),
  });
  const id = place.text("rev-parse", "HEAD:f");
  expect(Buffer.from((await (await place.open()).objects.read(id)).data).toString()).toMatch(/2999\n$/);
  await expectFailure(
    (await place.open({ maxDeltaChain: 100 })).objects.read(id),
    "LIMIT_EXCEEDED",
    /limit of 100.*maxDeltaChain/,
  );
});

it("follows alternates, relative, quoted and nested", async () => {
  const source = project();
  const [middle, place] = [source.at("..").init("middle"), source.at("..").init("outer")];
  middle.write({ ".git/objects/info/alternates": `"${source.file(".git/objects")}"\n../../../outer/.git/objects\n` });
  place.write({
    ".git/objects/info/alternates": "\ufeff# a note\r\n../../../middle/.git/objects\r\n/no/such/folder\r\n",
  });
  const warnings = [];
  const { objects } = await place.open({ onWarning: ({ code }) => warnings.push(code) });
  expect(await objects.has(source.text("rev-parse", "HEAD"))).toBe(true);
  expect(warnings).toEqual(["BROKEN_ALTERNATE"]);
  await expectFailure(
    (await place.open({ maxAlternateDepth: 0 })).objects.has("1".repeat(40)),
    "LIMIT_EXCEEDED",
    /maxAlternateDepth/,
  );
});

it("finds objects that a repack moved meanwhile", async () => {
  const place = project();
  const { objects } = await place.open();
  await objects.read(place.text("rev-parse", "HEAD"));
  place.git("gc", "-q", "--prune=now");
  expect((await objects.read(place.text("rev-parse", "HEAD:src"))).type).toBe("tree");
});

it.each(["loose", "packed"])("streams a large %s blob, and reads its header without its content", async (storage) => {
  const data = noise(9_000_000);
  const place = scratch().init().commit({ large: data });
  if (storage === "packed") place.git("repack", "-adq");
  const { fs, seen } = watchedDisk();
  const { objects } = await place.open({ fs, maxObjectSize: 2 ** 20 });
  const id = idOf("blob", data);
  expect(await objects.header(id)).toEqual({ type: "blob", size: data.length });
  expect(seen.bytesRead).toBeLessThan(200_000);
  expect(data.equals(Buffer.from(await new Response(objects.stream(id)).arrayBuffer()))).toBe(true);
  await expectFailure(objects.read(id), "LIMIT_EXCEEDED", /maxObjectSize/);
});

it("reads streams that another compressor padded with empty blocks", async () => {
  const place = scratch().init();
  const padded = (data) => {
    const stream = deflateSync(data);
    return Buffer.concat([stream.subarray(0, 2), Buffer.alloc(5000, Buffer.of(0, 0, 0, 255, 255)), stream.subarray(2)]);
  };
  putFile(place, idOf("blob", "loose"), padded("blob 5\0loose"));
  putPack(place, [{ id: idOf("blob", "packed"), type: 3, data: "packed", stream: padded("packed") }]);
  await expectEveryObject(place);
});

it("knows the empty tree and blob without storing them, and names an object that is missing", async () => {
  const { objects } = await scratch().init().open();
  expect(await objects.read(idOf("tree", ""))).toEqual({ type: "tree", data: new Uint8Array(0) });
  expect(await objects.header(idOf("blob", ""))).toEqual({ type: "blob", size: 0 });
  await expectFailure(objects.read("1".repeat(40)), "MISSING_OBJECT", /1{40} is missing/);
  await expectFailure(objects.read("../../config"), "INVALID_ARGUMENT");
});

it("shortens an id only as far as it stays unique", async () => {
  const place = scratch().init();
  const seen = new Map();
  let n = 0;
  while (!seen.has(idOf("blob", `${n}`).slice(0, 5))) seen.set(idOf("blob", `${n}`).slice(0, 5), n++);
  const [id] = [n, seen.get(idOf("blob", `${n}`).slice(0, 5))].map((each) => put(place, "blob", `${each}`));
  const repo = await place.open();
  expect(await shortId(repo, id, 4)).toBe(place.text("rev-parse", "--short=4", id));
  await expectFailure(repo.resolve(id.slice(0, 5)), "AMBIGUOUS_REVISION", /ambiguous.*\(blob\).*\(blob\)/);
});

it("lets a caller change what it read without harming later reads", async () => {
  const place = project();
  place.git("repack", "-adfq");
  const { objects } = await place.open();
  for (const n of [0, 1, 2, 3, 4, 5, 4, 3, 2, 1, 0]) {
    const { data } = await objects.read(place.text("rev-parse", `HEAD~${n}:src/main.txt`));
    expect(Buffer.from(data.subarray(0, 6)).toString()).toBe("edit 0");
    data.fill(0);
  }
});

it("fails clearly once it is closed", async () => {
  const repo = await project().open();
  const id = await repo.resolve("HEAD");
  await repo.close();
  await expectFailure(repo.objects.read(id), "CLOSED");
});
