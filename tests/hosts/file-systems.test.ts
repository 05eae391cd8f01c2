import { promises } from "node:fs";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { editConfig, MemoryFileSystem, openRepository, PromisesFileSystem, snapshot } from "../../api/index.js";
import { diskFileSystem } from "../../api/node.js";
import { DirectoryHandleFileSystem, FileListFileSystem, HttpFileSystem } from "../../api/web.js";
import { expectFailure, scratch } from "../support/place.js";
import { lacks } from "../support/tools.js";
import { filesOf } from "../support/unpack.js";
import { fileSystemSuite } from "./file-system-suite.js";
import { filesIn } from "./fixture.js";
import { nginx } from "./servers.js";

const { open, realpath, appendFile, ...plainest } = promises;
const onDisk = (fs) => (place) => ({ fs, root: place.path });
const overHttp = (directives) => async (place) => {
  const { url, stop } = await nginx(place.path, directives);
  return { fs: new HttpFileSystem(`${url}/.git`), root: "/", stop };
};

fileSystemSuite("the disk", { writes: true, links: true }, onDisk(diskFileSystem));
fileSystemSuite("Node's fs.promises", { writes: true, links: true }, onDisk(new PromisesFileSystem(promises)));
fileSystemSuite(
  "a look-alike without open, realpath and appendFile",
  { writes: true, links: true },
  onDisk(new PromisesFileSystem({ promises: plainest })),
);
fileSystemSuite("memory", { writes: true }, (place) => ({
  fs: new MemoryFileSystem(filesIn(place).map(({ path, content }) => [`repo/${path}`, content])),
  root: "/repo",
}));
fileSystemSuite("a list of blobs", {}, (place) => {
  const fs = new FileListFileSystem(filesIn(place).map(({ path, content }) => [`repo/${path}`, new Blob([content])]));
  return { fs, root: fs.root };
});

const served = { bare: true, skip: lacks("nginx") };
fileSystemSuite("nginx", served, overHttp(""));
fileSystemSuite("nginx that ignores Range", served, overHttp("max_ranges 0;"));
fileSystemSuite("nginx that compresses and lists", served, overHttp("gzip on; gzip_types *; autoindex on;"));
fileSystemSuite(
  "nginx that answers 403 for what is missing",
  served,
  overHttp("if (!-f $request_filename) { return 403; }"),
);

describe("PromisesFileSystem", () => {
  it("keeps names that are not UTF-8", async () => {
    const place = scratch().init().write({ "caf\udce9/\udcff.txt": "bytes" });
    const repo = await openRepository(place.path, { fs: new PromisesFileSystem(promises) });
    expect(filesOf(await (await snapshot(repo, { format: "tar" })).bytes())).toEqual({
      "caf\udce9/\udcff.txt": "bytes",
    });
  });

  it("stays confined without realpath, and gets out of a loop of symlinks", async () => {
    const place = scratch();
    const [inside, outside] = [place.init("inside"), place.init("outside")];
    await promises.rm(inside.file(".git/config"));
    await promises.symlink(outside.file(".git/config"), inside.file(".git/config"));
    await promises.symlink("loop", place.file("loop"));
    const fs = new PromisesFileSystem(plainest);
    await expectFailure(openRepository(inside.path, { fs, confineTo: inside.path }), "OUTSIDE_CONFINEMENT");
    expect(await fs.open(place.file("loop"))).toBeUndefined();
  });

  it.each([
    ["with", promises],
    ["without", plainest],
  ])("keeps a private config private, %s open", async (_, api) => {
    const place = scratch().init();
    await promises.chmod(place.file(".git/config"), 0o600);
    const repo = await openRepository(place.path, { fs: new PromisesFileSystem(api) });
    await editConfig(repo, (config) => config.set("http.extraHeader", "token"));
    expect(place.text("config", "http.extraHeader")).toBe("token");
    expect((await promises.stat(place.file(".git/config"))).mode & 0o777).toBe(0o600);
  });

  it("does not wait on a pipe", async () => {
    const place = scratch();
    place.exec("mkfifo", "pipe");
    expect(await new PromisesFileSystem(promises).open(place.file("pipe"))).toBeUndefined();
  });

  it("reports a failure that does not mean absence", async () => {
    const lstat = () => Promise.reject(Object.assign(new Error("quota exceeded"), { code: "EDQUOT" }));
    await expectFailure(new PromisesFileSystem({ ...plainest, lstat }).stat("/a"), "IO_ERROR", /\/a: quota exceeded/);
  });
});

describe("FileListFileSystem", () => {
  it("reads only the slice that is asked for", async () => {
    const blob = Object.assign(new Blob([new Uint8Array(2 ** 20).fill(7)]), { arrayBuffer: undefined });
    const file = await new FileListFileSystem([["big", blob]]).open("/big");
    expect([...(await file.read(500_000, 2))]).toEqual([7, 7]);
  });

  it("starts from the top when the files share no folder", () => {
    expect(new FileListFileSystem([new File([], "HEAD")]).root).toBe("/");
  });
});

it.each([
  ["there is no navigator", undefined],
  ["storage is refused", { locks: {}, storage: { getDirectory: () => Promise.reject(new Error("denied")) } }],
])("a directory handle is read-only where %s", async (_, navigator) => {
  if (navigator) vi.stubGlobal("navigator", navigator);
  onTestFinished(() => vi.unstubAllGlobals());
  await expectFailure(new DirectoryHandleFileSystem({ kind: "directory" }).makeDirectory("/a"), "READ_ONLY");
});

it.each([
  ["what is not like fs.promises", () => new PromisesFileSystem(undefined)],
  ["what is not a folder's handle", () => new DirectoryHandleFileSystem({ kind: "file" })],
  ["a path that is a file and a folder", () => new FileListFileSystem(["a", "a/b"].map((path) => [path, new Blob()]))],
])("a constructor refuses %s", (_, construct) => expectFailure(Promise.resolve().then(construct), "INVALID_ARGUMENT"));
