import { chmodSync, existsSync, promises, symlinkSync } from "node:fs";
import { beforeAll, describe, expect, it } from "vitest";
import { extract, MemoryFileSystem, openBundle, PromisesFileSystem } from "../../api/node.js";
import { whyNotOnWindows } from "../../lib/fs/safe-names.js";
import { cutDisk, foldingDisk, onDisk, plainDisk } from "../support/odd-disks.js";
import { expectFailure, type Place, scratch } from "../support/place.js";
import { lacks } from "../support/tools.js";

let sample: Place;
beforeAll(() => {
  sample = scratch().init();
  sample.write({ ".gitattributes": "*.txt eol=crlf\nsecret export-ignore\n", "a.txt": "a\n", secret: "s" });
  chmodSync(sample.write({ "bin/run": "r\n", "deep/er/x": "x\n" }).file("bin/run"), 0o755);
  symlinkSync("../outside", sample.file("link"));
  sample.commit();
});

/** A folder in use, with a symlink to a folder beside it where the archive has a folder. */
function usedPlace() {
  const place = scratch().write({ "out/a.txt": "mine", "out/kept": "k", "out/bin": "a file", "outside/x": "theirs" });
  symlinkSync("../outside", place.file("out/deep"));
  return place;
}

describe("extract", () => {
  it.each([{ format: "tar" }, { level: 1 }, { mtime: 1 }, { threads: 1 }])("says that it ignores %j", async (given) => {
    const heard = [];
    await extract(await sample.open(), scratch().file("out"), { ...given, onWarning: (each) => heard.push(each) });
    expect(heard).toMatchObject([{ code: "IGNORED_OPTION", message: `extracting ignores ${Object.keys(given)}` }]);
  });

  it("writes the files of a bundle", async () => {
    const place = scratch();
    sample.git("bundle", "create", place.file("all.bundle"), "HEAD");
    await extract(await openBundle(place.file("all.bundle")), place.file("out"));
    await extract(await sample.open(), place.file("expected"));
    expect(onDisk(place.file("out"))).toEqual(onDisk(place.file("expected")));
  });

  it.skipIf(lacks("tar")).each([
    ["the disk", undefined],
    ["fs.promises", new PromisesFileSystem(promises)],
  ])("writes what git archives, on %s", async (_name, fs) => {
    const [mine, theirs] = [scratch(), scratch()];
    theirs.exec("tar", "x", { input: sample.git("archive", "--prefix=./p/", "--add-virtual-file=v:1", "HEAD") });
    const options = { fs, prefix: "./p/", addFiles: [{ path: "v", content: "1" }] };
    const summary = await extract(await sample.open(), mine.file("new/folder/"), options);
    expect(onDisk(mine.file("new/folder"))).toEqual(onDisk(theirs.path));
    expect(summary).toMatchObject({ commit: sample.text("rev-parse", "HEAD"), files: 6, bytes: 54 });
  });

  it("refuses a folder with files, and with force replaces only what it must", async () => {
    const [repo, place] = [await sample.open(), usedPlace()];
    await expectFailure(extract(repo, place.file("out")), "ALREADY_EXISTS", /not empty/);
    await expectFailure(extract(repo, place.file("out/kept"), { force: true }), "ALREADY_EXISTS", /not a folder/);
    await extract(repo, place.file("out"), { force: true });
    await extract(repo, place.file("fresh"));
    expect(onDisk(place.file("out"))).toEqual({ ...onDisk(place.file("fresh")), kept: "k" });
    expect(onDisk(place.file("outside"))).toEqual({ x: "theirs" });
  });

  it.each(["../x", "/x", "a/../../x", ".git/config", ".G\u0131T/config", "git~1/x"])("refuses %s", async (path) => {
    const [repo, place] = [await sample.open(), scratch()];
    for (const options of [{ prefix: `${path}/` }, { addFiles: [{ path, content: "" }] }])
      await expectFailure(extract(repo, place.file("out"), options), "UNSAFE_PATH");
    expect(onDisk(place.path)).toEqual({});
  });

  it.each(["link/x", "LINK/x", "LINK"])("does not follow its own symlink for %s where case is folded", async (path) => {
    const [place, warnings] = [scratch().write({ "outside/x": "theirs" }), []];
    const options = { fs: foldingDisk(), addFiles: [{ path, content: "new" }], onWarning: (w) => warnings.push(w) };
    await extract(await sample.open(), place.file("out"), options);
    expect(onDisk(place.path)).toMatchObject({ "outside/x": "theirs", [`out/${path}`]: "new" });
    expect(warnings).toMatchObject([{ code: "CASE_COLLISION", paths: ["link"] }]);
  });

  it("leaves all as it was, wherever the disk fails", async () => {
    const [repo, place] = [await sample.open(), usedPlace()];
    for (const folder of ["new/folder", "out"]) {
      const before = onDisk(place.path);
      let step = 0;
      for (; ; step++) {
        const { fs } = cutDisk(step);
        const error = await extract(repo, place.file(folder), {
          force: true,
          fs: { ...fs, remove: cutDisk(-1).fs.remove },
        }).then(
          () => {},
          (error) => error,
        );
        if (!error) break;
        expect([error.message, onDisk(place.path)]).toEqual(["the disk was cut", before]);
      }
      expect(step).toBeGreaterThan(10);
    }
  });

  it("leaves nothing when it is aborted at the last entry", async () => {
    const [place, controller] = [scratch(), new AbortController()];
    const onProgress = ({ done, total }) => done === total && controller.abort(new Error("enough"));
    const work = extract(await sample.open(), place.file("out"), { signal: controller.signal, onProgress });
    await expect(work).rejects.toThrow("enough");
    expect(existsSync(place.file("out"))).toBe(false);
  });

  it.each([plainDisk(), new MemoryFileSystem()])("writes a symlink as text where there are none", async (fs) => {
    const [place, warnings] = [scratch(), []];
    await extract(await sample.open(), place.path, { fs, onWarning: (warning) => warnings.push(warning) });
    expect(fs.stat(place.file("link"))).toMatchObject({ kind: "file", size: "../outside".length });
    expect(warnings).toMatchObject([{ code: "SYMLINKS_AS_FILES", paths: ["link"] }]);
  });

  it("notices a disk that only says that it made a symlink", async () => {
    const [place, fs] = [scratch(), { ...plainDisk(), makeLink() {} }];
    await extract(await sample.open(), place.path, { fs });
    expect(place.read("link").toString()).toBe("../outside");
  });

  it("refuses on Windows the names that Windows misreads", async () => {
    const [repo, fs] = [await sample.open(), { ...cutDisk(0).fs, realPath: (path) => path }];
    for (const path of ["link\\x", "a:stream", "NUL.txt", "dot.", "tab\t"])
      await expectFailure(extract(repo, "C:/out", { fs, addFiles: [{ path, content: "" }] }), "UNSAFE_PATH", /Windows/);
    expect(["console", "a.b", "é", "com10"].filter(whyNotOnWindows)).toEqual([]);
  });
});
