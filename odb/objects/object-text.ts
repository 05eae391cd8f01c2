// Commits and tags share one layout: `name value` lines, a blank line, a message.
import type { Bytes } from "../../lib/bytes.js";
import { GitError } from "../../lib/errors.js";
import { checkParts, MOST_PARTS } from "../../lib/limits.js";
import { isId, type ObjectFormat } from "../../lib/object-id.js";
import { parseSignature, type Signature } from "../../lib/signature.js";
import { decodeText, encodeText } from "../../lib/text.js";

/** A header of a commit or a tag. A value of several lines, such as a signature, has its indentation removed. */
export type HeaderField = readonly [name: string, value: string | null];

/** All that a commit or a tag holds, from which its exact bytes can be made again. */
export interface ObjectText {
  /** In stored order, repeats included. The value is `null` for a line without a space. */
  readonly headers: readonly HeaderField[];
  /** What stands between the headers and the message, where that is not the usual blank line. */
  readonly separator?: "\n" | "";
  /** With its final line feed. */
  readonly message: string;
}

export function parseObjectText(bytes: Uint8Array): ObjectText {
  const text = decodeText(bytes);
  const blank = text.indexOf("\n\n");
  const separator = text.endsWith("\n") ? "\n" : "";
  const headers: [string, string | null][] = [];
  const lines = text.slice(0, blank < 0 ? text.length - separator.length : blank).split("\n", MOST_PARTS + 1);
  checkParts(lines.length, "header lines");
  for (const line of lines) {
    const space = line.indexOf(" ");
    const last = headers.at(-1);
    if (space === 0 && typeof last?.[1] === "string") last[1] += `\n${line.slice(1)}`;
    else headers.push(space < 0 ? [line, null] : [line.slice(0, space), line.slice(space + 1)]);
  }
  return blank < 0 ? { headers, separator, message: "" } : { headers, message: text.slice(blank + 2) };
}

export function serializeObjectText({ headers, separator, message }: ObjectText): Bytes {
  const lines = headers.map(([name, value]) => (value === null ? name : `${name} ${value.replaceAll("\n", "\n ")}`));
  return encodeText(lines.join("\n") + (separator ?? "\n\n") + message);
}

/** The header that must stand at `position`, if `accepts` takes its value. */
export function requiredHeader(
  { headers }: ObjectText,
  position: number,
  name: string,
  accepts: (value: string) => boolean,
): string {
  const [found, value] = headers[position] ?? [];
  if (found === name && typeof value === "string" && accepts(value)) return value;
  const before = serializeObjectText({ headers: headers.slice(0, position), separator: "\n", message: "" });
  const offset = position === 0 ? 0 : before.length;
  throw new GitError("CORRUPT_OBJECT", `the "${name}" line is ${found === name ? "malformed" : "missing"}`, { offset });
}

export function idHeader(text: ObjectText, position: number, name: string, format: ObjectFormat): string {
  return requiredHeader(text, position, name, (value) => isId(value, format)).toLowerCase();
}

/** Of several lines with one name, git shows the last. */
export function signatureHeader({ headers }: ObjectText, name: string): Signature | null {
  return parseSignature(headers.findLast(([found]) => found === name)?.[1] ?? "");
}
