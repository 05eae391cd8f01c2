// The "function name" in a hunk's header: https://git-scm.com/docs/gitattributes#_defining_a_custom_hunk_header
import { decodeText, trimEnd } from "../../lib/text.js";
import { type Lines, sliceLines } from "../lines/lines.js";

/** In bytes. */
const LONGEST = 80;
const [DOLLAR, UNDERSCORE] = [0x24, 0x5f];

/** Gives the nearest heading above a line. Lines are asked about in order, so none is looked at twice. */
export function headingFinder(text: Lines): (line: number) => string {
  let [heading, searched] = ["", 0];
  return (line) => {
    let at = line - 1;
    while (at >= searched && !startsHeading(text.bytes[text.starts[at]])) at--;
    if (at >= searched) heading = shortened(sliceLines(text, at));
    searched = line;
    return heading;
  };
}

function startsHeading(byte: number): boolean {
  const lowerCase = byte | 0x20;
  return (lowerCase >= 0x61 && lowerCase <= 0x7a) || byte === UNDERSCORE || byte === DOLLAR;
}

/** The start of the line, up to the first byte that is no part of a whole UTF-8 character. */
function shortened(line: Uint8Array): string {
  return trimEnd(decodeText(line.subarray(0, LONGEST))).split(/\p{Cs}/u, 1)[0];
}
