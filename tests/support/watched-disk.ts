import { diskFileSystem } from "../../api/node.js";

/** The disk, counting what is done to it. `before` hears of each call first, and may change the disk or throw. */
export function watchedDisk(before = (_call, _path) => {}) {
  const seen = { open: 0, mostOpen: 0, bytesRead: 0, paths: new Set() };
  const fs = { ...diskFileSystem };
  for (const call of ["stat", "readDirectory", "readLink"]) {
    fs[call] = (path) => {
      before(call, path);
      seen.paths.add(path);
      return diskFileSystem[call](path);
    };
  }
  fs.open = (path, options) => {
    before("open", path);
    const file = diskFileSystem.open(path, options);
    if (!file) return undefined;
    seen.paths.add(path);
    seen.mostOpen = Math.max(seen.mostOpen, ++seen.open);
    return {
      stat: file.stat,
      read(offset, length) {
        before("read", path);
        const bytes = file.read(offset, length);
        seen.bytesRead += bytes.length;
        return bytes;
      },
      close() {
        seen.open--;
        file.close();
      },
    };
  };
  return { fs, seen };
}
