import { createHash } from "node:crypto";
import { chmodSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import * as portable from "../../api/index.js";
import {
  archive,
  createBundle,
  editConfig,
  fsck,
  indexPack,
  openBundle,
  openRepository,
  writePack,
} from "../../api/node.js";
import { idOf, put, putPack } from "../support/craft.js";
import { expectFailure, noise, scratch } from "../support/place.js";
import { sample } from "../support/samples.js";
import { bytes, expectSound, FORMATS, filesIn } from "../support/writing.js";

const whole = async (stream) => Buffer.from(await new Response(await stream).arrayBuffer());
const indexOf = ({ path }) => path.replace(/pack$/, "idx");
const sorted = (text) => text.match(/^[0-9a-f]{40,}/gm).sort();

/** Six packed commits whose files are deltas on each other, and a loose one with a tag. */
const history = sample((format = "sha1", ...config) => {
  const place = scratch().init("repo", `--object-format=${format}`);
  const text = noise(4000).toString("hex");
  for (let n = 0; n < 6; n++) place.commit({ "dir/big": text + `${n}\n`.repeat(n), [`f${n}`]: "" }, `Commit ${n}`);
  place.git(...config, "repack", "-adq");
  place.commit({ loose: "loose" }).git("tag", "-m", "Tag", "v1");
  return place;
});

describe.each(FORMATS)("with %s", (format) => {
  const empty = () => scratch().init("repo", `--object-format=${format}`);

  it.each(["true", "false"])(
    "writePack reuses deltas (by offset: %s), and git gives it the same index",
    async (byOffset) => {
      const place = history(format, "-c", `repack.useDeltaBaseOffset=${byOffset}`);
      const progress = [];
      const pack = await writePack(await place.open(), { rev: "v1", onProgress: (now) => progress.push(now) });
      const listing = place.text("verify-pack", "-v", indexOf(pack));
      expect(sorted(listing)).toEqual(sorted(place.text("rev-list", "--objects", "v1")));
      expect(listing).toMatch(/chain length = 1/);
      expect(statSync(pack.path).size).toBeLessThan(10_000);
      expect(progress.at(-1)).toEqual({ done: pack.objects, total: pack.objects });
      place.git("index-pack", "--strict", "-o", "theirs.idx", pack.path);
      expect(readFileSync(indexOf(pack))).toEqual(place.read("theirs.idx"));
      expectSound(place);
    },
  );

  it("writePack holds the objects of a range, and stores a delta whole when its base is left out", async () => {
    const place = history(format);
    const pack = await writePack(await place.open(), { rev: "HEAD~2", hide: "HEAD~4", directory: place.file("out") });
    expect(sorted(place.text("verify-pack", "-v", pack.path))).toEqual(
      sorted(place.text("rev-list", "--objects", "HEAD~4..HEAD~2")),
    );
  });

  it("indexPack gives git's pack git's index, and completes a thin one", async () => {
    const [source, place] = [history(format), empty()];
    const repo = await place.open();
    const packOf = (input, ...flags) => source.git("pack-objects", "--revs", "--stdout", ...flags, { input });
    const thin = packOf("HEAD\n^HEAD~4\n", "--thin");
    await expectFailure(indexPack(repo, thin), "MISSING_OBJECT", /deltas on objects that are missing/);
    expect(filesIn(place.file(".git/objects"))).toEqual({});

    place.write({ "old.pack": packOf("HEAD~4\n") }).git("index-pack", "old.pack");
    expect(readFileSync(indexOf(await indexPack(repo, place.file("old.pack"))))).toEqual(place.read("old.idx"));
    const completed = await indexPack(repo, new Blob([thin]).stream());
    expect(completed.objects).toBeGreaterThan(thin.readUInt32BE(8));
    place.git("verify-pack", completed.path);
    await repo.refs.update("HEAD", source.text("rev-parse", "HEAD"));
    expectSound(place);
  });

  it("indexPack keeps one copy of each object that comes twice", async () => {
    const [source, place] = [history(format), empty()];
    const once = source.git("pack-objects", "--all", "--stdout", { input: "" });
    const body = once.subarray(12, -createHash(format).digest().length);
    const twice = Buffer.concat([once.subarray(0, 12), body, body]);
    twice.writeUInt32BE(2 * once.readUInt32BE(8), 8);
    const pack = await indexPack(await place.open(), Buffer.concat([twice, createHash(format).update(twice).digest()]));
    expect(sorted(place.text("verify-pack", "-v", pack.path))).toEqual(
      sorted(source.text("rev-list", "--objects", "--all")),
    );
  });

  it("git clones a bundle, and fetches from one that builds on it", async () => {
    const place = history(format);
    place.git("branch", "old", "HEAD~3");
    const repo = await place.open();
    const there = scratch().write({
      "all.bundle": await whole(createBundle(repo)),
      "old.bundle": await whole(createBundle(repo, { refs: ["old"] })),
      "new.bundle": await whole(createBundle(repo, { refs: ["main", "v1", "old"], hide: "old" })),
    });
    there.git("clone", "-q", "all.bundle", "all");
    expect(there.at("all").text("describe")).toBe("v1");
    expectSound(there.at("all"));
    there.git("clone", "-q", "-b", "old", "old.bundle", "old");
    there.at("old").git("pull", "-q", "../new.bundle", "main");
    expect(there.at("old").text("rev-parse", "HEAD")).toBe(place.text("rev-parse", "HEAD"));
    expectSound(there.at("old"));
    await expectFailure(createBundle(repo, { refs: ["old"], hide: "main" }), "NO_COMMITS", /empty/);
    await expectFailure(createBundle(repo, { refs: ["HEAD~"] }), "UNKNOWN_REVISION", /no ref/);
  });

  it.each(["--all", "main", "v1", "HEAD"])(
    "the command archives git's bundle of %s as git archives the repository",
    (refs) => {
      const place = history(format);
      place.git("bundle", "create", "-q", "../app.bundle", refs);
      expect(place.at("..").bale("--git-dir=app.bundle", "archive").equals(place.git("archive", "HEAD"))).toBe(true);
    },
  );

  it("a bundle with prerequisites names them, and reads them from its base", async () => {
    const place = history(format);
    place.git("bundle", "create", "-q", "../new.bundle", "HEAD~4..main");
    const path = place.file("../new.bundle");
    const tar = async (repo) => Buffer.from(await (await archive(repo, { format: "tar" })).bytes());
    const alone = await openRepository(path, { env: place.env });
    await expectFailure(
      tar(alone),
      "MISSING_OBJECT",
      new RegExp(`prerequisites .${place.text("rev-parse", "HEAD~4")}`),
    );
    const based = await openBundle(path, { env: place.env, base: await place.open() });
    const expected = place.git("archive", "HEAD");
    expect((await tar(based)).equals(expected)).toBe(true);
    const env = { GIT_ALTERNATE_OBJECT_DIRECTORIES: ".git/objects" };
    expect(place.bale("--git-dir=../new.bundle", "archive", { env }).equals(expected)).toBe(true);
    await Promise.all([alone.close(), based.close()]);
  });
});

it("streams a large blob into a pack and out of a bundle, loose or packed", async () => {
  const place = scratch()
    .init()
    .commit({ large: Buffer.alloc(9 * 2 ** 20, noise(5000)) });
  const repo = await place.open({ maxObjectSize: 2 ** 20 });
  place.git("verify-pack", (await writePack(repo)).path);
  place.write({ "app.bundle": await whole(createBundle(repo)) }).git("clone", "-q", "--bare", "app.bundle", "copy");
  const bundle = await place.open({ gitDir: "app.bundle", maxObjectSize: 2 ** 20 });
  expect((await whole(bundle.objects.stream(await bundle.resolve("main:large")))).equals(place.read("large"))).toBe(
    true,
  );
});

it("packs stored objects and not their replacements, and gives a shallow clone's bundle prerequisites", async () => {
  const place = history();
  place.git("clone", "-q", "--depth=1", `file://${place.path}`, "../shallow");
  place.write({ "shallow.bundle": await whole(createBundle(await place.at("../shallow").open())) });
  expect(place.text("bundle", "verify", "shallow.bundle")).toMatch(
    `requires this ref:\n${place.text("rev-parse", "HEAD~")}`,
  );
  const expected = sorted(place.text("rev-list", "--objects", "HEAD"));
  place.git("replace", "HEAD~", "HEAD~4");
  expect(sorted(place.text("verify-pack", "-v", (await writePack(await place.open())).path))).toEqual(expected);
});

it("carries no damage into a new pack, and leaves nothing when it fails or is stopped", async () => {
  const place = history();
  const folder = place.file(".git/objects/pack");
  const names = readdirSync(folder);
  const stop = new AbortController();
  await expect(writePack(await place.open(), { signal: stop.signal, onProgress: () => stop.abort() })).rejects.toThrow(
    /abort/,
  );
  const path = `${folder}/${names.find((name) => name.endsWith(".pack"))}`;
  const damaged = readFileSync(path);
  damaged[damaged.length - 23] ^= 1;
  chmodSync(path, 0o644);
  writeFileSync(path, damaged);
  await expect(writePack(await place.open())).rejects.toMatchObject({ code: expect.stringMatching(/^CORRUPT/) });
  expect(readdirSync(folder)).toEqual(names);
});

it("refuses a bundle that is cut short or has any byte of its pack changed", async () => {
  const place = scratch().init().commit({ a: "a" });
  const bundle = place.git("bundle", "create", "-q", "-", "main");
  const open = (content) => portable.openBundle("/b", { fs: new portable.MemoryFileSystem([["/b", content]]) });
  const refusal = { name: "GitError", message: expect.stringContaining("cannot open the bundle /b") };
  for (let at = 0; at < bundle.length; at++) {
    await expect(open(bundle.subarray(0, at))).rejects.toMatchObject(refusal);
    if (at >= bundle.indexOf("PACK"))
      await expect(open(bundle.with(at, bundle[at] ^ 0x40))).rejects.toMatchObject(refusal);
  }
  await expectFailure(
    open(Buffer.from(bundle.toString("latin1").replaceAll("\n", "\r\n"), "latin1")),
    "CORRUPT_PACK",
    /CRLF/,
  );
});

it("opens a bundle with a long list of refs", async () => {
  const place = scratch().init().commit({ a: "a" });
  const id = place.text("rev-parse", "HEAD");
  place.write({ ".git/packed-refs": Array.from({ length: 2000 }, (_, n) => `${id} refs/tags/${n}\n`).join("") });
  place.write({ "app.bundle": await whole(createBundle(await place.open())) });
  expect(await (await place.open({ gitDir: "app.bundle" })).refs.list("refs/tags/")).toHaveLength(2000);
});

it("a bundle is sound and read-only, and says which branch stands in for HEAD", async () => {
  const place = history();
  place.git("branch", "a", "HEAD~");
  place.git("bundle", "create", "-q", "app.bundle", "--branches");
  const warnings = [];
  const repo = await place.open({ gitDir: "app.bundle", onWarning: ({ message }) => warnings.push(message) });
  const id = await repo.resolve("HEAD");
  expect(warnings).toEqual(["the bundle has no HEAD, so refs/heads/main stands in"]);
  expect((await fsck(repo)).findings).toEqual([]);
  await expectFailure(repo.objects.write("blob", bytes("x")), "READ_ONLY");
  await expectFailure(repo.refs.update("refs/heads/b", id), "READ_ONLY");
  await expectFailure(
    editConfig(repo, (config) => config.set("a.b", 1)),
    "READ_ONLY",
  );
  await expectFailure(writePack(repo), "READ_ONLY");
});

it("createBundle takes one ref without a list", async () => {
  const repo = await history().open();
  expect(await whole(createBundle(repo, { refs: "main" }))).toEqual(
    await whole(createBundle(repo, { refs: ["main"] })),
  );
});

describe("a stored delta", () => {
  const [one, two] = ["one", "two"].map((text) => idOf("blob", text));
  const deltaTo = (text) => Buffer.from([3, 3, 3, ...bytes(text)]);

  it("is not reused if it gives another object", async () => {
    const place = scratch().init();
    putPack(place, [
      { id: one, type: 3, data: "one" },
      { id: two, type: 7, base: one, data: deltaTo("owt") },
    ]);
    await expectFailure(writePack(await place.open(), { ids: [one, two] }), "CORRUPT_OBJECT", /another id/);
  });

  it("is packed even if it is part of a loop, where sound copies exist", async () => {
    const place = scratch().init();
    for (const text of ["one", "two"]) put(place, "blob", text);
    putPack(place, [
      { id: one, type: 7, base: two, data: deltaTo("one") },
      { id: two, type: 7, base: one, data: deltaTo("two") },
    ]);
    const pack = await writePack(await place.open(), { ids: [one, two], directory: place.file("out") });
    // In another repository, since git itself never leaves the loop.
    expect(sorted(scratch().init().text("verify-pack", "-v", pack.path))).toEqual([one, two].sort());
  });
});
