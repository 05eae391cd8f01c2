import type { Awaitable } from "../../lib/async.js";
import { concat, NO_BYTES } from "../../lib/bytes.js";
import { GitError } from "../../lib/errors.js";
import type { FileStat, OpenFile } from "../../lib/fs/file-system.js";
import { type HttpClient, LAST_BYTE, type Part } from "./http-client.js";

/** Fetching a gap this small takes less time than a request does. */
const MAX_GAP = 32 * 1024;
const MAX_MERGED = 4 * 2 ** 20;
/** As many connections as a browser opens to one host. Reads that wait for a turn get the chance to merge. */
const MAX_REQUESTS = 6;
/** A read this long that continues the last one is part of a large file being streamed. */
const STREAMING_READ = 256 * 1024;

interface Read {
  readonly start: number;
  readonly end: number;
  resolve(bytes: Uint8Array): void;
  reject(reason: unknown): void;
}

/** Packs, loose objects and LFS objects have a hash in their name, so another content would have another name. */
export function isNamedByContent(path: string): boolean {
  return /[0-9a-f]{38}(?:\.\w+)?$/.test(path);
}

/** The start of a file, or all of it. */
export interface FirstPart extends Part {
  readonly size: number;
}

/** Finds a file and its size, which takes a second request where a range does not tell it. Else the status. */
export async function fetchStart(client: HttpClient, path: string, length: number): Promise<FirstPart | number> {
  const first = await client.get(path, [0, length]);
  if (typeof first === "number") return first;
  if (first.size !== undefined) return { ...first, size: first.size };
  // Any other file may change between the two requests, so it is fetched whole.
  const rest = await client.get(path, isNamedByContent(path) ? LAST_BYTE : undefined);
  if (typeof rest === "number") return rest;
  const size = rest.start + rest.bytes.length;
  return { ...(rest.start === 0 ? rest : first), size };
}

/** A file on a server. Reads that are near each other, and wanted at the same time, share a request. */
export class HttpFile implements OpenFile {
  readonly stat: FileStat;
  readonly #waiting: Read[] = [];
  #requests = 0;
  /** What was read ahead, or the whole file if the server sent that. */
  #spare: Part;
  #streak = { start: 0, end: 0 };

  /** `first` is the start of the file, from the request that found it. */
  constructor(
    private readonly client: HttpClient,
    private readonly path: string,
    private readonly first: FirstPart,
  ) {
    this.stat = { kind: "file", size: first.size };
    this.#spare = first;
  }

  read(start: number, length: number): Awaitable<Uint8Array> {
    const end = Math.min(start + length, this.stat.size);
    if (start >= end) return NO_BYTES;
    if (length >= STREAMING_READ)
      this.#streak = { start: start === this.#streak.end ? this.#streak.start : start, end };
    return (
      cut(this.first, start, end) ??
      cut(this.#spare, start, end) ??
      new Promise((resolve, reject) => {
        if (this.#waiting.push({ start, end, resolve, reject }) === 1) void Promise.resolve().then(() => this.#send());
      })
    );
  }

  close(): void {
    this.#spare = this.first;
  }

  #send(): void {
    const waiting = this.#waiting.sort((a, b) => a.start - b.start);
    while (waiting.length > 0 && this.#requests < MAX_REQUESTS) {
      const { start } = waiting[0];
      let [{ end }, count] = [waiting[0], 1];
      for (; count < waiting.length; count++) {
        if (waiting[count].start > end + MAX_GAP || waiting[count].end > start + MAX_MERGED) break;
        end = Math.max(end, waiting[count].end);
      }
      void this.#answer(waiting.splice(0, count), start, end);
    }
  }

  async #answer(reads: readonly Read[], start: number, end: number): Promise<void> {
    // As far ahead as the stream has come, so that no more is wasted than was used.
    const ahead = end === this.#streak.end ? Math.min(start - this.#streak.start, MAX_MERGED) : 0;
    this.#requests++;
    try {
      const part = await this.#fetch(start, Math.min(end + Math.max(0, ahead), this.stat.size));
      if (part.start + part.bytes.length > end || part.start < start) this.#spare = part;
      for (const read of reads) read.resolve(cut(part, read.start, read.end) as Uint8Array);
    } catch (error) {
      for (const read of reads) read.reject(error);
    }
    this.#requests--;
    this.#send();
  }

  /** A server may send less than was asked for. */
  async #fetch(start: number, end: number): Promise<Part> {
    const { client, path, first } = this;
    const pieces: Uint8Array[] = [];
    for (let at = start; at < end; ) {
      const part = await client.get(path, [at, end]);
      // Mirrors give one pack different ETags, and whatever is read from it is checked against its id anyway.
      if (
        typeof part === "number" ||
        (part.size ?? first.size) !== first.size ||
        (part.version !== first.version && !isNamedByContent(path))
      ) {
        const what = typeof part === "number" ? `is gone (${part})` : "changed while it was read";
        throw new GitError("FILE_CHANGED", `${client.location.nameOf(path)} ${what}; try again`);
      }
      if (part.start <= start && part.start + part.bytes.length >= end) return part;
      pieces.push(part.bytes.subarray(at - part.start));
      at = part.start + part.bytes.length;
    }
    return { ...first, start, bytes: concat(pieces) };
  }
}

/** A copy, unless it is the whole part: a cache that keeps a view would keep all that is behind it, uncounted. */
function cut({ start: from, bytes }: Part, start: number, end: number): Uint8Array | undefined {
  if (start < from || end > from + bytes.length) return undefined;
  return end - start === bytes.length ? bytes : bytes.slice(start - from, end - from);
}
