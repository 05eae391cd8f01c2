// The real disk, made to behave as others do, and a view of what a folder holds.
import { lstatSync, readdirSync, readFileSync, readlinkSync } from "node:fs";
import { diskFileSystem } from "../../api/node.js";

const CHANGES = ["create", "append", "rename", "chmod", "makeLink", "remove", "makeDirectory", "removeDirectory"];

/** `{ path: description }` for all below a folder but `.git`: content, the execute bit, and targets of symlinks. */
export function onDisk(root, folder = "") {
  const found = {};
  for (const name of readdirSync(`${root}/${folder}`).filter((name) => name !== ".git")) {
    const [path, at] = [folder + name, `${root}/${folder}${name}`];
    const stat = lstatSync(at);
    if (stat.isDirectory()) Object.assign(found, { [path]: "folder" }, onDisk(root, `${path}/`));
    else if (stat.isSymbolicLink()) found[path] = `-> ${readlinkSync(at)}`;
    else found[path] = (stat.mode & 0o100 ? "executable " : "") + readFileSync(at, "latin1");
  }
  return found;
}

/** Ignores case and Unicode's forms, and keeps the first spelling, as macOS does. */
export function foldingDisk(fold = (name) => name.normalize("NFD").toLowerCase()) {
  const spelled = (path) =>
    path.split("/").reduce((folder, name) => {
      const names = (diskFileSystem.readDirectory(folder || "/") ?? []).map((entry) => entry.name);
      return `${folder}/${names.includes(name) ? name : (names.find((each) => fold(each) === fold(name)) ?? name)}`;
    });
  const fs = {};
  for (const [name, call] of Object.entries(diskFileSystem))
    fs[name] = (path, second) => call(spelled(path), name === "rename" ? spelled(second) : second);
  return fs;
}

/** Has neither symlinks nor modes, as FAT. */
export function plainDisk() {
  const { makeLink, readLink, chmod, ...fs } = diskFileSystem;
  const stat = (path) => {
    const found = fs.stat(path);
    return found && { ...found, executable: undefined, mode: undefined };
  };
  return { ...fs, stat, create: (path) => fs.create(path) };
}

/** Fails its change number `step`, where a write stores half. With `staysDown`, so does each later one, as in a crash. */
export function cutDisk(step, { staysDown = false, base = diskFileSystem } = {}) {
  const disk = { fs: { ...base }, wasCut: false };
  let count = 0;
  const pass = (half = () => {}) => {
    if (count++ === step) half();
    else if (!disk.wasCut || !staysDown) return;
    disk.wasCut = true;
    throw new Error("the disk was cut");
  };
  for (const name of CHANGES) {
    disk.fs[name] = (...args) => {
      pass();
      const result = base[name](...args);
      if (name !== "create" || !result) return result;
      const write = (data) => {
        pass(() => result.write(data.subarray(0, data.length >> 1)));
        result.write(data);
      };
      return { ...result, write, flush() {} };
    };
  }
  return disk;
}
