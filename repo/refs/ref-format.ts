// How a new repository is to store its refs, and what each format starts with.
import type { Config } from "../../lib/config/config.js";
import type { ConfigEditor } from "../../lib/config/config-editor.js";
import { GitError } from "../../lib/errors.js";
import type { PendingFiles } from "../../lib/fs/lock-file.js";
import { encodeText } from "../../lib/text.js";
import { serializeReftable } from "../../refs/reftable/serialize-reftable.js";
import { tableName } from "../../refs/reftable/stack-writer.js";
import type { Context } from "../context.js";
import { type RepositoryFormat, readRepositoryFormat } from "../repository-format.js";

type RefFormat = RepositoryFormat["refStorage"];

/** The caller's wish, then the environment's, then that of the user's config. */
export function chooseRefFormat({ env }: Context, config: Config, asked: string | undefined): RefFormat {
  const usual = config.getBoolean("feature.experimental") ? "reftable" : "files";
  const format = asked ?? (env?.GIT_DEFAULT_REF_FORMAT || config.get("init.defaultRefFormat") || usual);
  if (format === "files" || format === "reftable") return format;
  const source =
    asked !== undefined
      ? "refFormat"
      : env?.GIT_DEFAULT_REF_FORMAT
        ? "GIT_DEFAULT_REF_FORMAT"
        : "init.defaultRefFormat";
  throw new GitError("INVALID_ARGUMENT", `${source} must be "files" or "reftable", not '${format}'`);
}

export function declareRefFormat(config: ConfigEditor, format: RefFormat | undefined): void {
  if (format !== "reftable") return;
  config.set("core.repositoryformatversion", 1);
  config.set("extensions.refstorage", format);
}

/** Lays out the refs in the format that `config` declares, and returns what the file HEAD is to hold. */
export async function startRefs(
  { codec }: Context,
  pending: PendingFiles,
  { gitDir, config, branch }: { gitDir: string; config: Config; branch: string },
): Promise<string> {
  const { fs } = pending;
  const { objectFormat, refStorage } = readRepositoryFormat(config, gitDir);
  const target = `refs/heads/${branch}`;
  if (refStorage === "files") {
    for (const folder of ["heads", "tags"]) await fs.makeDirectory(`${gitDir}/refs/${folder}`);
    return `ref: ${target}\n`;
  }
  const listPath = `${gitDir}/reftable/tables.list`;
  // A repository that has only lost the file HEAD still has its real one.
  if (!(await fs.stat(listPath))) {
    const refs = [{ name: "HEAD", updateIndex: 1, value: { target } }];
    const table = { objectFormat, minUpdateIndex: 1, maxUpdateIndex: 1, refs, logs: [] };
    const name = tableName(table);
    await pending.replace(`${gitDir}/reftable/${name}`, serializeReftable(table, codec, true));
    await pending.replace(listPath, encodeText(`${name}\n`));
  }
  // These two let an older program find the repository, and keep it from writing loose branches there.
  await pending.replace(`${gitDir}/refs/heads`, encodeText("this repository uses the reftable format\n"));
  return "ref: refs/heads/.invalid\n";
}
