// The histogram method extends Bram Cohen's patience diff to lines that repeat: take a long run of equal lines around
// the rarest line that both texts have, and do the same before and after it.
import { around, type Comparison, hasEmptySide, markChanged, type Region } from "./comparison.js";
import { compareByMyers } from "./myers.js";

/** Lines that repeat more often than this say nothing about where the texts align. */
const MOST_REPEATS = 64;
/** The method is quadratic at worst, so what is left after this many steps goes to Myers's. */
const MOST_STEPS = 2 ** 28;
const NONE = -1;

export function compareByHistogram(comparison: Comparison, whole: Region): void {
  const histogram = new Histogram(comparison);
  const pending = [whole];
  for (let region = pending.pop(); region; region = pending.pop()) {
    const anchor = hasEmptySide(region) ? "nothing shared" : histogram.findAnchor(region);
    if (anchor === "nothing shared") markChanged(comparison, region);
    else if (anchor === "undecided") compareByMyers(comparison, region);
    else pending.push(...around(region, anchor));
  }
}

/** How often, and where, each line occurs in a region of the first text. */
class Histogram {
  readonly #a: Int32Array;
  readonly #b: Int32Array;
  readonly #counts: Int32Array;
  /** By a line's number, its first place. */
  readonly #first: Int32Array;
  /** By place, the next place of the same line. */
  readonly #next: Int32Array;
  #steps = 0;

  constructor({ a, b, counts }: Comparison) {
    this.#a = a.numbers;
    this.#b = b.numbers;
    this.#counts = counts;
    this.#first = new Int32Array(counts.length);
    this.#next = new Int32Array(a.numbers.length);
  }

  findAnchor(region: Region): Region | "nothing shared" | "undecided" {
    if (this.#steps > MOST_STEPS) return "undecided";
    const [a, counts] = [this.#a, this.#counts];
    const { aStart, aEnd, bStart, bEnd } = region;
    for (let at = aEnd - 1; at >= aStart; at--) {
      this.#next[at] = counts[a[at]]++ > 0 ? this.#first[a[at]] : NONE;
      this.#first[a[at]] = at;
    }
    const anchor = this.#bestRun(region);
    for (let at = aStart; at < aEnd; at++) counts[a[at]] = 0;
    this.#steps += aEnd - aStart + bEnd - bStart;
    return anchor;
  }

  /** A run takes the lead by being longer, or by having a rarer line. */
  #bestRun(region: Region): Region | "nothing shared" | "undecided" {
    let best: Region | undefined;
    let bestRarity = MOST_REPEATS + 1;
    let isShared = false;
    for (let bLine = region.bStart, resume = 0; bLine < region.bEnd; bLine = Math.max(bLine + 1, resume)) {
      const count = this.#counts[this.#b[bLine]];
      isShared ||= count > 0;
      if (count === 0 || count > bestRarity) continue;
      for (let aLine = this.#first[this.#b[bLine]]; aLine !== NONE; ) {
        const run = this.#runThrough(region, aLine, bLine);
        const rarity = count === 1 ? 1 : this.#rarityOf(run);
        if (rarity < bestRarity || run.aEnd - run.aStart > (best ? best.aEnd - best.aStart : 1)) {
          best = run;
          bestRarity = rarity;
        }
        resume = Math.max(resume, run.bEnd);
        while (aLine !== NONE && aLine < run.aEnd) aLine = this.#next[aLine];
      }
      if (this.#steps > MOST_STEPS) return "undecided";
    }
    if (!isShared) return "nothing shared";
    return best && bestRarity <= MOST_REPEATS ? best : "undecided";
  }

  #runThrough(region: Region, aLine: number, bLine: number): Region {
    const a = this.#a;
    const b = this.#b;
    const shift = bLine - aLine;
    const lowest = Math.max(region.aStart, region.bStart - shift);
    const highest = Math.min(region.aEnd, region.bEnd - shift);
    let aStart = aLine;
    let aEnd = aLine + 1;
    while (aStart > lowest && a[aStart - 1] === b[aStart - 1 + shift]) aStart--;
    while (aEnd < highest && a[aEnd] === b[aEnd + shift]) aEnd++;
    this.#steps += aEnd - aStart;
    return { aStart, aEnd, bStart: aStart + shift, bEnd: aEnd + shift };
  }

  #rarityOf({ aStart, aEnd }: Region): number {
    let rarity = this.#counts[this.#a[aStart]];
    for (let at = aStart + 1; at < aEnd && rarity > 1; at++) rarity = Math.min(rarity, this.#counts[this.#a[at]]);
    return rarity;
  }
}
