// A page that holds the installed library, and file systems to put in it.
import { copyInto, filesIn } from "../../hosts/fixture.js";
import { ROOT } from "../../support/place.js";
import { bundle } from "../installed.js";

let script = null;

/** A tab whose globals `gitbale` and `web` are those entry points. */
export function openLibrary(browser, directives) {
  script ??= bundle(`import * as gitbale from "gitbale";
    import * as web from "gitbale/web";
    import LightningFS from "${ROOT}tests/runtimes/node_modules/@isomorphic-git/lightning-fs";
    Object.assign(globalThis, { gitbale, web, LightningFS, copyInto: ${copyInto} });
    document.body.innerHTML = '<p style="height: 50px"></p><input type="file" webkitdirectory>';
    addEventListener("dragover", (event) => event.preventDefault());
    addEventListener("drop", (event) => {
      event.preventDefault();
      globalThis.droppedFiles = web.FileListFileSystem.fromDataTransfer(event.dataTransfer);
      globalThis.droppedHandle = event.dataTransfer.items[0].getAsFileSystemHandle?.();
    });`);
  return browser.openScript(script, directives);
}

/** `make(tab, place)` gives a file system in the tab that holds the files of `place`. */
const mount = (make, root) => async (browser, place) => {
  // As an object store, which has no folders. nginx would redirect, and a page is not told where to.
  const store = `location /served/ { alias "${place.file(".git")}/"; if (-d $request_filename) { return 404; } }`;
  const tab = await openLibrary(browser, store);
  const fs = await make(tab, place);
  return { fs, root: root ?? (await fs.root), tab, stop: tab.close };
};

export const picked = mount(async (tab, place) => {
  await tab.pick("input", place.path);
  return tab.evaluate(() => new web.FileListFileSystem(document.querySelector("input").files));
});

export const droppedFiles = mount(async (tab, place) => {
  await tab.drop(place.path);
  return tab.until(() => globalThis.droppedFiles);
});

export const droppedHandle = mount(async (tab, place) => {
  await tab.drop(place.path);
  return tab.evaluate(async () => new web.DirectoryHandleFileSystem(await globalThis.droppedHandle));
}, "/");

export const overHttp = mount((tab) => tab.evaluate(() => new web.HttpFileSystem(`${location.origin}/served`)), "/");

export const inPrivate = mount((tab, place) => {
  const fill = async (files) => {
    const top = await navigator.storage.getDirectory();
    for (const { path, content } of files) {
      const names = path.split("/");
      let folder = top;
      for (const name of names.slice(0, -1)) folder = await folder.getDirectoryHandle(name, { create: true });
      const stream = await (await folder.getFileHandle(names.at(-1), { create: true })).createWritable();
      await stream.write(content);
      await stream.close();
    }
    return new web.DirectoryHandleFileSystem(top);
  };
  return tab.evaluate(fill, filesIn(place));
}, "/");

export const inLightning = mount((tab, place) => {
  const fill = async (files) => {
    const fs = new LightningFS("test");
    await globalThis.copyInto(fs.promises, files);
    return new gitbale.PromisesFileSystem(fs);
  };
  return tab.evaluate(fill, filesIn(place));
}, "/repo");
