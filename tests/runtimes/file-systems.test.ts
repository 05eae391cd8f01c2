// The suite of tests/hosts, on the file systems that need a browser or another package.
import { createFsFromVolume, Volume } from "memfs";
import { afterAll, beforeAll, expect, it } from "vitest";
import { GitError, openRepository, PromisesFileSystem, snapshot } from "../../api/index.js";
import { fileSystemSuite } from "../hosts/file-system-suite.js";
import { copyInto, filesIn, fixture } from "../hosts/fixture.js";
import { nginx } from "../hosts/servers.js";
import { expectFailure, noise, ROOT, scratch } from "../support/place.js";
import { unpack } from "../support/unpack.js";
import { bundle, drop, launchChromium } from "./installed.js";

const PAGE = `import * as web from "gitbale/web";
  import { PromisesFileSystem } from "gitbale";
  import LightningFS from "${ROOT}tests/runtimes/node_modules/@isomorphic-git/lightning-fs";
  Object.assign(globalThis, { web, PromisesFileSystem, LightningFS, copyInto: ${copyInto} });
  addEventListener("dragover", (event) => event.preventDefault());
  globalThis.dropped = new Promise((resolve) => addEventListener("drop", (event) => {
    event.preventDefault();
    const { dataTransfer } = event;
    resolve({ files: web.FileListFileSystem.fromDataTransfer(dataTransfer), handle: dataTransfer.items[0].getAsFileSystemHandle() });
  }));`;

let [server, browser] = [];
beforeAll(async () => {
  const www = scratch().write({
    "index.html":
      '<!doctype html><script type="module" src="page.js"></script><p style="height: 50px"></p><input type="file" webkitdirectory>',
    "page.js": bundle(PAGE),
  });
  [server, browser] = await Promise.all([nginx(www.path), launchChromium()]);
});
afterAll(() => Promise.all([server?.stop(), browser?.close()]));

/** Stands in here for the page's `objects[id]`, a file system or a file: each call is made there. */
function remote(page, { id, methods, fields }) {
  const call = async (method, args) => {
    const { value, hex, object, error } = await page.evaluate(callThere, [id, method, args]);
    if (error) throw error.name === "GitError" ? new GitError(error.code, error.message) : new Error(error.message);
    return object ? remote(page, object) : hex === undefined ? value : new Uint8Array(Buffer.from(hex, "hex"));
  };
  return { ...fields, ...Object.fromEntries(methods.map((method) => [method, (...args) => call(method, args)])) };
}

async function callThere([id, method, args]) {
  const share = (object) => {
    const names = [...Object.keys(object), ...Object.getOwnPropertyNames(Object.getPrototypeOf(object))];
    const methods = names.filter((name) => typeof object[name] === "function" && !(name in {}));
    const { stat, root, windowSize, concurrency } = object;
    const fields = { stat: methods.includes("stat") ? undefined : stat, root, windowSize, concurrency };
    return { object: { id: objects.push(object) - 1, methods, fields } };
  };
  try {
    const value = method ? await objects[id][method](...args) : objects[id];
    return value instanceof Uint8Array ? { hex: value.toHex() } : !method || value?.close ? share(value) : { value };
  } catch ({ name, code, message }) {
    return { error: { name, code, message } };
  }
}

/** `make(page, place)` gives a handle to a file system in the page. */
const inChromium = (make, root) => async (place, context) => {
  const page = await (context ?? (await browser.newContext())).newPage();
  await page.goto(server.url);
  await (await make(page, place)).evaluate((fs) => void Object.assign(globalThis, { objects: [fs] }));
  const fs = remote(page, (await page.evaluate(callThere, [0])).object);
  return { fs, root: root ?? fs.root, page, stop: () => page.close() };
};

