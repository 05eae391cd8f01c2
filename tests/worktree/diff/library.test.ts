import { rmSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { commit, decodeText, diff, initRepository, MemoryFileSystem, stage, status } from "../../../api/index.js";
import { open } from "../../remote/sample.js";
import { gitServer } from "../../support/git-server.js";
import { expectFailure, noise, scratch } from "../../support/place.js";
import { project, sample } from "../../support/samples.js";

const rows = (name) => Array.from({ length: 20 }, (_, n) => `${name} ${n}\n`).join("");
const letters = (changes) => changes.map(({ status, path }) => `${status} ${path}`);
const patchOf = async (changes, options = {}) =>
  decodeText(Buffer.concat(await Promise.all(changes.map((change) => change.patch(options)))));

/** HEAD has renamed three files, one of them without a change. */
const renamed = sample(() => {
  const place = scratch()
    .init()
    .commit({ a: rows("a"), b: rows("b"), c: rows("c"), "same/x": "x" });
  place.git("rm", "-q", "a", "b", "c");
  return place.commit({ a2: `${rows("a")}more\n`, b2: `${rows("b")}more\n`, c2: rows("c") });
});
const LAST = { from: "HEAD~", to: "HEAD" };

async function withWarnings(repo, options) {
  const warnings = [];
  return { changes: await diff(repo, { ...options, onWarning: (warning) => warnings.push(warning) }), warnings };
}

describe("diff", () => {
  it("gives changes as data, on any file system", async () => {
    const fs = new MemoryFileSystem([["/r/a", Buffer.from("f()\n 1\n 2\n 3")]]);
    const repo = await initRepository("/r", { fs });
    await stage(repo, ["."]);
    expect(letters(await diff(repo, { staged: true }))).toEqual(["A a"]);
    await commit(repo, { message: "One", author: { name: "Z", email: "z@example.com" } });
    expect(letters(await diff(repo, { from: null, to: "HEAD" }))).toEqual(["A a"]);
    fs.writeFile("/r/a", Buffer.from("f()\n 1\n 2\n 4\n"));
    const progress = [];
    const [change] = await diff(repo, { onProgress: (each) => progress.push(each) });
    expect(progress).toEqual([{ done: 1, total: 1 }]);
    const before = { path: "a", mode: 0o100644, id: await repo.resolve(":a") };
    await stage(repo, ["."]);
    const after = { ...before, id: await repo.resolve(":a") };
    expect(JSON.parse(JSON.stringify(change))).toEqual({ status: "M", path: "a", before, after, similarity: null });
    expect(await change.stats()).toEqual({ insertions: 1, deletions: 1, binary: false, oldSize: 12, newSize: 13 });
    const lines = [
      { sign: " ", text: " 2\n" },
      { sign: "-", text: " 3" },
      { sign: "+", text: " 4\n" },
    ];
    expect(await change.hunks({ context: 1 })).toEqual([
      { oldStart: 3, oldCount: 2, newStart: 3, newCount: 2, heading: "f()", lines },
    ]);
    fs.writeFile("/r/a", Buffer.from("later"));
    await expectFailure(change.patch(), "FILE_CHANGED", /'a'/);
  });

  it("reads no subtree that is the same, or that the pathspecs leave out", async () => {
    const place = renamed().commit({ "other/x": "y" });
    for (const id of place.text("rev-parse", "HEAD:same", "HEAD:other").split("\n"))
      rmSync(place.file(`.git/objects/${id.slice(0, 2)}/${id.slice(2)}`));
    const repo = await place.open();
    expect(await diff(repo, { from: "HEAD~2..HEAD~" })).toHaveLength(3);
    expect(await diff(repo, { from: "HEAD~2..", paths: [":!other"] })).toHaveLength(3);
    await expectFailure(diff(repo, LAST), "MISSING_OBJECT", /other/);
  });

  it("refuses a few trees that name a billion files", async () => {
    const place = scratch().init();
    let entry = `100644 blob ${place.text("hash-object", "-w", "--stdin", { input: "" })}`;
    for (let depth = 0; depth < 5; depth++) {
      const input = Array.from({ length: 100 }, (_, n) => `${entry}\t${n}\n`).join("");
      entry = `040000 tree ${place.text("mktree", { input })}`;
    }
    await expectFailure(diff(await place.open(), { from: null, to: entry.slice(-40) }), "LIMIT_EXCEEDED", /maxEntries/);
  });

  it("says when a limit keeps it from finding renames", async () => {
    const place = renamed();
    const exactOnly = ["D a", "A a2", "D b", "A b2", "R c2"];
    expect(letters(await diff(await place.open(), LAST))).toEqual(["R a2", "R b2", "R c2"]);
    for (const [config, message] of [
      [{ "diff.renameLimit": 1 }, /renameLimit to 2/],
      [{ "core.bigFileThreshold": 9 }, /too large/],
    ]) {
      const { changes, warnings } = await withWarnings(await place.open({ config }), LAST);
      expect(letters(changes)).toEqual(exactOnly);
      expect(warnings).toMatchObject([{ code: "RENAMES_SKIPPED", message: expect.stringMatching(message) }]);
    }
  });

  it("lists changes in a partial clone, and names the file that it lacks for a patch", async () => {
    const place = renamed();
    place.git("config", "uploadpack.allowFilter", "true");
    place.git("clone", "-q", "--bare", "--filter=blob:none", `file://${place.path}`, "../partial");
    const { changes, warnings } = await withWarnings(await place.at("../partial").open(), LAST);
    expect(warnings).toMatchObject([{ code: "RENAMES_SKIPPED", paths: ["a", "b", "a2", "b2"] }]);
    await expectFailure(changes[0].patch(), "MISSING_OBJECT", /^a: .*partial clone/);
    expect(await patchOf(changes.slice(-1))).toContain("rename from c\n");
  });

  it("compares the commits of a remote in few requests", async () => {
    const place = project();
    const server = await gitServer(place.at(".."));
    const repo = await open(`${server.url}/repo`);
    expect(await patchOf(await diff(repo, { from: null, to: "v1.0" }))).toBe(
      decodeText(place.git("show", "--format=", place.text("commit-tree", "-m", "Root", "v1.0^{tree}"))),
    );
    expect(server.requests.length).toBeLessThan(8);
  });

  it("takes a huge file for binary without holding it", async () => {
    const place = scratch()
      .init()
      .commit({ big: "1" })
      .write({ big: Buffer.alloc(9 * 2 ** 20, "a") });
    const limits = { maxObjectSize: 2 ** 20 };
    const [text] = await diff(await place.open(limits));
    await expectFailure(text.patch(), "LIMIT_EXCEEDED", /'big'.*maxObjectSize/);
    const [change] = await diff(await place.open({ ...limits, config: { "core.bigFileThreshold": "1m" } }));
    expect(change.after.id).toBe(place.text("hash-object", "big"));
    expect(await change.hunks()).toBeNull();
    expect(await patchOf([change])).toContain("Binary files a/big and b/big differ");
  });

  it("runs no driver and no filter, and says so", async () => {
    const place = scratch().init().commit({ ".gitattributes": "a diff=x filter=y\n", a: "1\n" }).write({ a: "22\n" });
    const config = { "diff.x.textconv": "false", "diff.external": "false", "filter.y.clean": "false" };
    const { changes, warnings } = await withWarnings(await place.open({ config }), {});
    expect(await patchOf(changes)).toContain("-1\n+22\n");
    expect(warnings.map(({ message }) => message).join()).toMatch(/filter.*: a,.*diff.x.textconv.*diff.external/);
  });

  it("compares a file of Git LFS by its pointer, and stores nothing", async () => {
    const place = scratch()
      .init()
      .write({ ".gitattributes": "a filter=lfs\n", a: noise(50) });
    const repo = await place.open();
    await stage(repo, ["."]);
    rmSync(place.file(".git/lfs"), { recursive: true });
    expect(await diff(repo)).toEqual([]);
    place.write({ a: noise(60) });
    expect(await patchOf(await diff(repo))).toMatch(/-size 50\n\+oid sha256:\w+\n\+size 60\n$/);
    expect(() => rmSync(place.file(".git/lfs"))).toThrow(/ENOENT/);
  });

  it("refuses what it cannot compare", async () => {
    const place = renamed();
    place.git("tag", "apart", place.text("commit-tree", "-m", "Root", "HEAD^{tree}"));
    const repo = await place.open();
    await expectFailure(diff(repo, { from: "apart..." }), "UNKNOWN_REVISION", /no merge base/);
    for (const options of [
      { from: "HEAD~..", to: "HEAD" },
      { to: "HEAD", staged: true },
      { to: 1 },
      { minSimilarity: 101 },
      { paths: "a" },
    ])
      await expectFailure(diff(repo, options), "INVALID_ARGUMENT");
    const controller = new AbortController();
    const [change] = await diff(repo, { ...LAST, signal: controller.signal });
    await expectFailure(change.hunks({ context: -1 }), "INVALID_ARGUMENT", /context/);
    controller.abort("enough");
    await expect(change.stats()).rejects.toBe("enough");
  });
});

it("reports renames in status on request", async () => {
  const place = renamed();
  place.git("mv", "a2", "a3");
  const repo = await place.write({ a3: "edited" }).open();
  expect(await status(repo, { renames: true })).toEqual([{ path: "a3", from: "a2", index: "R", workTree: "M" }]);
  expect(await status(repo)).toHaveLength(2);
});
