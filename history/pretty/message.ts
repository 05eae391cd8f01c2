// The parts of a commit message: subject, body and trailers (https://git-scm.com/docs/git-interpret-trailers).
import { foldCase, trim, trimEnd } from "../../lib/text.js";

export interface TrailerOptions {
  readonly keys: readonly string[];
  readonly only: boolean;
  readonly unfold: boolean;
  readonly keyOnly: boolean;
  readonly valueOnly: boolean;
  readonly separator: string | undefined;
  readonly keyValueSeparator: string | undefined;
}

const TRAILER = /^([A-Za-z0-9-]+)[ \t]*:(.*)$/s;
const WRITTEN_BY_GIT = /^(?:Signed-off-by: |\(cherry picked from commit )/;

function isBlank(line: string): boolean {
  return trimEnd(line) === "";
}

/** The lines of the first paragraph, and what follows it. */
export function splitMessage(message: string): { subject: string[]; body: string } {
  const lines = message.split("\n");
  let at = 0;
  const take = (blank: boolean): string[] => {
    const start = at;
    while (at < lines.length && isBlank(lines[at]) === blank) at++;
    return lines.slice(start, at);
  };
  take(true);
  const subject = take(false).map((line) => trimEnd(line));
  take(true);
  return { subject, body: lines.slice(at).join("\n") };
}

/** The first line, fit for a file name. */
export function sanitizedSubject(message: string): string {
  const words = splitMessage(message).subject[0]?.match(/[\w.]+/g) ?? [];
  return trimEnd(words.join("-").replace(/\.+/g, "."), ".-");
}

export function formatTrailers(message: string, options: TrailerOptions): string {
  const { keys, only, unfold, keyOnly, valueOnly, separator, keyValueSeparator } = options;
  const block = trailerBlock(message);
  if (
    !(only || unfold || keyOnly || valueOnly) &&
    keys.length === 0 &&
    (separator ?? keyValueSeparator) === undefined
  ) {
    return block.map((line) => `${line}\n`).join("");
  }
  const items: string[] = [];
  let continues = false;
  for (const line of block.filter((each) => !each.startsWith("#"))) {
    if (continues && /^\s/.test(line)) items[items.length - 1] += `\n${line}`;
    else continues = TRAILER.test(items[items.push(line) - 1]);
  }
  const shown = items.flatMap((item) => {
    const [, key, text] = TRAILER.exec(item) ?? [];
    if (key === undefined) return only ? [] : trimEnd(item);
    if (keys.length > 0 && !keys.some((wanted) => foldCase(wanted.replace(/:$/, "")) === foldCase(key))) return [];
    const value = trim(unfold ? text.replace(/\n\s*/g, " ") : text);
    return [...(valueOnly ? [] : [key]), ...(keyOnly ? [] : [value])].join(keyValueSeparator ?? ": ");
  });
  return separator === undefined ? shown.map((item) => `${item}\n`).join("") : shown.join(separator);
}

/** The body's last paragraph, if it is all trailers, or a quarter trailers with one that git wrote. */
function trailerBlock(message: string): string[] {
  const lines = trimEnd(splitMessage(message).body).split("\n");
  const block = lines.slice(lines.findLastIndex(isBlank) + 1);
  let [trailers, others, afterTrailer] = [0, 0, false];
  for (const line of block) {
    if (line.startsWith("#") || (afterTrailer && /^\s/.test(line))) continue;
    afterTrailer = TRAILER.test(line) || WRITTEN_BY_GIT.test(line);
    if (afterTrailer) trailers++;
    else others++;
  }
  const counts =
    trailers > 0 && (others === 0 || (trailers * 3 >= others && block.some((line) => WRITTEN_BY_GIT.test(line))));
  return counts ? block : [];
}
