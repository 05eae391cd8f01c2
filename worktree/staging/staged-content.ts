// What a file becomes when it is staged.
import { compareBytes } from "../../lib/bytes.js";
import { parseBoolean } from "../../lib/config/config.js";
import { GitError } from "../../lib/errors.js";
import type { FileStat } from "../../lib/fs/file-system.js";
import { enforce } from "../../lib/limits.js";
import { type Content, hold, sizeOf } from "../../odb/content.js";
import type { Conversion } from "../convert/conversion.js";
import { decodeFrom } from "../convert/encodings.js";
import { toLfsPointer } from "../convert/lfs-clean.js";
import { toCrlf } from "../convert/line-endings.js";
import { changesOnStaging, toBlob } from "../convert/staging-conversion.js";
import type { WorkTree } from "../work-tree.js";

/** Whether git would pass this file through a program, which gitbale never does. What git-lfs does is built in. */
export function needsFilter({ converter, repo }: WorkTree, conversion: Conversion): boolean {
  const { filter } = conversion;
  if (filter === undefined || filter === "lfs") return false;
  return converter.needsDriver(conversion, "clean") || repo.config.getBoolean(`filter.${filter}.required`) === true;
}

/** The blob for a regular file, after the conversions that attributes and config ask for. */
export async function convertForStaging(tree: WorkTree, path: string, given: Content): Promise<Content> {
  const { config, context } = tree.repo;
  const conversion = await tree.conversionOf(path);
  const { filter, encoding, eol, guess, ident } = conversion;
  if (needsFilter(tree, conversion)) {
    throw new GitError("UNSUPPORTED", `'${path}' needs the filter '${filter}', which is never run; stage it with git`);
  }
  const content = filter === "lfs" ? await toLfsPointer(tree.repo, path, given) : given;
  if (filter && filter !== "lfs")
    context.warn("FILTER_NOT_RUN", `staging files as they are, since no config defines their filter '${filter}'`);
  if (!changesOnStaging(conversion)) return content;
  enforce(context.limits, "maxObjectSize", sizeOf(content), `the size of '${path}', which has to be converted,`);
  const file = await hold(content);
  if (encoding && file.length > 0 && !decodeFrom(encoding, file)) {
    throw new GitError("UNSUPPORTED", `'${path}' does not convert from its working-tree-encoding, ${encoding}`);
  }
  const data = await toBlob(tree.converter, path, file, conversion, tree.tracked(path)?.id);
  if (eol && !ident && !encoding && parseBoolean(config.get("core.safecrlf") ?? "")) {
    if (compareBytes(eol === "crlf" ? toCrlf(data, guess) : data, file) !== 0) {
      throw new GitError(
        "INVALID_ARGUMENT",
        `a checkout would change the line ends of '${path}', which core.safecrlf forbids`,
      );
    }
  }
  return { data };
}

export async function readForStaging(tree: WorkTree, path: string, stat: FileStat): Promise<Content> {
  const content = await tree.content(path, stat);
  if (!content) throw new GitError("FILE_CHANGED", `'${path}' vanished while it was staged; try again`);
  return content;
}
