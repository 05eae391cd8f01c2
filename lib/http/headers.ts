// What the headers of an answer say: https://www.rfc-editor.org/rfc/rfc9110
import { asByteString, decodeText, fromByteString } from "../text.js";

export interface ContentRange {
  readonly start: number;
  readonly last: number;
  /** Of the whole file, which a server need not know. */
  readonly size: number | undefined;
}

export function contentRangeOf(headers: Headers): ContentRange | undefined {
  const [, start, last, size] = /^bytes (\d+)-(\d+)\/(\d+|\*)$/i.exec(headers.get("Content-Range") ?? "") ?? [];
  if (!size) return undefined;
  return { start: Number(start), last: Number(last), size: size === "*" ? undefined : Number(size) };
}

/** Whether the body was compressed on its way. Another origin's `Content-Encoding` is hidden, unless it exposes it. */
export function encodingOf({ headers, type }: Response): "plain" | "compressed" | "unknown" {
  const encoding = headers.get("Content-Encoding");
  if (encoding === null && type === "cors") return "unknown";
  return /^(?:identity)?$/i.test(encoding ?? "") ? "plain" : "compressed";
}

/** The milliseconds that `Retry-After` asks for, if it names seconds or a time to come. */
export function retryDelayOf(headers: Headers): number | undefined {
  const value = headers.get("Retry-After") ?? "";
  if (/^\d+$/.test(value)) return Number(value) * 1000;
  // By the server's clock where that shows, since ours may be off.
  const delay = timeOf(value) - (timeOf(headers.get("Date") ?? "") || Date.now());
  return delay > 0 ? delay : undefined;
}

/** `NaN` for what is no date. All three of HTTP's forms start with a weekday and are in GMT, but one does not say so. */
function timeOf(date: string): number {
  if (!/^[a-z]{3,9},? /i.test(date)) return Number.NaN;
  return Date.parse(/:\d\d \d{4}$/.test(date) ? `${date} GMT` : date);
}

/** Whether the same request may get another status later. */
export function isPassingStatus(status: number): boolean {
  return status === 408 || status === 429 || status >= 500;
}

/** The value of an `Authorization` header. */
export function basicAuthorization(username: string, password: string): string {
  return `Basic ${btoa(asByteString(`${username}:${password}`))}`;
}

/** A part of a URL, whose escapes need not be UTF-8. */
export function unescapeUrlText(text: string): string {
  const bytes = asByteString(text).replace(/%([0-9a-f]{2})/gi, (_, hex) => String.fromCharCode(Number(`0x${hex}`)));
  return decodeText(fromByteString(bytes));
}

/** A header's name with a capital after each dash, so that two spellings of one do not both get sent. */
export function usualSpelling(name: string): string {
  return name.toLowerCase().replace(/\b[a-z]/g, (letter) => letter.toUpperCase());
}
