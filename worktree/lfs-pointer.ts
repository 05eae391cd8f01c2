// What Git LFS commits in place of a file: https://github.com/git-lfs/git-lfs/blob/main/docs/spec.md
import { toByteString } from "../lib/text.js";

export interface LfsPointer {
  /** The SHA-256 of the content. */
  readonly oid: string;
  readonly size: number;
  /** Whether the stored content went through extension commands, and so is not the file's. */
  readonly hasExtensions: boolean;
}

const LONGEST_POINTER = 1023;
const POINTER =
  /^version https?:\/\/(?:git-lfs\.github\.com\/spec\/v1|hawser\.github\.com\/spec\/v1)\r?\n((?:ext-.*\r?\n)*)oid sha256:([0-9a-f]{64})\r?\nsize (\d{1,15})\s*$/;

export function parseLfsPointer(data: Uint8Array): LfsPointer | undefined {
  if (data.length > LONGEST_POINTER || data[0] !== 0x76) return undefined;
  const match = POINTER.exec(toByteString(data));
  return match ? { oid: match[2], size: Number(match[3]), hasExtensions: match[1] !== "" } : undefined;
}
