import { type Awaitable, isPending } from "../lib/async.js";
import { GitError } from "../lib/errors.js";
import type { Backend } from "./backend.js";
import type { ObjectDirectory } from "./object-directory.js";

/** A repack can move an object again while it is being looked for, but not without end. */
const MAX_RESCANS = 8;

type Question<T> = (backend: Backend) => Awaitable<T | undefined>;

/** Decides which backend is asked when, and looks at the disk again after a miss. */
export class BackendList {
  /** Replaced and never changed, since searches in progress hold on to it. */
  #ordered: readonly Backend[] | undefined;

  constructor(
    readonly directory: ObjectDirectory | undefined,
    readonly given: readonly Backend[],
  ) {}

  /** Empty before the first search. */
  get known(): readonly Backend[] {
    return this.#ordered ?? [];
  }

  current(): Awaitable<readonly Backend[]> {
    return this.#ordered ?? this.rescan();
  }

  async rescan(): Promise<readonly Backend[]> {
    const found = (await this.directory?.scan()) ?? [];
    this.#ordered = [...this.given, ...found].sort((a, b) => b.priority - a.priority);
    return this.#ordered;
  }

  /** The first answer from any backend. A backend's failure is thrown only if no other has the answer. */
  first<T>(ask: Question<T>): Awaitable<T | undefined> {
    const front = this.#ordered?.[0];
    let answer: Awaitable<T | undefined>;
    try {
      answer = front && ask(front);
      if (answer !== undefined && !isPending(answer)) return answer;
    } catch (error) {
      answer = Promise.reject(error);
    }
    return this.#search(ask, front && { backend: front, answer });
  }

  /** `asked` holds what came of asking the front backend. */
  async #search<T>(
    ask: Question<T>,
    asked?: { backend: Backend; answer: Awaitable<T | undefined> },
  ): Promise<T | undefined> {
    let failure: GitError | undefined;
    // Without a pause, so that the front backend is still the same.
    let backends = this.#ordered ?? (await this.rescan());
    for (let rescans = 0; rescans <= MAX_RESCANS; rescans++) {
      failure = undefined;
      for (const backend of backends) {
        try {
          const answer = await (rescans === 0 && backend === asked?.backend ? asked.answer : ask(backend));
          if (answer === undefined) continue;
          if (backend !== backends[0]) this.#promote(backend);
          return answer;
        } catch (error) {
          if (!(error instanceof GitError)) throw error;
          failure ??= error;
        }
      }
      const before = new Set(backends);
      backends = await this.rescan();
      if (backends.length === before.size && backends.every((backend) => before.has(backend))) break;
    }
    if (failure) throw failure;
    return undefined;
  }

  /** Neighbours in a tree tend to share a pack, so the one that answered goes first among its equals. */
  #promote(backend: Backend): void {
    const ordered = this.#ordered ?? [];
    const front = ordered.findIndex(({ priority }) => priority === backend.priority);
    const at = ordered.indexOf(backend);
    if (at > front) this.#ordered = ordered.toSpliced(at, 1).toSpliced(front, 0, backend);
  }
}
