// The suite of tests/hosts, on the file systems that need a browser or another package.
import { createFsFromVolume, Volume } from "memfs";
import { expect, it, vi } from "vitest";
import { archive, initRepository, openRepository, PromisesFileSystem, snapshot } from "../../api/index.js";
import { fileSystemSuite } from "../hosts/file-system-suite.js";
import { copyInto, filesIn, fixture } from "../hosts/fixture.js";
import { expectFailure, noise, scratch } from "../support/place.js";
import { unpack } from "../support/unpack.js";
import { inEachEngine } from "./browsers/engines.js";
import {
  droppedFiles,
  droppedHandle,
  inLightning,
  inPrivate,
  openLibrary,
  overHttp,
  picked,
} from "./browsers/library-page.js";

// A function that is given a page's repository or file system runs in that page, from the installed package.
vi.mock("../../api/index.js", async (importOriginal) => {
  const [library, { homeOf }] = await Promise.all([importOriginal(), import("./browsers/bridge.js")]);
  const routed =
    (name) =>
    (...args) => {
      const evaluate = homeOf(args[0]) ?? homeOf(args[1]?.fs);
      return evaluate ? evaluate(`gitbale.${name}`, ...args) : library[name](...args);
    };
  const functions = Object.keys(library).filter((name) => /^[a-z]/.test(name) && library[name] instanceof Function);
  return { ...library, ...Object.fromEntries(functions.map((name) => [name, routed(name)])) };
});

fileSystemSuite("memfs", { writes: true, links: true }, async (place) => {
  const memory = createFsFromVolume(new Volume());
  await copyInto(memory.promises, filesIn(place));
  return { fs: new PromisesFileSystem(memory), root: "/repo" };
});

