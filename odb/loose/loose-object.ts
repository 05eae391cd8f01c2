// A loose object is one zlib stream of `<type> <size>\0<content>`: https://git-scm.com/docs/gitformat-loose
import { type Codec, invalidStream, MAX_INFLATION } from "../../lib/codec/codec.js";
import { GitError } from "../../lib/errors.js";
import { enforce, type Limits } from "../../lib/limits.js";
import { toByteString } from "../../lib/text.js";
import { type GitObject, isObjectType, type ObjectHeader } from "../objects/object.js";

export interface LooseHeader extends ObjectHeader {
  /** Bytes before the content. */
  readonly length: number;
}

export const LONGEST_HEADER = 32;
/** Holds the largest Huffman table and the header after it, and cannot inflate to much. */
export const PEEK_SIZE = 512;

function corrupt(message: string, offset = 0): GitError {
  return new GitError("CORRUPT_OBJECT", message, { offset });
}

/** Reads the header from the first inflated bytes of a file of `fileSize` bytes. */
export function parseLooseHeader(inflated: Uint8Array, fileSize: number): LooseHeader {
  if (fileSize === 0) throw corrupt("the file is empty");
  const match = /^([a-z]+) (0|[1-9]\d*)\0/.exec(toByteString(inflated.subarray(0, LONGEST_HEADER)));
  if (!match) throw corrupt("it does not start with a type and a size");
  const [header, type, digits] = match;
  if (!isObjectType(type)) throw corrupt(`its type '${type}' is unknown`);
  const size = Number(digits);
  if (size > fileSize * MAX_INFLATION) throw corrupt(`it declares ${digits} bytes, more than ${fileSize} can hold`);
  return { type, size, length: header.length };
}

export function wrongSize(declared: number, comparison: "more" | "fewer", offset = 0): GitError {
  return corrupt(`it holds ${comparison} than the ${declared} bytes that it declares`, offset);
}

/** Inflates a whole loose file whose header is known. */
export function inflateLooseObject(codec: Codec, limits: Limits, file: Uint8Array, header: LooseHeader): GitObject {
  enforce(limits, "maxObjectSize", header.size, `its size of ${header.size} bytes`);
  const inflated = codec.inflate(file, header.length + header.size);
  if (inflated === "truncated") throw invalidStream("it is cut short");
  if (inflated === "too long") throw wrongSize(header.size, "more");
  if (inflated.data.length < header.length + header.size) throw wrongSize(header.size, "fewer");
  if (inflated.used < file.length) throw corrupt("other bytes follow its compressed data", inflated.used);
  return { type: header.type, data: inflated.data.subarray(header.length) };
}
