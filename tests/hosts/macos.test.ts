// No Mac runs these: a file system stands in for its disk, and the runtime is told that it is on one.
import { mkdirSync, readdirSync, renameSync, symlinkSync } from "node:fs";
import { afterEach, expect, it, vi } from "vitest";
import * as portable from "../../api/index.js";
import { archive, inspect, listFiles, openRepository, snapshot, status } from "../../api/node.js";
import { FileListFileSystem } from "../../api/web.js";
import { macDisk } from "../support/mac-disk.js";
import { scratch } from "../support/place.js";
import { filesOf } from "../support/unpack.js";

const typed = (text) => text.normalize("NFD");
const sample = scratch().init().commit({ "café/menü.txt": "1", "café/plain": "2", "src/a": "3" });
sample.git("config", "core.precomposeUnicode", "true");
sample.git("config", "core.ignoreCase", "true");

const { platform } = process;
afterEach(() => vi.unstubAllGlobals());

function openOnMac(place, path, options = {}) {
  Object.defineProperty(process, "platform", { value: "darwin" });
  const opening = openRepository(path, { fs: macDisk(place.at("..").path), ...options });
  Object.defineProperty(process, "platform", { value: platform });
  return opening;
}
const filesIn = async (making) => filesOf(await (await making).bytes());

it("composes the current folder and the arguments", async () => {
  const repo = await openOnMac(sample, typed("/repo/café"));
  const [gits, { subfolder }] = [sample.at("café"), repo];
  expect(await filesIn(archive(repo, { subfolder }))).toEqual(filesOf(gits.git("archive", "HEAD")));
  for (const path of ["menü.txt", "/REPO/café/menü.txt"]) {
    expect(await filesIn(archive(repo, { subfolder, paths: [typed(path)], prefix: typed("é/") }))).toEqual(
      filesOf(gits.git("archive", "--prefix=é/", "HEAD", "menü.txt")),
    );
  }
  expect(await repo.resolve(typed("HEAD:./menü.txt"))).toBe(gits.text("rev-parse", "HEAD:./menü.txt"));
  expect(await inspect(repo, { file: typed("MENÜ.txt") })).toMatchObject({
    pathInArchive: "café/menü.txt",
    untrackedFiles: false,
  });
});

it("composes the name of a ref", async () => {
  const place = sample.copy();
  place.git("branch", "café");
  place.git("pack-refs", "--all");
  expect(await (await openOnMac(place, "/repo")).resolve(typed("café"))).toBe(place.text("rev-parse", "café"));
});

it("takes a folder whose case on disk differs for the one in the tree", async () => {
  const place = sample.copy().write({ "src/new": "4" });
  const all = filesOf(place.copy().commit().git("archive", "HEAD"));
  renameSync(place.file("src"), place.file("SRC"));
  const repo = await openOnMac(place, "/repo/SRC");
  expect(await filesIn(archive(repo, { subfolder: repo.subfolder }))).toEqual({ a: "3" });
  expect((await listFiles(repo, { subfolder: repo.subfolder, untracked: true })).untracked).toEqual(["src/new"]);
  expect(await filesIn(snapshot(await openOnMac(place, "/repo")))).toEqual(all);
});

it("keeps two such folders apart on a disk that does", async () => {
  const place = sample.copy().write({ "SRC/other": "" });
  expect((await place.at("SRC").open()).subfolder).toBe("SRC");
});

it("composes the names of files picked in a browser on a Mac", async () => {
  const place = sample.copy().write({ "café/né": "new" });
  const paths = readdirSync(place.path, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => `${parentPath}/${name}`.slice(place.path.length));
  const fs = new FileListFileSystem(paths.map((path) => [typed(path), new Blob([place.read(path)])]));
  vi.stubGlobal("navigator", { platform: "MacIntel" });
  const repo = await portable.openRepository("/", { fs });
  expect(await status(repo)).toEqual([{ path: "café/né", index: "?", workTree: "?" }]);
  expect(await filesIn(snapshot(repo))).toEqual(filesOf(place.commit().git("archive", "HEAD")));
});

it.each([
  ["/usr/bin:/opt/homebrew/bin", ["apple", "etc"], "café/menü.txt src/a"],
  ["/opt/homebrew/bin:/usr/bin", ["homebrew"], "café/menü.txt café/plain"],
])("reads the system files of the first git in %s", async (PATH, marks, files) => {
  const place = sample.copy();
  const apple = "Library/Developer/CommandLineTools/usr/share/git-core";
  const root = place.at("..").write({
    ...{ "usr/bin/git": "", "opt/homebrew/Cellar/git/2.55.0/bin/git": "" },
    "etc/gitconfig": "[test]\nmark = etc",
    [`${apple}/gitconfig`]: "[test]\nmark = apple",
    [`${apple}/gitattributes`]: "plain export-ignore",
    "opt/homebrew/etc/gitconfig": "[test]\nmark = homebrew",
    "opt/homebrew/etc/gitattributes": "a export-ignore",
  });
  mkdirSync(root.file("opt/homebrew/bin"));
  symlinkSync("../Cellar/git/2.55.0/bin/git", root.file("opt/homebrew/bin/git"));
  const repo = await openOnMac(place, "/repo", { env: { PATH } });
  expect(repo.config.getAll("test.mark")).toEqual(marks);
  expect(Object.keys(await filesIn(archive(repo))).join(" ")).toBe(files);
});
