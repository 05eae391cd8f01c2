// Which repositories can be read safely: https://git-scm.com/docs/gitrepository-layout#_git_repository_format_versions
import type { Config } from "../lib/config/config.js";
import { GitError } from "../lib/errors.js";
import { isObjectFormat, type ObjectFormat } from "../lib/object-id.js";

export interface RepositoryFormat {
  readonly objectFormat: ObjectFormat;
  readonly refStorage: "files" | "reftable";
}

const SINCE_VERSION_0 = ["noop", "preciousobjects", "partialclone", "worktreeconfig"];
const SINCE_VERSION_1 = [
  "noop-v1",
  "objectformat",
  "compatobjectformat",
  "refstorage",
  "relativeworktrees",
  "submodulepathconfig",
];

/** `config` is the repository's own file alone, without its includes. */
export function readRepositoryFormat(config: Config, commonDir: string): RepositoryFormat {
  const refuse = (what: string): GitError => new GitError("UNSUPPORTED", `the repository ${commonDir} uses ${what}`);
  const version = config.getNumber("core.repositoryFormatVersion") ?? 0;
  if (version > 1) throw refuse(`format version ${version}, which is not supported`);
  for (const { key } of config.entries) {
    const name = /^extensions\.(.*)$/s.exec(key)?.[1];
    if (name === undefined || SINCE_VERSION_0.includes(name)) continue;
    // Version 0 predates extensions, so git ignores unknown ones there.
    if (version === 1 && !SINCE_VERSION_1.includes(name))
      throw refuse(`the extension '${name}', which is not supported`);
    if (version < 1 && SINCE_VERSION_1.includes(name)) throw refuse(`the extension '${name}' without format version 1`);
  }
  const objectFormat = config.get("extensions.objectFormat") ?? "sha1";
  if (!isObjectFormat(objectFormat)) throw refuse(`the object format '${objectFormat}', which is not supported`);
  const refStorage = config.get("extensions.refStorage") ?? "files";
  if (refStorage !== "files" && refStorage !== "reftable") {
    throw refuse(`the ref storage '${refStorage}', which is not supported`);
  }
  return { objectFormat, refStorage };
}
