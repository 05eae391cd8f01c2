// `packed-refs` has a line `<id> <name>` for each ref, and after an annotated tag a line `^<id>` for what it peels to.
import { checkBytes } from "../../lib/arguments.js";
import { type Bytes, LF } from "../../lib/bytes.js";
import { GitError } from "../../lib/errors.js";
import { hexLength, isId, type ObjectFormat } from "../../lib/object-id.js";
import { bomLength, detectUtf16 } from "../../lib/syntax/saved-text.js";
import { compareText, encodeText, linesOf, trimEnd } from "../../lib/text.js";

/** One ref in `packed-refs`. */
export interface PackedRef {
  /** In full, and not validated. */
  readonly name: string;
  /** In lower-case hex. */
  readonly id: string;
  /** For an annotated tag, the first object behind it that is not a tag. */
  readonly peeled?: string;
}

/** A whole `packed-refs` file. */
export interface PackedRefs {
  /** The words in its first line, such as "sorted". `null` if it has no such line. */
  readonly traits: readonly string[] | null;
  /** In stored order. */
  readonly refs: readonly PackedRef[];
}

/** Those of a sorted file in which every tag is peeled. */
export const ALL_TRAITS: readonly string[] = ["peeled", "fully-peeled", "sorted"];

const PACKED_REFS_HEADER = "# pack-refs with:";
const CARET = 0x5e;

/** Reads a whole `packed-refs` file. */
export function parsePackedRefs(bytes: Uint8Array, format: ObjectFormat = "sha1"): PackedRefs {
  checkBytes("the input", bytes);
  const { traits, start } = parseHeader(bytes);
  return { traits, refs: [...refsFrom(bytes, start, format)] };
}

/** The inverse of `parsePackedRefs`. It neither sorts nor checks. */
export function serializePackedRefs({ traits, refs }: PackedRefs): Bytes {
  const header = traits ? `${[PACKED_REFS_HEADER, ...traits].join(" ")} \n` : "";
  const records = refs.map(({ name, id, peeled }) => `${id} ${name}\n${peeled ? `^${peeled}\n` : ""}`);
  return encodeText(header + records.join(""));
}

/** The refs whose names start with `prefix`. A sorted file, which may hold millions, is searched in place. */
export function* findPackedRefs(bytes: Uint8Array, format: ObjectFormat, prefix: string): Generator<PackedRef> {
  const { traits, start } = parseHeader(bytes);
  const sorted = traits?.includes("sorted");
  let low = start;
  for (let high = sorted ? bytes.length : start; low < high; ) {
    const middle = recordStart(bytes, (low + high) >>> 1, low);
    const [ref] = refsFrom(bytes, middle, format);
    if (compareText(ref.name, prefix) >= 0) high = middle;
    else low = nextRecord(bytes, middle);
  }
  for (const ref of refsFrom(bytes, low, format)) {
    if (ref.name.startsWith(prefix)) yield ref;
    else if (sorted) return;
  }
}

function parseHeader(bytes: Uint8Array): { traits: string[] | null; start: number } {
  if (detectUtf16(bytes)) throw new GitError("CORRUPT_REF", "the file is in UTF-16", { offset: 0 });
  if (bytes.length > 0 && bytes.at(-1) !== LF) {
    throw new GitError("CORRUPT_REF", "its last line is cut short", { offset: bytes.length });
  }
  const [[line] = [""]] = linesOf(bytes, bomLength(bytes));
  if (!line.startsWith(PACKED_REFS_HEADER)) return { traits: null, start: bomLength(bytes) };
  return { traits: line.slice(PACKED_REFS_HEADER.length).match(/\S+/g) ?? [], start: bytes.indexOf(LF) + 1 };
}

function recordStart(bytes: Uint8Array, position: number, floor: number): number {
  let at = position;
  while (at > floor && (bytes[at - 1] !== LF || bytes[at] === CARET)) at--;
  return at;
}

function nextRecord(bytes: Uint8Array, start: number): number {
  const next = bytes.indexOf(LF, start) + 1;
  return bytes[next] === CARET ? bytes.indexOf(LF, next) + 1 : next;
}

function* refsFrom(bytes: Uint8Array, start: number, format: ObjectFormat): Generator<PackedRef> {
  const length = hexLength(format);
  for (let offset = start; offset < bytes.length; ) {
    const end = nextRecord(bytes, offset);
    const [line, caretLine] = Array.from(linesOf(bytes.subarray(offset, end)), ([text]) => trimEnd(text, "\r"));
    const [id, name, peeled] = [line.slice(0, length), line.slice(length + 1), caretLine?.slice(1)];
    if (!isId(id, format) || line[length] !== " " || name === "" || (peeled !== undefined && !isId(peeled, format))) {
      throw new GitError("CORRUPT_REF", `unexpected line '${line.slice(0, 120)}'`, { offset });
    }
    yield { name, id: id.toLowerCase(), ...(peeled && { peeled: peeled.toLowerCase() }) };
    offset = end;
  }
}
