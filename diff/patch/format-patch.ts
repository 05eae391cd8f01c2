// The text that `git apply` takes: https://git-scm.com/docs/diff-format#generate_patch_text_with_p
import { type Bytes, compareBytes, NO_BYTES } from "../../lib/bytes.js";
import type { Codec } from "../../lib/codec/codec.js";
import { hasEarlyZero } from "../../lib/codec/compressed.js";
import { ByteWriter } from "../../lib/syntax/byte-writer.js";
import { quotePath } from "../../lib/syntax/quote.js";
import { changesType } from "../file-pair.js";
import { writeBinaryPatch } from "./binary-patch.js";
import { type HunkShape, writeHunks } from "./hunks.js";

/** One side of a patch. */
export interface PatchFile {
  readonly path: string;
  readonly mode: number;
  readonly content: Uint8Array;
  /** As the line "index" shows it. Without ids there is no such line, which only a binary patch needs. */
  readonly id?: string;
  /** By default the content decides. */
  readonly isBinary?: boolean;
}

export interface FormatPatchOptions extends HunkShape {
  /** Of a rename, in percent. */
  readonly similarity?: number;
  /** With this, and whole ids, binary content is in the patch. Otherwise it is only said to differ. */
  readonly codec?: Codec;
  /** `core.quotePath=false`. */
  readonly keepUnicode?: boolean;
}

const NO_FILE = "/dev/null";

/** The patch that turns one file into another. `undefined` is a side on which the file does not exist. */
export function formatPatch(
  before: PatchFile | undefined,
  after: PatchFile | undefined,
  options: FormatPatchOptions = {},
): Bytes {
  const out = new ByteWriter();
  if (before && after && changesType(before, after)) {
    writePatch(out, before, undefined, options);
    writePatch(out, undefined, after, options);
  } else writePatch(out, before, after, options);
  return out.finish();
}

function writePatch(
  out: ByteWriter,
  before: PatchFile | undefined,
  after: PatchFile | undefined,
  options: FormatPatchOptions,
): void {
  const { codec, keepUnicode } = options;
  const [oldContent, newContent] = [before?.content ?? NO_BYTES, after?.content ?? NO_BYTES];
  const sides = [before, after].filter((side) => side !== undefined);
  const oldName = quotePath(`a/${sides[0].path}`, keepUnicode);
  const newName = quotePath(`b/${sides[sides.length - 1].path}`, keepUnicode);
  out.text(`diff --git ${oldName} ${newName}\n`);
  for (const line of headerLines(before, after, options)) out.text(`${line}\n`);
  // Binary files that are too large to be read come without content, and then only their ids tell them apart.
  const hasOtherId = before?.id !== undefined && after?.id !== undefined && before.id !== after.id;
  const binary = sides.some(({ isBinary, content }) => isBinary ?? hasEarlyZero(content));
  const isEmptyOrSame = !hasOtherId && compareBytes(oldContent, newContent) === 0;
  if (isEmptyOrSame && !(binary && sides.length === 1)) return;
  const [oldLabel, newLabel] = [before ? oldName : NO_FILE, after ? newName : NO_FILE];
  if (!binary) {
    out.text(`--- ${delimited(oldLabel)}\n+++ ${delimited(newLabel)}\n`);
    writeHunks(out, oldContent, newContent, options);
  } else if (codec) writeBinaryPatch(out, codec, oldContent, newContent);
  else out.text(`Binary files ${oldLabel} and ${newLabel} differ\n`);
}

function* headerLines(
  before: PatchFile | undefined,
  after: PatchFile | undefined,
  { similarity, keepUnicode }: FormatPatchOptions,
): Generator<string> {
  if (after && !before) yield `new file mode ${after.mode.toString(8)}`;
  if (before && !after) yield `deleted file mode ${before.mode.toString(8)}`;
  if (before && after && before.mode !== after.mode) {
    yield `old mode ${before.mode.toString(8)}`;
    yield `new mode ${after.mode.toString(8)}`;
  }
  if (before && after && before.path !== after.path) {
    if (similarity !== undefined) yield `similarity index ${similarity}%`;
    yield `rename from ${quotePath(before.path, keepUnicode)}`;
    yield `rename to ${quotePath(after.path, keepUnicode)}`;
  }
  const oldId = before ? before.id : after?.id?.replace(/./g, "0");
  const newId = after ? after.id : before?.id?.replace(/./g, "0");
  if (oldId && newId && oldId !== newId)
    yield `index ${oldId}..${newId}${before && before.mode === after?.mode ? ` ${before.mode.toString(8)}` : ""}`;
}

/** To the program patch, a name ends at its first space unless a tab follows it. */
function delimited(name: string): string {
  return name.includes(" ") ? `${name}\t` : name;
}
