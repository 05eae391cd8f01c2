import { isHexAt, joinInto } from "../../../lib/bytes.js";
import type { Compressed } from "../../../lib/codec/compressed.js";
import type { BufferPool } from "../../../lib/memory/buffer-pool.js";
import type { Piece } from "../../backend.js";
import { type ListingWindow, type ObjectRequest, WINDOW_SIZE } from "./listing-window.js";
import type { Unpacked } from "./unpack-all.js";

/** Content that has been checked against its id, or `undefined` where the general path has to read it. */
export type BulkContent = Piece | Compressed | undefined;

interface Built {
  readonly id: string;
  content: Piece | Compressed;
  /** Set once it has left its batch. */
  copy?: Uint8Array<ArrayBuffer>;
}

/** Sizes were guessed when the window was cut. Past this, what waits for its turn is dropped and read again. */
const MOST_HELD = 2 * WINDOW_SIZE;

/** Objects are built by families. This hands them out in the order of a window's items. */
export class Deliveries {
  /** By the number of the entry, until its last use. */
  readonly #built: (Built | undefined)[];
  /** The copies that the last run has used up. */
  readonly #spent: Uint8Array<ArrayBuffer>[] = [];
  #answered = 0;
  #held = 0;

  constructor(
    private readonly window: ListingWindow,
    private readonly pool: BufferPool | undefined,
  ) {
    this.#built = new Array(window.forest.count);
  }

  get isDone(): boolean {
    return this.#answered === this.window.numbers.length;
  }

  /** The answers that are ready once this batch is. */
  readyAfter(unpacked: Unpacked): BulkContent[] {
    const { numbers, firstUses, lastUses, requests, start } = this.window;
    const { members, doneBelow } = unpacked.plan;
    members.forEach(({ number }, n) => {
      const id = unpacked.id(n);
      if (id) this.#built[number] = { id, content: unpacked.result(n), copy: undefined };
    });
    const run: BulkContent[] = [];
    for (const end = firstUses[doneBelow] ?? numbers.length; this.#answered < end; this.#answered++) {
      const number = numbers[this.#answered];
      const built = number < 0 ? undefined : this.#built[number];
      // Each item is checked on its own, since a damaged index can give one place for two ids.
      run.push(built && asksFor(requests[start + this.#answered], built.id) ? built.content : undefined);
      if (!built || lastUses[number] > this.#answered) continue;
      if (built.copy) this.#spent.push(built.copy);
      this.#built[number] = undefined;
    }
    return run;
  }

  /** Once those have been used: copies out what later items need, so that a few bytes never hold on to a whole batch. */
  leave({ plan }: Unpacked): void {
    for (const copy of this.#spent.splice(0)) {
      this.#held -= copy.length;
      this.pool?.keep(copy.buffer);
    }
    for (const { number } of plan.members) {
      const built = this.#built[number];
      if (!built || built.copy) continue;
      const { content } = built;
      const bytes = "stored" in content ? content.stored : content.data;
      if (this.#held > MOST_HELD) this.#built[number] = undefined;
      else {
        built.copy = this.pool ? joinInto(this.pool.take(bytes.length), [bytes]) : bytes.slice();
        built.content =
          "stored" in content
            ? { ...content, stored: built.copy }
            : { data: built.copy, deflated: content.deflated?.slice() };
        this.#held += bytes.length;
      }
    }
  }
}

function asksFor(request: ObjectRequest, id: string): boolean {
  return request.idBytes ? isHexAt(request.idBytes, request.idAt ?? 0, id) : request.id === id;
}
