import type { FilePair } from "../../diff/file-pair.js";
import type { Awaitable } from "../../lib/async.js";
import { Mode } from "../../lib/file-mode.js";
import { BufferPool } from "../../lib/memory/buffer-pool.js";
import type { Piece } from "../../odb/backend.js";
import type { ObjectDatabase } from "../../odb/object-database.js";
import type { ObjectRequest } from "../../odb/pack/bulk/listing-window.js";
import { readListing } from "../../odb/pack/bulk/read-listing.js";
import type { SideFile } from "./disk-files.js";

/** A side is left out where the caller has to read it. */
export interface ReadPair {
  readonly before?: Piece;
  readonly after?: Piece;
}

/** Whoever has read this many changes in their order is likely to go on. */
const CONVINCING_RUN = 8;

/** Reads the blobs of a diff in bulk, for as long as its changes are asked for one after the other. */
export class ReadAhead {
  readonly #pairs: readonly FilePair<SideFile>[];
  readonly #positions: ReadonlyMap<FilePair, number>;
  #expected = 0;
  #run = 0;
  #ahead: AsyncGenerator<ReadPair, undefined> | undefined;
  #isLent = false;

  constructor(
    private readonly objects: ObjectDatabase,
    pairs: readonly FilePair<SideFile>[],
    private readonly pace: () => Awaitable<void>,
  ) {
    // A patch does not read a file that has only moved.
    this.#pairs = pairs.filter(({ before, after }) => before?.id !== after?.id);
    this.#positions = new Map(this.#pairs.map((pair, position) => [pair, position]));
  }

  /** Calls `use` with what has been read of a pair. Its memory is used again once `use` is done. */
  async lend<T>(pair: FilePair, use: (read: ReadPair) => Promise<T>): Promise<T> {
    const position = this.#positions.get(pair);
    if (position === undefined || this.#isLent) return use({});
    if (position !== this.#expected) [this.#run, this.#ahead] = [0, undefined];
    this.#expected = position + 1;
    if (++this.#run <= CONVINCING_RUN) return use({});
    const ahead = this.#ahead ?? this.#readFrom(position);
    this.#ahead = this.#expected < this.#pairs.length ? ahead : undefined;
    this.#isLent = true;
    try {
      return await use((await ahead.next()).value ?? {});
    } finally {
      this.#isLent = false;
    }
  }

  async *#readFrom(position: number): AsyncGenerator<ReadPair, undefined> {
    const { objects, pace } = this;
    const requestFor = (file: SideFile | undefined): ObjectRequest =>
      !file || file.read || file.mode === Mode.gitlink ? { id: "" } : { id: file.id, objects };
    const requests = this.#pairs.slice(position).flatMap(({ before, after }) => [before, after].map(requestFor));
    let blobs: (Piece | undefined)[] = [];
    // Another thread would take more from the comparing of lines than it saves.
    for await (const run of readListing(requests, { pace, threads: 1, pool: new BufferPool() })) {
      blobs = blobs.concat(run as typeof blobs);
      let at = 0;
      for (; at + 1 < blobs.length; at += 2) yield { before: blobs[at], after: blobs[at + 1] };
      // Half a pair has to outlast its run.
      blobs = blobs.slice(at).map((blob) => blob && { data: blob.data.slice() });
    }
  }
}
