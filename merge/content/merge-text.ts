import { type Lines, sliceLines } from "../../diff/lines/lines.js";
import { readLines } from "../../diff/lines/read-lines.js";
import { allocate, CR, LF } from "../../lib/bytes.js";
import { encodeText } from "../../lib/text.js";
import type { Strategy } from "../merge-options.js";
import { forEachRole, type Role, type Three } from "../sides.js";
import { findPassages, type Passage } from "./passages.js";

export interface TextMergeOptions extends Pick<Strategy, "conflictStyle" | "favor"> {
  readonly labels: Three<string>;
  readonly markerSize: number;
}

export interface MergedText {
  /** To be joined. Many are the same marker, so their size can be checked before that takes memory. */
  readonly parts: Uint8Array[];
  readonly isClean: boolean;
}

export function mergeText(contents: Three<Uint8Array>, options: TextMergeOptions): MergedText {
  const [base, ours, theirs] = readLines([contents.base, contents.ours, contents.theirs]);
  const texts = { base, ours, theirs };
  const numbers = forEachRole((role) => texts[role].numbers);
  const passages = findPassages(numbers, options.conflictStyle);
  const writer = new MergeWriter(texts, options);
  for (const passage of passages) writer.write(passage);
  const isClean = options.favor !== undefined || passages.every(({ take }) => take !== "conflict");
  return { parts: writer.finish(), isClean };
}

/** Writes our text, with each passage in place of its lines. */
class MergeWriter {
  readonly #parts: Uint8Array[] = [];
  readonly #encoded = new Map<string, Uint8Array>();
  #ourLine = 0;

  constructor(
    private readonly texts: Three<Lines>,
    private readonly options: TextMergeOptions,
  ) {}

  write(passage: Passage): void {
    const take = passage.take === "conflict" ? this.options.favor : passage.take;
    this.#parts.push(sliceLines(this.texts.ours, this.#ourLine, passage.ours.start));
    this.#ourLine = passage.ours.end;
    if (take === undefined) this.#writeConflict(passage);
    else if (take === "union") {
      this.#copy(passage, "ours", this.#lineEndFor(passage));
      this.#copy(passage, "theirs");
    } else this.#copy(passage, take);
  }

  finish(): Uint8Array[] {
    return [...this.#parts, sliceLines(this.texts.ours, this.#ourLine, this.texts.ours.count)];
  }

  #writeConflict(conflict: Passage): void {
    const { labels, conflictStyle } = this.options;
    const lineEnd = this.#lineEndFor(conflict);
    this.#mark("<", ` ${labels.ours}${lineEnd}`);
    this.#copy(conflict, "ours", lineEnd);
    if (conflictStyle !== "merge") {
      this.#mark("|", ` ${labels.base}${lineEnd}`);
      this.#copy(conflict, "base", lineEnd);
    }
    this.#mark("=", lineEnd);
    this.#copy(conflict, "theirs", lineEnd);
    this.#mark(">", ` ${labels.theirs}${lineEnd}`);
  }

  /** With `lineEnd`, a last line that has none gets it. */
  #copy(passage: Passage, role: Role, lineEnd?: string): void {
    const lines = sliceLines(this.texts[role], passage[role].start, passage[role].end);
    this.#parts.push(lines);
    if (lineEnd && lines.length > 0 && lines.at(-1) !== LF) this.#parts.push(encodeText(lineEnd));
  }

  #mark(sign: string, rest: string): void {
    const run = this.#encoded.get(sign) ?? allocate(this.options.markerSize).fill(sign.charCodeAt(0));
    const ending = this.#encoded.get(rest) ?? encodeText(rest);
    this.#encoded.set(sign, run).set(rest, ending);
    this.#parts.push(run, ending);
  }

  /** CRLF where the base starts with one, and neither side has a bare line feed just before the conflict. */
  #lineEndFor({ ours, theirs }: Passage): string {
    const before = [lineEndAt(this.texts.ours, ours.start - 1), lineEndAt(this.texts.theirs, theirs.start - 1)];
    return lineEndAt(this.texts.base, 0) === "\r\n" && !before.includes("\n") ? "\r\n" : "\n";
  }
}

/** Of that line, or of the nearest one that has an end. */
function lineEndAt(text: Lines, line: number): string | undefined {
  const endedLines = text.bytes.at(-1) === LF ? text.count : text.count - 1;
  if (endedLines <= 0) return undefined;
  return sliceLines(text, Math.max(0, Math.min(line, endedLines - 1))).at(-2) === CR ? "\r\n" : "\n";
}
