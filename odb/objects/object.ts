import type { Codec, Hasher } from "../../lib/codec/codec.js";
import type { ObjectFormat } from "../../lib/object-id.js";
import { fromByteString } from "../../lib/text.js";

/** The four kinds of object. */
export type ObjectType = "commit" | "tree" | "blob" | "tag";

/** In the order of their numbers in a pack, from 1. */
export const OBJECT_TYPES: readonly ObjectType[] = ["commit", "tree", "blob", "tag"];

/** An object's type, and the size of its content in bytes. */
export interface ObjectHeader {
  /** For a delta, that of the object it builds. */
  readonly type: ObjectType;
  /** Uncompressed, and without the header. */
  readonly size: number;
}

/** An object's type and content. */
export interface GitObject {
  /** Part of what the id is a hash of. */
  readonly type: ObjectType;
  /** Without the header. */
  readonly data: Uint8Array;
}

export function isObjectType(name: string): name is ObjectType {
  return OBJECT_TYPES.includes(name as ObjectType);
}

/** What comes before the content, both in a loose file and under the hash. */
export function formatObjectHeader(type: ObjectType, size: number): Uint8Array {
  return fromByteString(headerText(type, size));
}

/** A hasher that gives the object's id once it has been fed the content. */
export function objectHasher(codec: Codec, format: ObjectFormat, type: ObjectType, size: number): Hasher {
  const hasher = codec.createHasher(format);
  hasher.update(formatObjectHeader(type, size));
  return hasher;
}

export function idOf(codec: Codec, format: ObjectFormat, type: ObjectType, data: Uint8Array): string {
  return codec.digest(format, headerText(type, data.length), data);
}

function headerText(type: ObjectType, size: number): string {
  return `${type} ${size}\0`;
}
