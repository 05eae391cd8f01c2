import { trimEnd } from "./text.js";

/** Who did something, and when: an author, a committer, a tagger or a reflog's actor. */
export interface Signature {
  /** May be empty. */
  readonly name: string;
  /** Without the angle brackets. */
  readonly email: string;
  /** Seconds since 1970. `null` where the object has no readable date. */
  readonly time: number | null;
  /** As git writes it, such as "+0100". */
  readonly timezone: string;
}

/** Reads `Name <email> 1700000000 +0100` as leniently as git does. `null` if there is no `<email>`. */
export function parseSignature(line: string): Signature | null {
  const open = line.indexOf("<");
  const close = line.indexOf(">", open);
  if (open < 0 || close < 0) return null;
  const date = /^[ \t]*(\d+)[ \t]*([+-]\d+)?/.exec(line.slice(line.lastIndexOf(">") + 1));
  return {
    name: trimEnd(line.slice(0, open)),
    email: line.slice(open + 1, close),
    time: date && Number.isSafeInteger(Number(date[1])) ? Number(date[1]) : null,
    timezone: date?.[2] ?? "+0000",
  };
}

/** Minutes east of UTC. */
export function timezoneMinutes(timezone: string): number {
  const value = Number(timezone);
  return Math.trunc(value / 100) * 60 + (value % 100);
}