inEachEngine((browser) => {
  const { picks, handles, dotFiles } = browser.has;
  const suite = (title, abilities, mount) => fileSystemSuite(title, abilities, (place) => mount(browser, place));

  suite("the origin private file system", { writes: true }, inPrivate);
  suite("lightning-fs over IndexedDB", { writes: true, links: true }, inLightning);
  suite("HTTP", { bare: true }, overHttp);
  if (picks) suite("a picked folder", {}, picked);
  if (handles) suite("the handle of a folder on disk", {}, droppedHandle);
  if (dotFiles) suite("a dropped folder", {}, droppedFiles);
  suite("a dropped .git", { bare: true }, (_, place) => droppedFiles(browser, place.at(".git")));

  it("gives a name in the private file system to just one of two tabs", async () => {
    const first = await openLibrary(browser);
    const tabs = [first, await browser.open(first.url)];
    const getReady = async () => {
      const fs = new web.DirectoryHandleFileSystem(await navigator.storage.getDirectory());
      globalThis.signal = new BroadcastChannel("start");
      globalThis.won = new Promise((start) => signal.addEventListener("message", start))
        .then(() => Promise.all(Array.from({ length: 50 }, (_, n) => fs.create(`/${n}.lock`))))
        .then((writers) => writers.filter(Boolean).length);
    };
    for (const tab of tabs) await tab.evaluate(getReady);
    // Again and again, since a tab may join the channel late.
    await first.evaluate(() => void setInterval(() => new BroadcastChannel("start").postMessage(""), 100));
    const [one, other] = await Promise.all(tabs.map((tab) => tab.evaluate(() => won)));
    expect(one + other).toBe(50);
  });

  it.each([
    ["createWritable", "FileSystemFileHandle"],
    ["move", "FileSystemFileHandle"],
    ["locks", "Navigator"],
  ])("writes nothing, and says why, without %s", async (name, owner) => {
    const { fs, tab } = await inPrivate(browser, scratch());
    await tab.evaluate(`() => void Object.defineProperty(${owner}.prototype, "${name}", { value: undefined })`);
    await expectFailure(initRepository("/new", { fs }), "READ_ONLY", new RegExp(`browser lacks .*${name}`));
    expect(await fs.readDirectory("/")).toEqual([]);
  });

  it.each([
    ["values", "FileSystemDirectoryHandle", (fs) => fs.readDirectory("/")],
    ["getFile", "FileSystemFileHandle", (fs) => fs.open("/a")],
  ])("takes nothing for absent without %s", async (name, owner, read) => {
    const { fs, tab } = await inPrivate(browser, scratch().write({ a: "one" }));
    expect([await fs.stat("/b/.."), await fs.stat("/b\\c")]).toMatchObject([{ kind: "directory" }, undefined]);
    await tab.evaluate(`() => delete ${owner}.prototype.${name}`);
    await expectFailure(read(fs), "IO_ERROR", new RegExp(name));
  });

  it("lists all of a dropped folder that the browser gives in batches", async () => {
    const place = scratch().write(Object.fromEntries(Array.from({ length: 250 }, (_, n) => [`${n}`, ""])));
    const { fs, root } = await droppedFiles(browser, place);
    expect(await fs.readDirectory(root)).toHaveLength(250);
  });

  it("says so when a dropped file shrinks while it is open", async () => {
    const place = scratch().write({ large: noise(2 ** 20) });
    const { fs, root } = await droppedFiles(browser, place);
    const large = await fs.open(`${root}/large`);
    place.write({ large: "short" }).exec("touch", "-t", "200001010000", "large");
    await expectFailure(large.read(0, 100), "FILE_CHANGED", /large/);
  });

  it("never reads a part of a dropped file that has grown", async () => {
    const place = scratch().write({ small: "one" });
    const { fs, root } = await droppedFiles(browser, place);
    await fs.open(`${root}/small`);
    place.write({ small: "another" }).exec("touch", "-t", "200001010000", "small");
    const again = fs.open(`${root}/small`);
    // Firefox keeps the size that it first saw.
    if (browser.name === "Firefox") await expectFailure(again, "FILE_CHANGED", /small/);
    else expect(Buffer.from(await (await again).read(0, 100)).toString()).toBe("another");
  });

  it.each(["1", "longer than it was"])("says so when a File has changed to %j", async (small) => {
    const place = scratch().write({ small: "one" });
    const tab = await openLibrary(browser);
    await tab.evaluate(() =>
      addEventListener("drop", ({ dataTransfer }) => Object.assign(globalThis, { file: dataTransfer.files[0] })),
    );
    await tab.drop(place.file("small"));
    const fs = await tab.until(() => globalThis.file && new web.FileListFileSystem([file]));
    expect(await fs.stat("/small")).toMatchObject({ size: 3 });
    place.write({ small }).exec("touch", "-t", "200001010000", "small");
    await expectFailure(fs.open("/small"), "FILE_CHANGED", /small/);
  });

  if (handles)
    it("does not write through the handle of a folder on disk", async () => {
      const { fs } = await droppedHandle(browser, scratch().init());
      await expectFailure(fs.create("/.git/index.lock"), "READ_ONLY", /private file system/);
    });

  if (dotFiles)
    it.each(Object.entries({ droppedFiles, ...(picks && { picked }), ...(handles && { droppedHandle }) }))(
      "snapshots a tracked symlink that the browser hides: %s",
      async (_, mount) => {
        const { fs, root } = await mount(browser, fixture());
        const taken = unpack(await (await snapshot(await openRepository(root, { fs }))).bytes());
        expect(taken).toContainEqual({ path: "link", kind: "link", content: Buffer.from("top.txt") });
      },
    );
  else
    it("finds no repository in a folder whose .git is hidden", async () => {
      const { fs, root } = await droppedFiles(browser, scratch().init());
      await expectFailure(openRepository(root, { fs }), "NOT_A_REPOSITORY");
    });

  it("never snapshots an ignored file that was dropped beside .git", async () => {
    const place = scratch().init().commit({ "src/.gitignore": "*.env\n", "src/a": "one" });
    place.write({ "src/secret.env": "" });
    const tab = await openLibrary(browser);
    await tab.drop(place.file(".git"), place.file("src"));
    const repo = await openRepository("/", { fs: await tab.until(() => globalThis.droppedFiles) });
    const tar = await (await archive(repo, { format: "tar" })).bytes();
    expect(Buffer.from(tar).equals(place.git("archive", "HEAD"))).toBe(true);
    const taken = snapshot(repo).then((zip) => zip.bytes());
    if (dotFiles) expect(unpack(await taken).map(({ path }) => path)).toEqual(["src/", "src/.gitignore", "src/a"]);
    else await expectFailure(taken, "IO_ERROR", /hides names that start with a dot/);
  });
});
