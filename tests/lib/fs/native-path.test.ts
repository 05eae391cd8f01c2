import { statSync, symlinkSync } from "node:fs";
import { win32 } from "node:path";
import fc from "fast-check";
import { expect, it } from "vitest";
import { diskFileSystem, listFiles, snapshot } from "../../../api/node.js";
import { canonicalPath } from "../../../lib/fs/file-system.js";
import { joinNative } from "../../../lib/fs/native-path.js";
import { ROOT, scratch } from "../../support/place.js";
import { filesOf } from "../../support/unpack.js";

it("reads a Windows path as Node does", () => {
  const starts = fc.constantFrom("", "\\", "/", "C:\\", "D:/", "\\\\server\\share\\", "//host/c$/");
  const steps = fc.array(fc.tuple(fc.constantFrom("a", "b c", ".", ".."), fc.constantFrom("/", "\\", "\\\\")));
  fc.assert(
    fc.property(fc.constantFrom("C:/w/x", "//other/share/y"), starts, steps, (folder, start, rest) => {
      const path = start + rest.flat().join("");
      expect(joinNative(folder, path)).toBe(win32.resolve(folder, path).replaceAll("\\", "/"));
    }),
  );
});

it("keeps a backslash and a colon as letters of a name elsewhere", async () => {
  const place = scratch().init().write({ "c:/a\\b": "hidden\n", hidden: "", "a/b": "" });
  const repo = await place.open({ config: { "core.excludesFile": "c:/a\\b" } });
  expect((await listFiles(repo, { untracked: true })).untracked).toEqual(["a/b", "c:/a\\b"]);
  expect((await listFiles(repo, { untracked: true, paths: ["c:/"] })).untracked).toEqual(["c:/a\\b"]);
  expect(await canonicalPath(diskFileSystem, place.file("a\\new"))).toBe(place.file("a\\new"));
});

it("resolves the symlinks in the part of a path that exists", async () => {
  const place = scratch().write({ "real/a": "" });
  symlinkSync("real", place.file("link"));
  expect(await canonicalPath(diskFileSystem, place.file("link/new/er"))).toBe(place.file("real/new/er"));
});

it("works where Node may not read the current folder, and says what it may not write", () => {
  const [place, elsewhere] = [scratch(), scratch()];
  const program = `
    import { initRepository, saveArchive, snapshot } from "${ROOT}dist/api/node.js";
    const repo = await initRepository("${place.file("new/repo")}", { env: {} });
    await saveArchive(await snapshot(repo), "${elsewhere.file("out.zip")}").catch(({ code }) => console.log(code));`;
  place.write({ "main.mjs": program });
  const flags = [
    process.allowedNodeEnvironmentFlags.has("--permission") ? "--permission" : "--experimental-permission",
    ...[ROOT, `${place.path}/`].map((folder) => `--allow-fs-read=${folder}*`),
    `--allow-fs-write=${place.path}/*`,
  ];
  expect(elsewhere.exec(process.execPath, ...flags, place.file("main.mjs")).stdout.toString()).toBe("IO_ERROR\n");
});

it("leaves only the archive itself out of a snapshot where the numbers of files are rounded", async () => {
  const place = scratch().init().write({ a: "1", "out.tar": "2" });
  const [{ dev }, ino] = [statSync(place.path), 2 ** 60];
  const stat = (path) => diskFileSystem.stat(path) && { ...diskFileSystem.stat(path), ino };
  const made = await snapshot(await place.open({ fs: { ...diskFileSystem, stat } }));
  made.production.leaveOut({ dev, ino, isAt: (path) => path === place.file("out.tar") });
  expect(filesOf(await made.bytes())).toEqual({ a: "1" });
});

it("takes a path after the magic top as it is written, as git does", async () => {
  const place = scratch().init().commit({ "doc/a": "", b: "" });
  const repo = await place.open();
  for (const path of [":(top)./doc", ":/doc//a", ":/doc/../b", ":/../b", ":/.", ":/doc/", ":/", ":(top,exclude)./b"]) {
    const { tracked } = await listFiles(repo, { paths: [path] });
    expect(tracked.map((entry) => entry.path).join("\n"), path).toBe(place.text("ls-files", path));
  }
});