const picked = inChromium(async (page, place) => {
  await page.setInputFiles("input", place.path);
  return page.evaluateHandle(() => new web.FileListFileSystem(document.querySelector("input").files));
});
const droppedFiles = inChromium(async (page, place) => {
  await drop(page, place.path);
  return page.evaluateHandle(async () => (await dropped).files);
});
const droppedHandle = inChromium(async (page, place) => {
  await drop(page, place.path);
  return page.evaluateHandle(async () => new web.DirectoryHandleFileSystem(await (await dropped).handle));
}, "/");
const inPrivate = inChromium((page, place) => {
  const fill = async (files) => {
    const top = await navigator.storage.getDirectory();
    for (const { path, content } of files) {
      const names = path.split("/");
      let folder = top;
      for (const name of names.slice(0, -1)) folder = await folder.getDirectoryHandle(name, { create: true });
      const file = await folder.getFileHandle(names.at(-1), { create: true });
      await new Blob([content]).stream().pipeTo(await file.createWritable());
    }
    return new web.DirectoryHandleFileSystem(top);
  };
  return page.evaluateHandle(fill, filesIn(place));
}, "/");
const inLightning = inChromium((page, place) => {
  const fill = async (files) => {
    const fs = new LightningFS("test");
    await globalThis.copyInto(fs.promises, files);
    return new globalThis.PromisesFileSystem(fs);
  };
  return page.evaluateHandle(fill, filesIn(place));
}, "/repo");

fileSystemSuite("a picked folder", {}, picked);
fileSystemSuite("a dropped folder", {}, droppedFiles);
fileSystemSuite("the handle of a folder on disk", {}, droppedHandle);
fileSystemSuite("the origin private file system", { writes: true }, inPrivate);
fileSystemSuite("lightning-fs over IndexedDB", { writes: true, links: true }, inLightning);
fileSystemSuite("memfs", { writes: true, links: true }, async (place) => {
  const memory = createFsFromVolume(new Volume());
  await copyInto(memory.promises, filesIn(place));
  return { fs: new PromisesFileSystem(memory), root: "/repo" };
});

it("does not write through the handle of a folder on disk", async () => {
  const { fs } = await droppedHandle(scratch().init());
  await expectFailure(fs.create("/.git/index.lock"), "READ_ONLY", /private file system/);
});

it("gives a name in the private file system to just one of two tabs", async () => {
  const context = await browser.newContext();
  const tabs = [await inPrivate(scratch(), context), await inPrivate(scratch(), context)];
  const race = async () => {
    const writers = await Promise.all(Array.from({ length: 50 }, (_, n) => objects[0].create(`/${n}.lock`)));
    return writers.filter(Boolean).length;
  };
  const [first, second] = await Promise.all(tabs.map(({ page }) => page.evaluate(race)));
  expect(first + second).toBe(50);
});

it("lists all of a dropped folder that the browser gives in batches", async () => {
  const place = scratch().write(Object.fromEntries(Array.from({ length: 250 }, (_, n) => [`${n}`, ""])));
  const { fs, root } = await droppedFiles(place);
  expect(await fs.readDirectory(root)).toHaveLength(250);
});

it("says so when a picked file has changed", async () => {
  const place = scratch().write({ small: "one", large: noise(2 ** 20) });
  const { fs, root } = await picked(place);
  const large = await fs.open(`${root}/large`);
  await fs.stat(`${root}/small`);
  place.write({ small: "another", large: "short" }).exec("touch", "-t", "200001010000", "small", "large");
  await expectFailure(fs.open(`${root}/small`), "FILE_CHANGED", /small/);
  await expectFailure(large.read(0, 1), "FILE_CHANGED", /large/);
});

it.each(Object.entries({ picked, droppedFiles, droppedHandle }))(
  "snapshots a tracked symlink that the browser hides: %s",
  async (_, mount) => {
    const { fs, root } = await mount(fixture());
    const taken = unpack(await (await snapshot(await openRepository(root, { fs }))).bytes());
    expect(taken).toContainEqual({ path: "link", kind: "link", content: Buffer.from("top.txt") });
  },
);
