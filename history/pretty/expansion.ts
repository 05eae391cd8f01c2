import { GitError } from "../../lib/errors.js";
import { trimEnd } from "../../lib/text.js";
import { appendPadded, type Padding, wrap } from "./layout.js";

/** A short format can ask for a long message any number of times. */
const MOST_WORK = 2 ** 26;
/** How much of the text so far a placeholder can see and take from. */
const VISIBLE = 1024;

/** One file's text as it is being expanded. The work is bounded, and no step looks at more than its end. */
export class Expansion {
  readonly #finished: string[] = [];
  /** What the current `%w` applies to, but for the tail. */
  #unwrapped: string[] = [];
  #tail = "";
  #widths: readonly number[] = [];
  #work: number;

  /** Text of the file's own `length` costs nothing. */
  constructor(length: number) {
    this.#work = -length;
  }

  spend(characters: number): void {
    this.#work += characters;
    if (this.#work > MOST_WORK)
      throw new GitError("LIMIT_EXCEEDED", `export-subst makes more text than the limit of ${MOST_WORK} bytes`);
  }

  append(text: string, padding?: Padding): void {
    this.spend(text.length + (padding ? Math.abs(padding.width) + this.#tail.length : 0));
    this.#tail = padding ? appendPadded(this.#tail, text, padding) : this.#tail + text;
    if (this.#tail.length < 2 * VISIBLE) return;
    this.#unwrapped.push(this.#tail.slice(0, -VISIBLE));
    this.#tail = this.#tail.slice(-VISIBLE);
  }

  dropLineFeeds(): void {
    this.#tail = trimEnd(this.#tail, "\n");
  }

  /** Wraps what came since the last call, and what follows to these widths. */
  wrapTo(widths: readonly number[]): void {
    if (widths.length + this.#widths.length === 0) return;
    const text = this.#unwrapped.join("") + this.#tail;
    this.spend(text.length * Math.max(0, ...this.#widths.slice(1)));
    this.#finished.push(wrap(text, this.#widths));
    [this.#unwrapped, this.#tail, this.#widths] = [[], "", widths];
  }

  toString(): string {
    return this.#finished.join("") + this.#unwrapped.join("") + this.#tail;
  }
}
