import { readFile } from "../../lib/fs/file-system.js";
import { joinNative } from "../../lib/fs/native-path.js";
import { below, join } from "../../lib/fs/path.js";
import { asPlainUtf8, hasCrLines } from "../../lib/syntax/saved-text.js";
import { isWellFormed } from "../../lib/text.js";
import { expandHome, readOuterFile, userFile } from "../../repo/config-levels.js";
import type { Repo } from "../../repo/repo.js";

/** A file of ignore rules or attributes. `name` is for warnings. */
export interface RuleFile {
  readonly name: string;
  readonly bytes: Uint8Array | undefined;
}

/** The file that a config key names, or else the user's default one. */
export async function readUserRules(repo: Repo, key: string, defaultName: string): Promise<RuleFile> {
  const configured = repo.config.get(key);
  const path = configured === undefined ? userFile(repo.context, defaultName) : expandHome(repo.context, configured);
  return {
    name: path ?? "",
    bytes: path ? await readOuterFile(repo.context, joinNative(repo.workTree ?? repo.gitDir, path)) : undefined,
  };
}

export async function readInfoRules(repo: Repo, file: string): Promise<RuleFile> {
  const name = join(repo.commonDir, `info/${file}`);
  return { name, bytes: await readFile(repo.context, name) };
}

/** A rule file in the working tree. Like git, this does not follow a symlink. */
export async function readWorkTreeRules(repo: Repo, name: string): Promise<RuleFile> {
  const { context, workTree } = repo;
  return {
    name,
    bytes: workTree === null ? undefined : await readFile(context, below(workTree, name), { noFollow: true }),
  };
}

/** Warns of two ways to save a rule file in which it does not mean, to git or here, what it seems to. */
export function warnOfMisreading(
  repo: Repo,
  name: string,
  bytes: Uint8Array,
  rules: readonly { pattern: string }[],
): void {
  const { warn } = repo.context;
  if (hasCrLines(asPlainUtf8(bytes)))
    warn("FILE_ENCODING", "lines that end in CR alone count as one, as in git; save with LF", [name]);
  if (rules.some(({ pattern }) => !isWellFormed(pattern))) {
    warn("FILE_ENCODING", "a pattern is not in UTF-8, so it matches no name that is, as in git", [name]);
  }
}
