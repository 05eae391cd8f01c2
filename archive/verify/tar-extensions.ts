// The headers that describe the next entry: pax records, and GNU's long names.
import { decodeText, toByteString } from "../../lib/text.js";
import type { Listing } from "./listing.js";
import type { StreamReader } from "./stream-reader.js";
import { LARGEST_OWNER, Type, textOf } from "./tar-header.js";

interface PaxRecord {
  readonly key: string;
  readonly value: string;
}

/** Records are not entries, so no limit bounds how many there are to complain of. */
const MOST_PROBLEMS = 100;
/** The keys that take the place of a header's field. */
const OVERRIDING_KEY = /^(?:path|linkpath|size)$/;

/** Those, and the keys that change neither a file's name nor its content, nor what it may do. */
const KNOWN_KEYS: readonly { readonly key: RegExp; readonly takes: (value: string) => boolean }[] = [
  { key: /^(?:path|linkpath)$/, takes: (value) => /^[^\0]+$/.test(value) },
  { key: /^size$/, takes: (value) => /^\d{1,15}$/.test(value) },
  { key: /^(?:[amc]time|LIBARCHIVE\.creationtime)$/, takes: (value) => /^-?\d{1,15}(?:\.\d+)?$/.test(value) },
  { key: /^[ug]id$/, takes: (value) => /^\d{1,10}$/.test(value) && Number(value) <= LARGEST_OWNER },
  { key: /^SCHILY\.(?:dev|ino|nlink)$/, takes: (value) => /^-?\d+$/.test(value) },
  { key: /^hdrcharset$/, takes: (value) => value === "BINARY" || value === "ISO-IR 10646 2000 UTF-8" },
  { key: /^(?:[ug]name|comment|charset|SCHILY\.fflags|GNU\.volume\.label)$/, takes: (value) => !value.includes("\0") },
  {
    key: /^(?:(?:SCHILY|LIBARCHIVE)\.xattr\.(?:user\..*|com\.apple\..*|security\.selinux)|RHT\.security\.selinux)$/,
    takes: () => true,
  },
];

export function isExtension(type: string): boolean {
  return type === Type.extended || type === Type.global || type === Type.longName || type === Type.longLink;
}

/** What the extended headers since the last entry say of the next one. */
export class Extensions {
  readonly overrides = new Map<string, string>();
  readonly #types = new Set<string>();

  constructor(
    private readonly reader: StreamReader,
    private readonly listing: Listing,
  ) {}

  get awaitsEntry(): boolean {
    return [...this.#types].some((type) => type !== Type.global);
  }

  /** Unpackers disagree on whether a global record counts, and on whether a second header adds to the first or replaces it. */
  add(type: string, data: Uint8Array): void {
    const isGlobal = type === Type.global;
    if (isGlobal ? this.#types.size > 0 : this.#types.has(type))
      this.flag("the tar has two extended headers for one entry");
    this.#types.add(type);
    for (const { key, value } of this.#recordsOf(type, data)) {
      const known = KNOWN_KEYS.find((each) => each.key.test(key));
      if (!known) this.flag(`the tar has a record '${key}', whose effect cannot be checked`);
      else if (!known.takes(value)) this.reader.fail(`the value of the tar's record '${key}' is invalid`);
      if (isGlobal && key === "comment") this.listing.comment = value;
      if (!OVERRIDING_KEY.test(key)) continue;
      if (isGlobal || this.overrides.has(key)) this.flag(`the tar sets '${key}' globally or twice for one entry`);
      else this.overrides.set(key, value);
    }
  }

  flag(problem: string): void {
    const { problems } = this.listing;
    if (problems.length < MOST_PROBLEMS && !problems.includes(problem)) problems.push(problem);
  }

  *#recordsOf(type: string, data: Uint8Array): Generator<PaxRecord> {
    if (type === Type.longName || type === Type.longLink) {
      yield { key: type === Type.longName ? "path" : "linkpath", value: textOf(data) };
      return;
    }
    for (let at = 0; at < data.length; ) {
      // At a length of seven digits, bsdtar drops this record and those after it.
      const length = Number(/^[1-9]\d{0,5}(?= )/.exec(toByteString(data.subarray(at, at + 7)))?.[0]);
      const record =
        at + length <= data.length && /^\d+ ([^=\0]+)=(.*)\n$/s.exec(decodeText(data.subarray(at, at + length)));
      if (!record) this.reader.fail("a pax record is malformed");
      yield { key: record[1], value: record[2] };
      at += length;
    }
  }
}
