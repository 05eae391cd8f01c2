import { allocate, NO_BYTES } from "../../../lib/bytes.js";
import { hasEarlyZero } from "../../../lib/codec/compressed.js";
import type { Repo } from "../../../repo/repo.js";
import type { Chunks } from "../listing.js";

/** What the commit tells about an archive's members while they stream by. */
export interface Guide {
  /** Whether the commit has content of this digest, so that it can be read from there. */
  has(digest: string): boolean;
  /** Whether a member of this name may be a file with `export-subst` placeholders. */
  mayBeSubstituted(name: string): boolean;
}

const LARGEST_FILE = 16 * 2 ** 20;
const LARGEST_FILE_TO_DIFF = 64 * 2 ** 20;
/** All files together get the room of this many of the largest. */
const FILES_IN_ROOM = 4;

/** Content that cannot be read again, kept within bounds to tell how it differs. Lacking it never makes a file pass. */
export class KeptContent {
  /** The most bytes of one file that are looked into. */
  readonly largest: number;
  readonly room: number;
  readonly #byDigest = new Map<string, Uint8Array>();
  /** The digests of what there was no room for. */
  readonly #dropped = new Set<string>();
  readonly #skipped = new Set<string>();
  #used = 0;
  /** A copy of the member being read, since a caller may reuse the memory of its chunks. */
  #current = NO_BYTES;

  constructor(
    private readonly context: Repo["context"],
    private readonly isForPatch: boolean,
  ) {
    this.largest = Math.min(isForPatch ? LARGEST_FILE_TO_DIFF : LARGEST_FILE, context.limits.maxObjectSize);
    this.room = FILES_IN_ROOM * this.largest;
  }

  /** Reads a member to its end, and keeps it if it may be needed. */
  async digest(name: string, chunks: Chunks, guide: Guide | undefined): Promise<string> {
    const hasher = this.context.codec.createHasher("sha256");
    const isSubstituted = guide?.mayBeSubstituted(name) ?? false;
    let size = 0;
    for await (const chunk of chunks) {
      hasher.update(chunk);
      if (this.#fits(size + chunk.length, isSubstituted)) this.#copy(chunk, size);
      size += chunk.length;
    }
    const digest = hasher.digest();
    if (guide?.has(digest) || this.#byDigest.has(digest)) return digest;
    const content = this.#current.subarray(0, size);
    if (!this.#fits(size, isSubstituted)) this.#dropped.add(digest);
    else if (this.isForPatch || isSubstituted || !hasEarlyZero(content))
      this.keep(digest, content.slice(), isSubstituted);
    return digest;
  }

  keep(digest: string, content: Uint8Array, isSubstituted: boolean): void {
    if (this.#byDigest.has(digest) || !this.#fits(content.length, isSubstituted)) return;
    this.#byDigest.set(digest, content);
    this.#used += content.length;
  }

  get(digest: string): Uint8Array | undefined {
    return this.#byDigest.get(digest);
  }

  wasDropped(digest: string): boolean {
    return this.#dropped.has(digest);
  }

  /** Notes a path about which there would be more to say. */
  skip(path: string): void {
    this.#skipped.add(path);
  }

  warnOfSkipped(): void {
    if (this.#skipped.size === 0) return;
    const lack = this.isForPatch ? "are left out of the patch" : "count as changed in content without a closer look";
    this.context.warn("DETAILS_SKIPPED", `there is too much to hold, so these ${lack}`, [...this.#skipped]);
  }

  #copy(chunk: Uint8Array, at: number): void {
    if (at + chunk.length > this.#current.length) {
      const larger = allocate(Math.min(2 * (at + chunk.length), this.largest));
      larger.set(this.#current.subarray(0, at));
      this.#current = larger;
    }
    this.#current.set(chunk, at);
  }

  /** Files with placeholders have room in reserve, so that no number of other changes crowds them out. */
  #fits(size: number, isSubstituted: boolean): boolean {
    return size <= this.largest && this.#used + size <= this.room + (isSubstituted ? this.largest : 0);
  }
}
