// The message that waits in the git directory while conflicts are resolved, such as MERGE_MSG.
import { repairUtf8 } from "../../history/commit-text.js";
import { tidyMessage } from "../../history/message.js";
import type { Config } from "../../lib/config/config.js";
import { readFile } from "../../lib/fs/file-system.js";
import { join } from "../../lib/fs/path.js";
import { asPlainUtf8 } from "../../lib/syntax/saved-text.js";
import { decodeText, isWellFormed } from "../../lib/text.js";
import type { Repo } from "../../repo/repo.js";

const SCISSORS = "------------------------ >8 ------------------------";

/** Lists the paths below a message, as comments for the user who edits it. */
export function withConflictList(config: Config, message: string, paths: readonly string[]): string {
  const comment = commentPrefix(config);
  const cut = config.get("commit.cleanup") === "scissors" ? `${comment} ${SCISSORS}\n` : "";
  // A line feed in a name would put the rest of it outside the comment.
  const list = paths.map((path) => `${comment}\t${path.replaceAll("\n", "\\n")}\n`).join("");
  return `${message}\n${cut}${comment} Conflicts:\n${list}`;
}

/** Tidied, and without the list of conflicts. Other lines that look like comments stay, since nobody has seen them go. */
export async function readPreparedMessage(repo: Repo, name: string): Promise<string | undefined> {
  const bytes = await readFile(repo.context, join(repo.gitDir, name));
  if (!bytes) return undefined;
  const comment = commentPrefix(repo.config);
  const lines = tidyMessage(decodeMessage(repo.config, asPlainUtf8(bytes))).split("\n");
  const cut = lines.indexOf(`${comment} ${SCISSORS}`);
  const list = cut < 0 ? lines.lastIndexOf(`${comment} Conflicts:`) : -1;
  const isInList = (line: string, n: number): boolean =>
    list >= 0 && (n === list || (n > list && line.startsWith(`${comment}\t`)));
  const kept = cut < 0 ? lines.filter((line, n) => !isInList(line, n)) : lines.slice(0, cut);
  return tidyMessage(kept.join("\n"));
}

export function commentPrefix(config: Config): string {
  const last = config.entries.findLast(({ key }) => /^core\.comment(?:char|string)$/i.test(key))?.value;
  return !last || /^auto$/i.test(last) ? "#" : last;
}

function decodeMessage(config: Config, bytes: Uint8Array): string {
  const text = decodeText(bytes);
  if (isWellFormed(text)) return text;
  try {
    return new TextDecoder(config.get("i18n.commitEncoding"), { fatal: true }).decode(bytes);
  } catch {
    return repairUtf8(text);
  }
}
