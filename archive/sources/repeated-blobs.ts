import type { Piece } from "../../odb/backend.js";
import type { Content } from "../../odb/content.js";

/** A blob that a tree holds more than once. */
export interface Repeat {
  /** How many of its entries are still to be loaded. */
  left: number;
  content: Piece | undefined;
}

interface Listed {
  readonly id: string;
  repeat: Repeat | undefined;
}

const MOST_KEPT = 8 * 2 ** 20;
/** What the objects around one blob's bytes cost. */
const OVERHEAD = 512;

/** Real trees repeat files often: licences, fixtures, empty modules. This keeps each from its first use to its last. */
export class RepeatedBlobs {
  /** Needed only until the listing is done. */
  readonly #firsts = new Map<string, Listed>();
  #kept = 0;

  /** Links an entry with the earlier ones of its blob. */
  list(entry: Listed): void {
    const first = this.#firsts.get(entry.id);
    if (first) {
      first.repeat ??= { left: 1, content: undefined };
      first.repeat.left++;
      entry.repeat = first.repeat;
    } else this.#firsts.set(entry.id, entry);
  }

  endListing(): void {
    this.#firsts.clear();
  }

  /** Counts one use, and gives the content if it was kept. */
  use(repeat: Repeat): Piece | undefined {
    const { content } = repeat;
    if (--repeat.left === 0 && content) this.#kept -= costOf(content);
    return content;
  }

  /** Gives what to use in place of `content`. */
  keep(repeat: Repeat, content: Content): Content {
    if (repeat.content || repeat.left === 0 || !("data" in content)) return content;
    if (costOf(content) > (MOST_KEPT - this.#kept) / 4) return content;
    this.#kept += costOf(content);
    // Copies, since one may be borrowed, and the other would keep a whole window of the pack alive.
    repeat.content = { data: content.data.slice(), deflated: content.deflated?.slice(), isRepeated: true };
    return repeat.content;
  }
}

/** With room for a compressed copy. */
function costOf({ data }: Piece): number {
  return 2 * data.length + OVERHEAD;
}
