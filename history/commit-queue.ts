/** A heap that gives out the newest commit first, and commits of one time in the order they came. */
export class CommitQueue<T extends { readonly time: number }> {
  readonly #heap: { commit: T; arrival: number }[] = [];
  #arrivals = 0;

  /** The newest, which stays in the queue. */
  peek(): T | undefined {
    return this.#heap[0]?.commit;
  }

  every(holds: (commit: T) => boolean): boolean {
    return this.#heap.every(({ commit }) => holds(commit));
  }

  push(commit: T): void {
    let at = this.#heap.push({ commit, arrival: this.#arrivals++ }) - 1;
    while (at > 0 && this.#swapIfAhead(at, (at - 1) >> 1)) at = (at - 1) >> 1;
  }

  pop(): T | undefined {
    const heap = this.#heap;
    const newest = this.peek();
    const last = heap.pop();
    if (!last || heap.length === 0) return newest;
    heap[0] = last;
    for (let at = 0, child = 1; child < heap.length; at = child, child = 2 * at + 1) {
      if (child + 1 < heap.length && this.#isAhead(child + 1, child)) child++;
      if (!this.#swapIfAhead(child, at)) break;
    }
    return newest;
  }

  #isAhead(a: number, b: number): boolean {
    const [x, y] = [this.#heap[a], this.#heap[b]];
    return (x.commit.time - y.commit.time || y.arrival - x.arrival) > 0;
  }

  #swapIfAhead(child: number, parent: number): boolean {
    if (!this.#isAhead(child, parent)) return false;
    [this.#heap[child], this.#heap[parent]] = [this.#heap[parent], this.#heap[child]];
    return true;
  }
}
