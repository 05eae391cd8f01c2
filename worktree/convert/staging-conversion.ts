// The way back, from a file to a blob.

import type { ObjectDatabase } from "../../odb/object-database.js";
import type { Conversion, Converter } from "./conversion.js";
import { decodeFrom } from "./encodings.js";
import { collapseIdent } from "./ident.js";
import { isTextWithCrlf, toLf } from "./line-endings.js";

export function changesOnStaging({ eol, ident, encoding }: Conversion): boolean {
  return eol !== undefined || ident || encoding !== undefined;
}

/** `stagedId` is the path's blob in the index: where line ends are guessed, one that has CRLF keeps them. */
export async function toBlob(
  converter: Converter,
  path: string,
  file: Uint8Array,
  { eol, guess, ident, encoding }: Conversion,
  stagedId: string | undefined,
): Promise<Uint8Array> {
  let data = converter.recode(decodeFrom, path, file, encoding);
  if (eol && (!guess || (isTextWithCrlf(data) && !(await hasCrlf(converter.repo.objects, stagedId)))))
    data = toLf(data);
  return ident ? collapseIdent(data) : data;
}

async function hasCrlf(objects: ObjectDatabase, id: string | undefined): Promise<boolean> {
  return id !== undefined && (await objects.has(id)) && isTextWithCrlf((await objects.read(id)).data);
}
