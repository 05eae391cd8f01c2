// Padding (`%<(20)`) and wrapping (`%w(72)`) in pretty formats.
import { trimEnd } from "../../lib/text.js";

/** Git refuses wider ones. */
export const WIDEST = 16 * 1024;
/** What git assumes when it writes to no terminal. */
const TERMINAL_WIDTH = 80;
const WIDE =
  /[\u1100-\u115f\u2e80-\u303e\u3041-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6\u{20000}-\u{3fffd}\p{Emoji_Presentation}]/u;

export interface Padding {
  /** "<", ">", "><" or ">>". */
  readonly align: string;
  /** Whether `width` is a column to reach. */
  readonly toColumn: boolean;
  readonly width: number;
  /** "trunc", "ltrunc" or "mtrunc". */
  readonly cut: string | undefined;
}

function widthOf(text: string): number {
  if (!/[^ -~]/.test(text)) return text.length;
  let width = 0;
  for (const character of text)
    width += /[\p{Mn}\p{Me}\p{Cf}\p{Cc}]/u.test(character) ? 0 : WIDE.test(character) ? 2 : 1;
  return width;
}

/** The characters that start before column `from`, and those that start at or after `to`, around "..". */
function cutOut(text: string, from: number, to: number): string {
  let [head, tail, column] = ["", "", 0];
  for (const character of text) {
    if (column < from) head += character;
    else if (column >= to) tail += character;
    column += widthOf(character);
  }
  return `${head}..${tail}`;
}

/** Appends `text` to `output`, padded or cut. */
export function appendPadded(output: string, text: string, { align, toColumn, width, cut }: Padding): string {
  const length = widthOf(text);
  let room = width;
  if (toColumn) room += (width < 0 ? TERMINAL_WIDTH : 0) - widthOf(output.slice(output.lastIndexOf("\n") + 1));
  const stolen = align === ">>" ? Math.max(0, Math.min(length - room, output.length - trimEnd(output, " ").length)) : 0;
  const before = output.slice(0, output.length - stolen);
  room += stolen;
  if (length > room) {
    const kept = cut === "trunc" ? room - 2 : cut === "mtrunc" ? (room >> 1) - 1 : 0;
    return before + (cut ? cutOut(text, kept, kept + length - room + 2) : text);
  }
  const left = align === "<" ? 0 : align === "><" ? (room - length) >> 1 : room - length;
  return before + " ".repeat(left) + text + " ".repeat(room - length - left);
}

/** Fills paragraphs to `width`, or with a width of 0 only indents. A line that starts with no letter or digit stays apart. */
export function wrap(text: string, [width = 0, firstIndent = 0, laterIndent = 0]: readonly number[]): string {
  if (width + firstIndent + laterIndent === 0) return text;
  if (width === 0)
    return text.replace(
      /[^\n]*\n|[^\n]+/g,
      (line, at: number) => " ".repeat(at === 0 ? firstIndent : laterIndent) + line,
    );
  let [output, column, indent] = ["", 0, firstIndent];
  const put = (piece: string): void => {
    if (piece === "") return;
    output += " ".repeat(indent) + piece;
    [column, indent] = [column + indent + (piece === "\t" ? 8 - ((column + indent) % 8) : widthOf(piece)), 0];
  };
  const breakLine = (feeds: string): void => {
    [output, column, indent] = [output + feeds, 0, laterIndent];
  };
  for (const [, feeds, gap, word] of text.matchAll(/(\n\n|\n(?![A-Za-z0-9])[ \t]?)|([ \t\n]?)([^ \t\n]*)/g)) {
    if (feeds) {
      breakLine(trimEnd(feeds, " \t"));
      continue;
    }
    // A joined line's space stays even where the line breaks again.
    if (gap === "\n") put(" ");
    if (column > 0 && gap && column + (gap === "\n" ? 0 : 1) + widthOf(word) > width) breakLine("\n");
    else if (gap !== "\n") put(gap);
    put(word);
  }
  return output;
}
