import type { FilePair } from "../../diff/file-pair.js";
import type { Awaitable } from "../../lib/async.js";
import { Mode } from "../../lib/file-mode.js";
import { BufferPool } from "../../lib/memory/buffer-pool.js";
import type { Piece } from "../../odb/backend.js";
import type { ObjectDatabase } from "../../odb/object-database.js";
import type { BlobRequest } from "../../odb/pack/bulk/blob-window.js";
import { readBlobs } from "../../odb/pack/bulk/read-blobs.js";
import type { SideFile } from "./disk-files.js";

/** Whoever has read this many changes in their order is likely to go on. */
const CONVINCING_RUN = 8;

/** Reads the blobs of a diff in bulk, for as long as its changes are asked for one after the other. */
export class ReadAhead {
  readonly #pairs: readonly FilePair<SideFile>[];
  readonly #positions: ReadonlyMap<FilePair, number>;
  #expected = 0;
  #run = 0;
  #blobs: AsyncGenerator<Piece | undefined, undefined> | undefined;

  constructor(
    private readonly objects: ObjectDatabase,
    pairs: readonly FilePair<SideFile>[],
    private readonly pace: () => Awaitable<void>,
  ) {
    // A patch does not read a file that has only moved.
    this.#pairs = pairs.filter(({ before, after }) => before?.id !== after?.id);
    this.#positions = new Map(this.#pairs.map((pair, position) => [pair, position]));
  }

  /** The content of each side, or `undefined` where the caller has to read it. */
  async take(pair: FilePair): Promise<{ before?: Piece; after?: Piece }> {
    const position = this.#positions.get(pair);
    if (position === undefined) return {};
    if (position !== this.#expected) [this.#run, this.#blobs] = [0, undefined];
    this.#expected = position + 1;
    if (++this.#run <= CONVINCING_RUN) return {};
    const blobs = this.#blobs ?? this.#readFrom(position);
    this.#blobs = this.#expected < this.#pairs.length ? blobs : undefined;
    const [before, after] = await Promise.all([blobs.next(), blobs.next()]);
    return { before: before.value, after: after.value };
  }

  async *#readFrom(position: number): AsyncGenerator<Piece | undefined, undefined> {
    const { objects, pace } = this;
    const requestFor = (file: SideFile | undefined): BlobRequest =>
      !file || file.read || file.mode === Mode.gitlink ? { id: "" } : { id: file.id, objects };
    const requests = this.#pairs.slice(position).flatMap(({ before, after }) => [before, after].map(requestFor));
    // A thread would take more from the comparing of lines than it saves. The pool uses a blob's memory again.
    for await (const run of readBlobs(requests, { pace, threads: 1, pool: new BufferPool() }))
      for (const blob of run) yield blob && { data: (blob as Piece).data.slice() };
  }
}
