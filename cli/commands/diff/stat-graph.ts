// The rows of `diff --stat`: " name | 12 ++++++++----".
import { encodeText } from "../../../api/node.js";
import type { StyledText } from "../../terminal.js";
import { Style } from "./colors.js";
import { type Counted, displayName, type Quote } from "./listings.js";

/** The spaces and the bar around the three columns, and the terminal's last column, which stays empty. */
const FRAME = 6;
const [NARROWEST_NAME, NARROWEST_GRAPH] = [10, 6];
/** Where names and graphs do not both fit, the count, the graph and the frame get this much of the width. */
const RIGHT_SHARE = 3 / 8;
const WIDE =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}\u3000-\u303e\u30fc\uff00-\uff60]/u;

interface Columns {
  readonly name: number;
  readonly count: number;
  readonly graph: number;
  /** The most changed lines of any file, which fill the graph. */
  readonly most: number;
}

export function statLines(files: readonly Counted[], quote: Quote, width: number, color: boolean): StyledText[] {
  const names = files.map(({ change }) => displayName(change, quote));
  const columns = fitColumns(files, largest(names.map(widthOf)), width);
  const pieces = files.flatMap((file, n) => [
    { text: ` ${fitName(names[n], columns.name)} | ` },
    ...amountOf(file, columns),
    { text: "\n" },
  ]);
  return color ? pieces : pieces.map(({ text }) => ({ text }));
}

function fitColumns(files: readonly Counted[], longestName: number, width: number): Columns {
  const most = largest(files.map(({ insertions, deletions }) => insertions + deletions));
  const binaries = files.filter(({ binary }) => binary);
  const count = Math.max(String(most).length, binaries.length > 0 ? "Bin".length : 0);
  const sizes = largest(binaries.map(({ oldSize, newSize }) => `${oldSize} -> ${newSize} bytes`.length));
  const room = Math.max(width - count - FRAME, NARROWEST_NAME + NARROWEST_GRAPH);
  const wanted = Math.max(most, sizes);
  if (longestName + wanted <= room) return { name: longestName, count, graph: wanted, most };
  const share = Math.floor((room + count + FRAME) * RIGHT_SHARE) - count - FRAME;
  const name = Math.min(longestName, room - (wanted > share ? Math.max(share, NARROWEST_GRAPH) : wanted));
  return { name, count, graph: room - name, most };
}

/** A long name loses its start, up to a slash if one is left. */
function fitName(name: string, width: number): string {
  let shown = name;
  if (widthOf(name) > width) {
    const characters = [...name];
    let [start, used] = [characters.length, "...".length];
    while (start > 0 && used + widthOf(characters[start - 1]) <= width) used += widthOf(characters[--start]);
    shown = `...${characters.slice(Math.max(start, characters.indexOf("/", start))).join("")}`;
  }
  return shown + " ".repeat(Math.max(0, width - widthOf(shown)));
}

function amountOf(file: Counted, columns: Columns): StyledText[] {
  const { change, insertions, deletions } = file;
  if (change.status === "U") return [{ text: "Unmerged" }];
  if (file.binary) {
    const label = { text: "Bin".padStart(columns.count) };
    if (change.before?.id === change.after?.id || file.oldSize + file.newSize === 0) return [label];
    const from = { text: `${file.oldSize}`, style: Style.old };
    const to = { text: `${file.newSize}`, style: Style.new };
    return [label, { text: " " }, from, { text: " -> " }, to, { text: " bytes" }];
  }
  const total = insertions + deletions;
  const { plus, minus } = barsOf(file, columns);
  const bars = [
    { text: "+".repeat(plus), style: Style.new },
    { text: "-".repeat(minus), style: Style.old },
  ];
  return [{ text: `${total}`.padStart(columns.count) + (total > 0 ? " " : "") }, ...bars.filter(({ text }) => text)];
}

/** Whatever is not zero gets a sign at least. The smaller bar is scaled, and the larger takes what is left. */
function barsOf({ insertions, deletions }: Counted, { graph, most }: Columns): { plus: number; minus: number } {
  if (most < graph) return { plus: insertions, minus: deletions };
  const scaled = (lines: number): number => (lines === 0 ? 0 : 1 + Math.floor((lines * (graph - 1)) / most));
  const both = Math.max(scaled(insertions + deletions), Math.sign(insertions) + Math.sign(deletions));
  const plus = insertions < deletions ? scaled(insertions) : both - scaled(deletions);
  return { plus, minus: both - plus };
}

/** In columns. A name that is not UTF-8 takes one for each byte. */
function widthOf(text: string): number {
  if (!/[^ -~]/.test(text)) return text.length;
  if (/\p{Cs}/u.test(text)) return encodeText(text).length;
  const visible = [...text].filter((character) => !/[\p{Mn}\p{Me}\p{Cf}]/u.test(character));
  return visible.length + visible.filter((character) => WIDE.test(character)).length;
}

function largest(numbers: readonly number[]): number {
  return numbers.reduce((most, number) => Math.max(most, number), 0);
}
