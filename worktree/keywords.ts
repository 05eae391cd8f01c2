// Keywords between dollar signs: `$Id$` for the `ident` attribute, and `$Format:…$` for `export-subst`.
import { concat, LF } from "../lib/bytes.js";
import { fromByteString, toByteString } from "../lib/text.js";

const DOLLAR = 0x24;

/** Where a keyword is, from its first dollar sign to after its last. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** The spans that start with `opening`, run to the next dollar sign, and that `accepts` takes. */
export function findKeywords(
  data: Uint8Array,
  opening: string,
  accepts: (inside: Uint8Array) => boolean = () => true,
): Span[] {
  const spans: Span[] = [];
  for (let start = data.indexOf(DOLLAR); start >= 0; ) {
    const close = data.indexOf(DOLLAR, start + 1);
    if (close < 0) break;
    const inside = start + opening.length;
    const opens = data[start + 1] === opening.charCodeAt(1) && toByteString(data.subarray(start, inside)) === opening;
    const found = opens && accepts(data.subarray(inside, close));
    if (found) spans.push({ start, end: close + 1 });
    start = found ? data.indexOf(DOLLAR, close + 1) : close;
  }
  return spans;
}

/** The data itself if there is nothing to replace. */
export function replaceSpans(
  data: Uint8Array,
  spans: readonly Span[],
  replacement: (n: number) => Uint8Array,
): Uint8Array {
  if (spans.length === 0) return data;
  const parts = spans.flatMap(({ start }, n) => [data.subarray(spans[n - 1]?.end ?? 0, start), replacement(n)]);
  return concat([...parts, data.subarray(spans[spans.length - 1].end)]);
}

/** An expanded keyword with a space inside belongs to another version control system, and stays. */
export function expandIdent(data: Uint8Array, id: string): Uint8Array {
  const spans = findKeywords(
    data,
    "$Id",
    (inside) => inside.length === 0 || (isExpanded(inside) && !inside.subarray(2, -1).includes(0x20)),
  );
  const keyword = fromByteString(`$Id: ${id} $`);
  return replaceSpans(data, spans, () => keyword);
}

export function collapseIdent(data: Uint8Array): Uint8Array {
  const keyword = fromByteString("$Id$");
  return replaceSpans(data, findKeywords(data, "$Id", isExpanded), () => keyword);
}

function isExpanded(inside: Uint8Array): boolean {
  return inside[0] === 0x3a && !inside.includes(LF);
}
