// Dates as people give them to --mtime and to `branch@{date}`: https://git-scm.com/docs/git-commit#_date_formats
import { GitError } from "../errors.js";

const SECONDS: Readonly<Record<string, number>> = { second: 1, minute: 60, hour: 3600, day: 86_400, week: 604_800 };
const RAW = /^(?:@(\d+)|(\d{9,}))(?: [+-]\d{4})?$/;
const ISO =
  /^(\d{4})[-./]?(\d\d)[-./]?(\d\d)(?:[T ](\d\d?):?(\d\d)(?::?(\d\d)(?:\.\d+)?)?)? ?(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?$/i;
const MONTH_NAME = /\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)/i;

/** Returns seconds since 1970. Git guesses at any text; here an unknown form is an error. */
export function parseDate(input: string, now: number = Date.now()): number {
  const text = input.trim();
  const milliseconds = parseAbsolute(text) ?? parseRelative(text.toLowerCase(), now);
  if (milliseconds === undefined || !Number.isSafeInteger(milliseconds)) {
    throw new GitError("INVALID_ARGUMENT", `'${input}' is not a date such as 2024-05-01T12:00:00Z or @1714564800`);
  }
  return Math.floor(milliseconds / 1000);
}

function parseAbsolute(text: string): number | undefined {
  const raw = RAW.exec(text);
  if (raw) return Number(raw[1] ?? raw[2]) * 1000;
  const iso = ISO.exec(text);
  if (!iso) return MONTH_NAME.test(text) && /\d{4}/.test(text) ? Date.parse(text) : undefined;
  const [, year, month, day, hour = "0", minute = "00", second = "00", zone = ""] = iso;
  const offset = /^[+-]/.test(zone) ? `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : "00"}` : zone && "Z";
  return Date.parse(`${year}-${month}-${day}T${hour.padStart(2, "0")}:${minute}:${second}${offset}`);
}

function parseRelative(text: string, now: number): number | undefined {
  if (text === "now") return now;
  const date = new Date(now);
  const unknown = (text === "yesterday" ? "1 day" : text).replace(
    /\b(\d+)[ .](second|minute|hour|day|week|month|year)s?[ .]?/g,
    (_: string, count: string, unit: string) => {
      if (unit in SECONDS) date.setTime(date.getTime() - Number(count) * SECONDS[unit] * 1000);
      else date.setMonth(date.getMonth() - Number(count) * (unit === "year" ? 12 : 1));
      return "";
    },
  );
  return unknown !== text && (unknown === "" || unknown === "ago") ? date.getTime() : undefined;
}
