import { checkBytes } from "../../lib/arguments.js";
import type { Bytes } from "../../lib/bytes.js";
import type { ObjectFormat } from "../../lib/object-id.js";
import type { Signature } from "../../lib/signature.js";
import { isObjectType, type ObjectType } from "./object.js";
import {
  idHeader,
  type ObjectText,
  parseObjectText,
  requiredHeader,
  serializeObjectText,
  signatureHeader,
} from "./object-text.js";

/** A parsed annotated tag. A signature, if there is one, is the end of `message`. */
export interface Tag extends ObjectText {
  /** The id of what is tagged. */
  readonly object: string;
  /** The type of what is tagged. */
  readonly type: ObjectType;
  /** As recorded in the object, which a ref's name need not match. */
  readonly name: string;
  /** `null` in the oldest tags, which have none. */
  readonly tagger: Signature | null;
}

/** Reads an annotated tag. */
export function parseTag(bytes: Uint8Array, format: ObjectFormat = "sha1"): Tag {
  checkBytes("the input", bytes);
  const text = parseObjectText(bytes);
  return {
    object: idHeader(text, 0, "object", format),
    type: requiredHeader(text, 1, "type", isObjectType) as ObjectType,
    name: requiredHeader(text, 2, "tag", () => true),
    tagger: signatureHeader(text, "tagger"),
    ...text,
  };
}

/** The inverse of `parseTag`. It reads `headers` and `message`, not the fields derived from them. */
export function serializeTag(tag: ObjectText): Bytes {
  return serializeObjectText(tag);
}
