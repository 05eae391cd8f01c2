// A bundle is a few lines of text, a blank line and a pack: https://git-scm.com/docs/gitformat-bundle
import { checkBytes } from "../lib/arguments.js";
import { type Bytes, LF } from "../lib/bytes.js";
import { GitError } from "../lib/errors.js";
import { isId, isObjectFormat, type ObjectFormat } from "../lib/object-id.js";
import { Cursor } from "../lib/syntax/cursor.js";
import { bomLength, detectUtf16 } from "../lib/syntax/saved-text.js";
import { decodeText, encodeText, toByteString } from "../lib/text.js";

/** What a bundle says before its pack. */
export interface BundleHeader {
  /** 3 adds capabilities, such as the hash function. */
  readonly version: 2 | 3;
  /** From the capability "object-format", or else "sha1". */
  readonly objectFormat: ObjectFormat;
  /** Of version 3, in stored order: "object-format" and "filter". */
  readonly capabilities: readonly (readonly [name: string, value: string])[];
  /** Commits that the reader must already have. `comment` is `null` where the line ends after the id. */
  readonly prerequisites: readonly { readonly id: string; readonly comment: string | null }[];
  /** In stored order. */
  readonly refs: readonly { readonly name: string; readonly id: string }[];
  /** Bytes before the pack. */
  readonly length: number;
}

/** Enough of a file to tell whether it is meant to be a bundle, even after it was saved as text. */
export const BUNDLE_SNIFF_SIZE = 40;

export function looksLikeBundle(start: Uint8Array): boolean {
  return /^.{0,3}# v\d+ git bundle/s.test(toByteString(start.subarray(0, BUNDLE_SNIFF_SIZE)).replaceAll("\0", ""));
}

/** Reads the header of a bundle of version 2 or 3. The pack may follow it, and is not looked at. */
export function parseBundleHeader(bytes: Uint8Array): BundleHeader {
  checkBytes("the input", bytes);
  const cursor: Cursor = new Cursor(bytes, "CORRUPT_PACK");
  const version = readSignature(cursor);
  let objectFormat: ObjectFormat = "sha1";
  const capabilities: [string, string][] = [];
  const prerequisites: { id: string; comment: string | null }[] = [];
  const refs: { name: string; id: string }[] = [];
  for (;;) {
    const offset = cursor.at;
    const line = decodeText(cursor.until(LF, "the bundle's header"));
    if (line === "") return { version, objectFormat, capabilities, prerequisites, refs, length: cursor.at };
    if (version === 3 && line.startsWith("@") && prerequisites.length + refs.length === 0) {
      const [name, value] = cut(line.slice(1), "=");
      if (name === "object-format" && value && isObjectFormat(value)) objectFormat = value;
      else if (name !== "filter" || !value) throw unsupported(`the capability '${line.slice(1, 120)}'`, offset);
      capabilities.push([name, value]);
      continue;
    }
    const isPrerequisite = line.startsWith("-");
    const [id, text] = cut(line.slice(isPrerequisite ? 1 : 0), " ");
    if (!isId(id, objectFormat)) cursor.fail(`the line '${line.slice(0, 120)}' has no ${objectFormat} id`, offset);
    if (isPrerequisite) prerequisites.push({ id: id.toLowerCase(), comment: text });
    else refs.push({ name: text || cursor.fail(`the ref at ${id} has no name`, offset), id: id.toLowerCase() });
  }
}

/** The inverse of `parseBundleHeader`, the closing blank line included. */
export function serializeBundleHeader(header: Omit<BundleHeader, "objectFormat" | "length">): Bytes {
  const lines = [
    `# v${header.version} git bundle`,
    ...header.capabilities.map(([name, value]) => `@${name}=${value}`),
    ...header.prerequisites.map(({ id, comment }) => (comment === null ? `-${id}` : `-${id} ${comment}`)),
    ...header.refs.map(({ name, id }) => `${id} ${name}`),
  ];
  return encodeText(`${lines.join("\n")}\n\n`);
}

function readSignature(cursor: Cursor): 2 | 3 {
  const { bytes } = cursor;
  if (!looksLikeBundle(bytes)) cursor.fail('it does not start with "# v2 git bundle" or "# v3 git bundle"');
  const savedAsText = (how: string): never =>
    cursor.fail(`it was converted as text (${how}), which ruins a bundle; copy it again as binary`, 0);
  if (detectUtf16(bytes)) savedAsText("to UTF-16");
  if (bomLength(bytes) > 0) savedAsText("a byte-order mark was added");
  const line = decodeText(cursor.until(LF, "the bundle's first line"));
  if (line.endsWith("\r")) savedAsText("to CRLF line ends");
  const version = /^# v(\d+) git bundle$/.exec(line)?.[1] ?? cursor.fail("the bundle's first line is malformed", 0);
  if (version !== "2" && version !== "3") throw unsupported(`version ${version}`, 0);
  return version === "2" ? 2 : 3;
}

function cut(text: string, separator: string): [before: string, after: string | null] {
  const at = text.indexOf(separator);
  return at < 0 ? [text, null] : [text.slice(0, at), text.slice(at + 1)];
}

function unsupported(what: string, offset: number): GitError {
  return new GitError("UNSUPPORTED", `the bundle uses ${what}, which is not supported`, { offset });
}
