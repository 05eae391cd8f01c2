// A file system with less in it.
import type { FileSystem } from "./file-system.js";

export function withoutWriting(fs: FileSystem): FileSystem {
  return {
    stat: fs.stat.bind(fs),
    open: fs.open.bind(fs),
    readDirectory: fs.readDirectory.bind(fs),
    readLink: fs.readLink?.bind(fs),
    realPath: fs.realPath?.bind(fs),
    windowSize: fs.windowSize,
    concurrency: fs.concurrency,
  };
}
