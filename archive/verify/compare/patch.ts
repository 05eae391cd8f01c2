import { formatPatch, type PatchFile } from "../../../diff/patch/format-patch.js";
import { NO_BYTES } from "../../../lib/bytes.js";
import { isRegular, Mode } from "../../../lib/file-mode.js";
import { decodeText } from "../../../lib/text.js";
import type { Member } from "../listing.js";
import type { CommitFiles } from "./commit-files.js";
import type { Failure } from "./differences.js";

type Side = Omit<Member, "path"> | undefined;

/** From the commit to the archive. The content alone decides what is binary, so that no attribute can hide a change. */
export async function patchOf(failures: readonly Failure[], committed: CommitFiles): Promise<string> {
  const { kept } = committed;
  const patches: string[] = [];
  let size = 0;
  for (const { path, wanted, member } of failures) {
    await committed.pace();
    const [before, after] = [wanted, member].map(fileOrLink);
    if (!before && !after) continue;
    const isModeOnly =
      before && after && before.digest === after.digest && isRegular(before.mode) && isRegular(after.mode);
    const load = async (side: Side): Promise<PatchFile | undefined> => {
      const content = side && (isModeOnly ? NO_BYTES : await committed.contentOf(side.digest));
      return side && content && { path, mode: side.mode, content };
    };
    const [old, now] = size > kept.room ? [] : [await load(before), await load(after)];
    if ((before && !old) || (after && !now)) kept.skip(path);
    else {
      const patch = formatPatch(old, now);
      size += patch.length;
      patches.push(decodeText(patch));
    }
  }
  return patches.join("");
}

/** A patch has no words for a folder or a device. */
function fileOrLink(side: Side): Side {
  return side && (isRegular(side.mode) || side.mode === Mode.symlink) ? side : undefined;
}
