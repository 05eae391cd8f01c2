import { GitError } from "./errors.js";

/** The hash function that names a repository's objects. */
export type ObjectFormat = "sha1" | "sha256";

interface HashDescription {
  /** Bytes in an id. */
  readonly size: number;
  readonly emptyTree: string;
  readonly emptyBlob: string;
}

export const HASHES: Readonly<Record<ObjectFormat, HashDescription>> = {
  sha1: {
    size: 20,
    emptyTree: "4b825dc642cb6eb9a060e54bf8d69288fbee4904",
    emptyBlob: "e69de29bb2d1d6434b8b29ae775ad8c2e48c5391",
  },
  sha256: {
    size: 32,
    emptyTree: "6ef19b41225c5369f1c104d45d8d85efa9b057b53b14b4b9b939dd74decc5321",
    emptyBlob: "473a0f4c3be8a93681a267e3b1e9a7dcda1185436fe141f7749120a303721813",
  },
};

export function isObjectFormat(name: string): name is ObjectFormat {
  return Object.hasOwn(HASHES, name);
}

export function hexLength(format: ObjectFormat): number {
  return HASHES[format].size * 2;
}

export function zeroId(format: ObjectFormat): string {
  return "0".repeat(hexLength(format));
}

/** Whether `text` is a whole id, in either letter case. */
export function isId(text: string, format: ObjectFormat): boolean {
  return text.length === hexLength(format) && !/[^0-9a-fA-F]/.test(text);
}

/** An id from a caller, in lower case. */
export function checkId(id: string, format: ObjectFormat): string {
  if (typeof id === "string" && isId(id, format)) return id.toLowerCase();
  throw new GitError("INVALID_ARGUMENT", `'${id}' is not a whole ${format} object id; repo.resolve() takes names`);
}
