// The `ident` attribute: `$Id$` in a blob is `$Id: <the blob's id> $` in the working tree.
import { allocate, LF, SPACE } from "../../lib/bytes.js";
import { fromByteString } from "../../lib/text.js";

const [DOLLAR, CAPITAL_I, SMALL_D, COLON] = [0x24, 0x49, 0x64, 0x3a];

/** An expanded keyword with a space inside belongs to another version control system, and stays. */
export function expandIdent(data: Uint8Array, id: string): Uint8Array {
  return replaceKeywords(
    data,
    `$Id: ${id} $`,
    (inside) => inside.length === 0 || (isExpanded(inside) && !inside.subarray(2, -1).includes(SPACE)),
  );
}

export function collapseIdent(data: Uint8Array): Uint8Array {
  return replaceKeywords(data, "$Id$", isExpanded);
}

function isExpanded(inside: Uint8Array): boolean {
  return inside[0] === COLON && !inside.includes(LF);
}

/** `accepts` sees what is between "$Id" and the next dollar sign. Returns the data itself if nothing is replaced. */
function replaceKeywords(data: Uint8Array, keyword: string, accepts: (inside: Uint8Array) => boolean): Uint8Array {
  const replacement = fromByteString(keyword);
  const each = (visit: (start: number, end: number) => void): void => {
    for (let start = data.indexOf(DOLLAR), close = 0, end = 0; start >= 0; start = close) {
      close = data.indexOf(DOLLAR, start + 1);
      const opens = start >= end && close > 0 && data[start + 1] === CAPITAL_I && data[start + 2] === SMALL_D;
      if (!opens || !accepts(data.subarray(start + 3, close))) continue;
      end = close + 1;
      visit(start, end);
    }
  };
  let [size, found] = [data.length, false];
  each((start, end) => {
    [size, found] = [size + replacement.length - (end - start), true];
  });
  if (!found) return data;
  const result = allocate(size);
  let [from, to] = [0, 0];
  each((start, end) => {
    result.set(data.subarray(from, start), to);
    result.set(replacement, to + start - from);
    [from, to] = [end, to + start - from + replacement.length];
  });
  result.set(data.subarray(from), to);
  return result;
}
