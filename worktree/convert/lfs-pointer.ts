// What Git LFS commits in place of a file: https://github.com/git-lfs/git-lfs/blob/main/docs/spec.md
// git-lfs writes one form and reads many. A checkout shows what it reads, so that is what counts here.
import { decodeText } from "../../lib/text.js";

export interface LfsPointer {
  /** The SHA-256 of the content. */
  readonly oid: string;
  readonly size: number;
  /** Whether the stored content went through extension commands, and so is not the file's. */
  readonly hasExtensions: boolean;
}

/** git-lfs decides by this many bytes, whatever follows them. */
export const BYTES_READ = 1024;
const LARGEST_SIZE = 2n ** 63n - 1n;
const VERSION = "https://git-lfs.github.com/spec/v1";
const VERSIONS = [VERSION, "https://hawser.github.com/spec/v1", "http://git-media.io/v/2"];
const OID = /^sha256:([0-9a-f]{64})$/;
const EXTENSION = /^(ext-\d-\w[^ ]*) (.*)$/s;
/** From the first character that is not white space to the last. */
const TRIMMED = /\P{White_Space}(?:.*\P{White_Space})?/su;

export function parseLfsPointer(data: Uint8Array): LfsPointer | undefined {
  if (!mayStartPointer(data[0])) return undefined;
  const text = TRIMMED.exec(decodeText(data.subarray(0, BYTES_READ)))?.[0] ?? "";
  const lines = text.split(/\r?\n/).filter((line) => line !== "");
  // The lines of extensions may stand anywhere but last.
  const [versionLine, oidLine, ...others] = lines.slice(0, -1).filter((line) => !EXTENSION.test(line));
  const oid = oidLine?.startsWith("oid ") ? OID.exec(oidLine.slice("oid ".length))?.[1] : undefined;
  const size = parseSize(lines.at(-1) ?? "");
  if (!oid || size === undefined || others.length > 0) return undefined;
  if (!VERSIONS.some((version) => versionLine === `version ${version}`) || !hasValidExtensions(lines)) return undefined;
  return { oid, size, hasExtensions: lines.length > 3 };
}

/** The one form in which git-lfs writes a pointer without extensions. */
export function formatLfsPointer({ oid, size }: LfsPointer): string {
  return `version ${VERSION}\noid sha256:${oid}\nsize ${size}\n`;
}

/** Spares most files the decoding: a pointer starts with "version", "ext" or white space. */
function mayStartPointer(byte: number): boolean {
  return byte === 0x76 || byte === 0x65 || byte <= 0x20 || byte >= 0xc2;
}

function parseSize(line: string): number | undefined {
  const digits = /^size (\+?\d+|-0+)$/.exec(line)?.[1];
  return digits !== undefined && BigInt(digits) <= LARGEST_SIZE ? Math.abs(Number(digits)) : undefined;
}

/** Each names an id and has a rank of its own. Of two lines for one extension, the last counts. */
function hasValidExtensions(lines: readonly string[]): boolean {
  const values = new Map<string, string>();
  for (const line of lines) {
    const [, name, value] = EXTENSION.exec(line) ?? [];
    if (name) values.set(name, value);
  }
  const ranks = new Set([...values.keys()].map((name) => name["ext-".length]));
  return ranks.size === values.size && [...values.values()].every((value) => OID.test(value));
}
