import type { FileStat, OpenFile } from "../lib/fs/file-system.js";

/** Bytes in memory as an open file. */
export function heldFile(content: Uint8Array, stat?: FileStat): OpenFile {
  return {
    stat: { ...stat, kind: "file", size: content.length },
    read: (offset: number, length: number): Uint8Array => content.subarray(offset, offset + length),
    close(): void {},
  };
}
