// The message that waits in the git directory while conflicts are resolved, such as MERGE_MSG.
import { repairUtf8 } from "../../history/commit-text.js";
import { tidyMessage } from "../../history/message.js";
import type { Config } from "../../lib/config/config.js";
import { readFile } from "../../lib/fs/file-system.js";
import { join } from "../../lib/fs/path.js";
import { asPlainUtf8 } from "../../lib/syntax/saved-text.js";
import { decodeText, encodeText, isWellFormed } from "../../lib/text.js";
import type { Repo } from "../../repo/repo.js";
import { decodeFrom, encodeAs } from "../convert/encodings.js";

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
  const lines = tidyMessage(decodeText(asPlainUtf8(bytes))).split("\n");
  const cut = lines.indexOf(`${comment} ${SCISSORS}`);
  const list = cut < 0 ? lines.lastIndexOf(`${comment} Conflicts:`) : -1;
  const isInList = (line: string, n: number): boolean =>
    list >= 0 && (n === list || (n > list && line.startsWith(`${comment}\t`)));
  const kept = cut < 0 ? lines.filter((line, n) => !isInList(line, n)) : lines.slice(0, cut);
  return tidyMessage(fromCommitEncoding(repo.config, kept.join("\n")));
}

export function commentPrefix(config: Config): string {
  const last = config.entries.findLast(({ key }) => /^core\.comment(?:char|string)$/i.test(key))?.value;
  return !last || /^auto$/i.test(last) ? "#" : last;
}

/**
 * Git takes what waits in its directory to be in `i18n.commitEncoding`. Text stays in UTF-8 if that encoding cannot hold
 * it, or if its bytes there would be read back as UTF-8.
 */
export function toCommitEncoding(config: Config, text: string): string {
  const encoding = config.get("i18n.commitEncoding");
  const bytes = encoding ? encodeAs(encoding, encodeText(text)) : undefined;
  const converted = bytes ? decodeText(bytes) : text;
  return isWellFormed(converted) ? text : converted;
}

export function fromCommitEncoding(config: Config, text: string): string {
  if (isWellFormed(text)) return text;
  const bytes = decodeFrom(config.get("i18n.commitEncoding") ?? "UTF-8", encodeText(text));
  return bytes ? decodeText(bytes) : repairUtf8(text);
}
