// A file system with less in it.

import type { FileSystem } from "./file-system.js";
import { relativeTo } from "./path.js";

export function withoutWriting(fs: FileSystem): FileSystem {
  return {
    stat: fs.stat.bind(fs),
    open: fs.open.bind(fs),
    readDirectory: fs.readDirectory.bind(fs),
    readLink: fs.readLink?.bind(fs),
    realPath: fs.realPath?.bind(fs),
    windowSize: fs.windowSize,
    concurrency: fs.concurrency,
    isLocal: fs.isLocal,
  };
}

/** Read-only, and with nothing at or under `place`, which need not be a path that `fs` knows. */
export function without(fs: FileSystem, place: string): FileSystem {
  const isHidden = (path: string): boolean => relativeTo(place, path) !== undefined;
  return {
    ...withoutWriting(fs),
    stat: (path) => (isHidden(path) ? undefined : fs.stat(path)),
    open: (path, options) => (isHidden(path) ? undefined : fs.open(path, options)),
    readDirectory: (path) => (isHidden(path) ? undefined : fs.readDirectory(path)),
  };
}
