// The formats of `diff` that give a line for each file, or one for all.
import type { Change, ChangeStats } from "../../../api/node.js";

export interface Counted extends ChangeStats {
  readonly change: Change;
}

export type Quote = (path: string) => string;

export function nameStatus({ status, path, before, similarity }: Change, quote: Quote, z: boolean): string {
  const letter = status + (similarity?.toString().padStart(3, "0") ?? "");
  const paths = status === "R" && before ? [before.path, path] : [path];
  return z ? `${[letter, ...paths].join("\0")}\0` : `${[letter, ...paths.map(quote)].join("\t")}\n`;
}

export function numstat({ change, binary, insertions, deletions }: Counted, quote: Quote, z: boolean): string {
  const counts = binary ? "-\t-\t" : `${insertions}\t${deletions}\t`;
  if (!z) return `${counts}${displayName(change, quote)}\n`;
  return `${counts}${change.status === "R" ? `\0${change.before?.path}\0` : ""}${change.path}\0`;
}

/** A count of zero is left out, unless both are. */
export function summaryLine(all: readonly Counted[]): string {
  const files = all.filter(({ change }) => change.status !== "U");
  if (files.length === 0) return " 0 files changed\n";
  const total = (key: "insertions" | "deletions"): number => files.reduce((sum, file) => sum + file[key], 0);
  const [insertions, deletions] = [total("insertions"), total("deletions")];
  const some = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;
  const parts = [`${some(files.length, "file")} changed`];
  if (insertions > 0 || deletions === 0) parts.push(`${some(insertions, "insertion")}(+)`);
  if (deletions > 0 || insertions === 0) parts.push(`${some(deletions, "deletion")}(-)`);
  return ` ${parts.join(", ")}\n`;
}

/** A rename is "old => new", with what the paths share outside braces: "src/{a => b}/main.c". */
export function displayName({ status, path, before }: Change, quote: Quote): string {
  if (status !== "R" || !before) return quote(path);
  if (quote(before.path) !== before.path || quote(path) !== path) return `${quote(before.path)} => ${quote(path)}`;
  const [olds, news] = [before.path.split("/"), path.split("/")];
  const shorter = Math.min(olds.length, news.length);
  let [head, tail] = [0, 0];
  while (head < shorter - 1 && olds[head] === news[head]) head++;
  while (tail < Math.min(shorter - head, shorter - 1) && olds.at(-1 - tail) === news.at(-1 - tail)) tail++;
  const middle = (names: string[]): string => names.slice(head, names.length - tail).join("/");
  const arrow = `${middle(olds)} => ${middle(news)}`;
  return head + tail === 0
    ? arrow
    : [...news.slice(0, head), `{${arrow}}`, ...news.slice(news.length - tail)].join("/");
}
