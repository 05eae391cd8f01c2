/** What the map and the wrappers around one cached value cost, so that tiny values are not free. */
const OVERHEAD = 256;

/**
 * A cache that holds at most `budget` bytes. Values live in two generations: a hit moves a value to the young one, and
 * the old one is dropped whole when the young one fills. That is close to least-recently-used, and a hit costs one lookup.
 */
export class ByteCache<Key, Value> {
  #young = new Map<Key, Value>();
  #old = new Map<Key, Value>();
  #youngBytes = 0;

  constructor(
    private readonly budget: number,
    private readonly sizeOf: (value: Value) => number,
  ) {}

  get(key: Key): Value | undefined {
    const young = this.#young.get(key);
    if (young !== undefined) return young;
    const old = this.#old.get(key);
    if (old !== undefined) this.set(key, old);
    return old;
  }

  /** A larger value would push out too much else. */
  accepts(size: number): boolean {
    return size + OVERHEAD <= this.budget / 4;
  }

  set(key: Key, value: Value): void {
    const size = this.sizeOf(value) + OVERHEAD;
    if (!this.accepts(size - OVERHEAD)) return;
    if (this.#youngBytes + size > this.budget / 2) this.#age();
    this.#young.set(key, value);
    this.#youngBytes += size;
  }

  clear(): void {
    this.#age();
    this.#age();
  }

  #age(): void {
    this.#old = this.#young;
    this.#young = new Map();
    this.#youngBytes = 0;
  }
}
