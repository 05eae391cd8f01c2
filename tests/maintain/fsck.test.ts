import { rmSync } from "node:fs";
import { expect, it } from "vitest";
import { fsck } from "../../api/node.js";
import { flipAt, idOf, loosePath, packPath, put, putFile, putTree, tamper } from "../support/craft.js";
import { noise, scratch } from "../support/place.js";
import { modern, project, withSubmodules } from "../support/samples.js";

const check = async (place, options) => fsck(await place.open(), options);
const messages = async (place) =>
  (await check(place)).findings.map(({ severity, message }) => `${severity}: ${message}`);

it("finds nothing in sound repositories, shallow and partial ones included", async () => {
  const place = project();
  place.git("config", "uploadpack.allowFilter", "true");
  const clones = ["--depth=1", "--filter=blob:none", "--filter=tree:0"].map((flag, n) => {
    place.git("clone", "-q", "--bare", flag, `file://${place.path}`, `../${n}`);
    return place.at(`../${n}`);
  });
  const others = [
    withSubmodules(),
    project("--object-format=sha256"),
    scratch().init(),
    ...["reftable", "cruft", "relative-worktree/linked"].map(modern),
  ];
  for (const each of [place, ...clones, ...others]) expect(await messages(each)).toEqual([]);
});

it("counts objects, and reports progress up to the total", async () => {
  const place = project();
  const last = {};
  const { objects } = await check(place, {
    onProgress: ({ phase, done, total }) => Object.assign(last, { [phase]: [done, total] }),
  });
  expect(objects).toBe(place.text("cat-file", "--batch-all-objects", "--batch-check").split("\n").length);
  expect(last).toEqual({ objects: [objects, objects], connectivity: [objects, objects] });
});

it("lists every finding, not only the first", async () => {
  const place = project();
  const [gone, swapped] = [idOf("blob", "dash"), idOf("blob", "quoted")];
  rmSync(place.file(loosePath(gone)));
  putFile(place, swapped, place.read(loosePath(idOf("blob", "a"))));
  place.write({
    ".git/refs/heads/broken": "?",
    ".git/refs/heads/blob": idOf("blob", "a"),
    ".git/refs/tags/lost": "2".repeat(40),
  });
  tamper(place, ".git/index", flipAt(30));
  const { ok, findings } = await check(place);
  expect(ok).toBe(false);
  expect(findings.map(({ kind, id }) => `${kind} ${id}`).sort()).toEqual(
    [
      `missing ${gone}`,
      `object ${swapped}`,
      `missing ${swapped}`,
      "ref null",
      `object ${idOf("blob", "a")}`,
      `missing ${"2".repeat(40)}`,
      "index null",
    ].sort(),
  );
  expect(place.run("fsck")).toMatchObject({ status: 1, stderr: "" });
});

it.each(["pack", "idx"])("notices any flipped byte or a cut in a .%s", async (extension) => {
  const place = scratch()
    .init()
    .commit({ a: noise(300), b: "b" });
  place.git("gc", "-q");
  const path = packPath(place, extension);
  const whole = place.read(path);
  for (const change of [
    ...Array.from({ length: 40 }, (_, n) => flipAt(Math.floor(((whole.length - 1) * n) / 39))),
    (bytes) => bytes.subarray(0, 300),
  ]) {
    tamper(place, path, () => change(whole));
    expect((await check(place)).findings.map(({ kind }) => kind)).toContain("pack");
  }
});

it("reports malformed objects as errors, and old habits as warnings", async () => {
  const place = scratch().init();
  const blob = put(place, "blob", "x");
  const odd = putTree(place, ["100664", "a", blob]);
  expect(await check(place)).toMatchObject({ ok: true, findings: [{ severity: "warning", id: odd }] });
  putTree(place, ["100644", "b", blob], ["100644", "a", blob], ["100644", "a", blob], ["100644", "git~1", blob]);
  put(place, "commit", `tree ${odd}\nauthor A <a> soon +0000\n\n`);
  put(place, "tag", "nonsense");
  const all = (await messages(place)).join("\n");
  for (const part of [
    "out of order",
    "'a' twice",
    "'git~1' is unsafe",
    "author line is not",
    "committer line is missing",
    '"object" line is missing',
  ]) {
    expect(all).toMatch(new RegExp(`^error: .*${part}`, "m"));
  }
});

it.each(["blob", "tree"])("misses the empty %s where it is not stored, as git does", async (type) => {
  const place = scratch().init();
  const id = put(place, type, "");
  const tree = putTree(place, [type === "blob" ? "100644" : "40000", "empty", id]);
  place.git("update-ref", "HEAD", place.text("commit-tree", "-m", "empty", tree).trim());
  expect(await messages(place)).toEqual([]);
  rmSync(place.file(loosePath(id)));
  expect(() => place.git("fsck")).toThrow();
  expect((await check(place)).findings).toMatchObject([{ kind: "missing", id }]);
});

it("does not take a repack for damage", async () => {
  const place = scratch().init().commit({ a: "a", b: "b" });
  const onProgress = ({ phase, done }) => phase === "objects" && done === 1 && place.git("repack", "-adq");
  expect(await check(place, { onProgress })).toEqual({ ok: true, objects: 4, findings: [] });
});
