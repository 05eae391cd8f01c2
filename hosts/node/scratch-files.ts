// Temporary storage that cannot be left behind. What does not fit in memory goes into one file on the disk, which loses
// its name at once, so the system frees it with its descriptor however the process ends.

import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { allocate, concat } from "../../lib/bytes.js";
import { GitError } from "../../lib/errors.js";
import type { DirectoryEntry, FileStat, FileWriter, OpenFile, WritableFileSystem } from "../../lib/fs/file-system.js";
import { basename, dirname } from "../../lib/fs/path.js";
import { ioError } from "./system-error.js";

/** A run of a file's bytes: held, or at an offset in the spool. */
type Extent = Uint8Array | { readonly position: number; length: number };

interface File {
  readonly extents: Extent[];
  /** Where each extent starts in the file. */
  readonly starts: number[];
  size: number;
}

/** How many bytes stay in memory, so that a small job never touches the disk. */
const MOST_HELD = 2 ** 22;

/** A program that never closes its repositories still gets the space back. */
const abandoned = /* @__PURE__ */ new FinalizationRegistry<number>((descriptor) => fs.closeSync(descriptor));

/** Folders are implied by the paths of the files. */
export class ScratchFiles implements WritableFileSystem {
  readonly #files = new Map<string, File>();
  #held = 0;
  #spool: { readonly descriptor: number; size: number } | undefined;

  stat(path: string): FileStat | undefined {
    const file = this.#files.get(path);
    return file && { kind: "file", size: file.size };
  }

  open(path: string): OpenFile | undefined {
    const file = this.#files.get(path);
    if (!file) return undefined;
    const readInto = (offset: number, target: Uint8Array): Uint8Array => this.#read(file, offset, target);
    return {
      stat: { kind: "file", size: file.size },
      read: (offset: number, length: number): Uint8Array => readInto(offset, allocate(length)),
      readInto,
      close(): void {},
    };
  }

  readDirectory(path: string): DirectoryEntry[] {
    const inside = [...this.#files.keys()].filter((each) => dirname(each) === path);
    return inside.map((each) => ({ name: basename(each), kind: "file" }));
  }

  create(path: string): FileWriter | undefined {
    if (this.#files.has(path)) return undefined;
    const file: File = { extents: [], starts: [], size: 0 };
    this.#files.set(path, file);
    return { write: (data: Uint8Array): void => this.#write(file, data), flush(): void {}, close(): void {} };
  }

  append(path: string, data: Uint8Array): void {
    this.create(path);
    this.#write(this.#files.get(path) as File, data);
  }

  rename(from: string, to: string): void {
    const file = this.#files.get(from);
    if (!file) throw new GitError("IO_ERROR", `cannot rename ${from}: there is no such file`);
    this.#files.delete(from);
    this.#files.set(to, file);
  }

  remove(path: string): void {
    this.#files.delete(path);
  }

  makeDirectory(): void {}

  removeDirectory(): boolean {
    return false;
  }

  discard(): void {
    const spool = this.#spool;
    this.#files.clear();
    this.#spool = undefined;
    abandoned.unregister(this);
    if (spool) fs.closeSync(spool.descriptor);
  }

  #write(file: File, data: Uint8Array): void {
    this.#held += data.length;
    const extent = this.#held <= MOST_HELD ? concat([data]) : this.#spill(data);
    const last = file.extents.at(-1);
    if (last && "position" in last && "position" in extent && last.position + last.length === extent.position)
      last.length += extent.length;
    else {
      file.extents.push(extent);
      file.starts.push(file.size);
    }
    file.size += data.length;
  }

  #spill(data: Uint8Array): Extent {
    try {
      this.#spool ??= { descriptor: this.#openSpool(), size: 0 };
      const { descriptor, size: at } = this.#spool;
      for (let done = 0; done < data.length; )
        done += fs.writeSync(descriptor, data, done, data.length - done, at + done);
      this.#spool.size += data.length;
      return { position: at, length: data.length };
    } catch (error) {
      throw ioError("write", "temporary storage", error);
    }
  }

  #openSpool(): number {
    const path = `${tmpdir()}/gitbale-${Math.random().toString(36).slice(2)}`;
    const descriptor = fs.openSync(path, "wx+", 0o600);
    abandoned.register(this, descriptor, this);
    fs.unlinkSync(path);
    return descriptor;
  }

  #read({ extents, starts, size }: File, offset: number, target: Uint8Array): Uint8Array {
    const length = Math.max(0, Math.min(target.length, size - offset));
    let n = starts.findLastIndex((start) => start <= offset);
    for (let done = 0; done < length; n++) {
      const [extent, skip] = [extents[n], offset + done - starts[n]];
      const count = Math.min(extent.length - skip, length - done);
      if ("position" in extent) this.#readSpool(target.subarray(done, done + count), extent.position + skip);
      else target.set(extent.subarray(skip, skip + count), done);
      done += count;
    }
    return target.subarray(0, length);
  }

  #readSpool(target: Uint8Array, at: number): void {
    if (!this.#spool) throw new GitError("CLOSED", "the repository has been closed");
    for (let done = 0; done < target.length; ) {
      const count = fs.readSync(
        this.#spool.descriptor,
        target,
        done,
        Math.min(target.length - done, 2 ** 30),
        at + done,
      );
      if (count === 0) throw new GitError("IO_ERROR", "temporary storage was cut short");
      done += count;
    }
  }
}
