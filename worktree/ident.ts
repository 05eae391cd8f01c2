// The `ident` attribute: `$Id$` in a blob is `$Id: <the blob's id> $` in the working tree.
import { concat, LF, SPACE } from "../lib/bytes.js";
import { fromByteString } from "../lib/text.js";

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
  const parts: Uint8Array[] = [];
  let copied = 0;
  for (let start = data.indexOf(DOLLAR), close = 0; start >= 0; start = close) {
    close = data.indexOf(DOLLAR, start + 1);
    const opens = start >= copied && close > 0 && data[start + 1] === CAPITAL_I && data[start + 2] === SMALL_D;
    if (!opens || !accepts(data.subarray(start + 3, close))) continue;
    parts.push(data.subarray(copied, start), replacement);
    copied = close + 1;
  }
  return copied === 0 ? data : concat([...parts, data.subarray(copied)]);
}
