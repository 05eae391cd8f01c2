// Storage that cannot do all that git's own does.
import { chmodSync, promises, utimesSync } from "node:fs";
import { expect, it, onTestFinished } from "vitest";
import * as g from "../../../api/node.js";
import { loosePath, put } from "../../support/craft.js";
import { expectFailure, scratch } from "../../support/place.js";
import { bytes, filesIn, openAsZoe } from "../../support/writing.js";

it("writes an old object again where its time cannot be set, so that git gc keeps it", async () => {
  const place = scratch().init();
  const id = put(place, "blob", "wanted");
  utimesSync(place.file(loosePath(id)), 1e9, 1e9);
  const repo = await place.open({ fs: new g.PromisesFileSystem({ ...promises, utimes: undefined }) });
  await repo.objects.write("blob", bytes("wanted"));
  place.git("prune", "--expire=1.day.ago");
  expect(place.text("cat-file", "-p", id)).toBe("wanted");
});

it("writes through a wrapper of the disk that maps the paths of every method but chmod", async () => {
  const place = scratch().init();
  chmodSync(place.file(".git/config"), 0o666);
  const before = process.umask(0o022);
  onTestFinished(() => void process.umask(before));
  const virtual = place.file("virtual");
  const real = (arg) => (typeof arg === "string" ? arg.replace(virtual, place.path) : arg);
  const mapped = Object.entries(g.diskFileSystem)
    .filter(([name, method]) => name !== "chmod" && typeof method === "function")
    .map(([name, method]) => [name, (...args) => method(...args.map(real))]);
  const fs = { ...g.diskFileSystem, ...Object.fromEntries(mapped), realPath: (path) => path };
  await g.editConfig(await place.at("virtual").open({ fs }), (config) => config.set("a.b", "c"));
  expect(place.text("config", "a.b")).toBe("c");
});

it("adds no object to a repository that keeps a second id for each, but moves its refs", async () => {
  const place = scratch().init().commit({ a: "1" }).write({ a: "2" });
  const pack = place.git("pack-objects", "--all", "--stdout", { input: "" });
  place.write({ ".git/config": "[core]\nrepositoryformatversion = 1\n[extensions]\ncompatObjectFormat = sha256\n" });
  const before = filesIn(place.path);
  const repo = await openAsZoe(place);
  for (const write of [
    () => repo.objects.write("blob", bytes("new")),
    () => g.writeBlob(repo, new Blob(["new"]).stream()),
    () => g.stage(repo, ["a"]),
    () => g.editIndex(repo, (index) => index.add("b", bytes("new"))),
    () => g.commit(repo, { message: "New", allowEmpty: true }),
    () => g.createTag(repo, "v1", { message: "New" }),
    () => g.indexPack(repo, pack),
  ])
    await expectFailure(write(), "UNSUPPORTED", /compatObjectFormat/);
  expect(filesIn(place.path)).toEqual(before);
  expect(await g.createTag(repo, "light")).toBe(await repo.refs.resolve("light"));
});
