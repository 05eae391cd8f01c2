// Where a block could be in several places, it reads best if it is a whole function or paragraph.
import { SPACE } from "../../lib/bytes.js";
import type { Lines } from "./lines.js";
import type { Placement } from "./slide.js";

const TAB = 9;
const TAB_WIDTH = 8;
const BLANK = -1;
const MOST_PLACES = 100;
/** Bounds on what is looked at for one cut. */
const MOST_BLANKS = 20;
const WIDEST_INDENT = 200;

/** How bad it is to cut a text before some line. The indent counts first. */
interface Cut {
  readonly indent: number;
  readonly awkwardness: number;
}

export function readablePlacement(text: Lines): Placement {
  return (size, highestEnd, lowestEnd) => {
    if (highestEnd === lowestEnd) return lowestEnd;
    let best = { end: lowestEnd, indent: Number.POSITIVE_INFINITY, awkwardness: 0 };
    for (let end = lowestEnd; end >= Math.max(highestEnd, lowestEnd - Math.min(size + 1, MOST_PLACES)); end--) {
      const [top, bottom] = [cutBefore(text, end - size), cutBefore(text, end)];
      const [indent, awkwardness] = [top.indent + bottom.indent, top.awkwardness + bottom.awkwardness];
      if ((indent - best.indent || awkwardness - best.awkwardness) < 0) best = { end, indent, awkwardness };
    }
    return best.end;
  };
}

/** Best is a cut after a blank line, then one before a blank line. Worst is one before a line that closes a block. */
function cutBefore(text: Lines, line: number): Cut {
  const [above, below] = [nearestText(text, line - 1, -1), nearestText(text, line, 1)];
  const { indent } = below;
  if (above.blanks > 0) return { indent, awkwardness: below.blanks > 0 ? 1 : 0 };
  if (below.blanks > 0 || line === text.count) return { indent, awkwardness: 1 };
  return { indent, awkwardness: indent < above.indent ? 4 : 3 };
}

function nearestText(text: Lines, from: number, step: 1 | -1): { indent: number; blanks: number } {
  let blanks = 0;
  for (let line = from; line >= 0 && line < text.count && blanks < MOST_BLANKS; line += step, blanks++) {
    const indent = indentOf(text, line);
    if (indent !== BLANK) return { indent, blanks };
  }
  return { indent: 0, blanks };
}

function indentOf({ bytes, starts }: Lines, line: number): number {
  let indent = 0;
  for (let at = starts[line]; at < starts[line + 1]; at++) {
    if (bytes[at] > SPACE || indent >= WIDEST_INDENT) return indent;
    indent += bytes[at] === TAB ? TAB_WIDTH - (indent % TAB_WIDTH) : 1;
  }
  return BLANK;
}
