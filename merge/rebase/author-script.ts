// The author of the commit at which a rebase has stopped, as git keeps it: three variables of a shell.
import { type CommitText, readCommitText } from "../../history/commit-text.js";
import { GitError, parsing } from "../../lib/errors.js";
import { readFile } from "../../lib/fs/file-system.js";
import { join } from "../../lib/fs/path.js";
import { formatSignature, signatureFor } from "../../lib/identity.js";
import { parseSignature } from "../../lib/signature.js";
import { asPlainUtf8 } from "../../lib/syntax/saved-text.js";
import { decodeText, encodeText } from "../../lib/text.js";
import { parseCommit } from "../../odb/objects/commit.js";
import type { Repo } from "../../repo/repo.js";
import { decodeFrom } from "../../worktree/convert/encodings.js";
import { fromCommitEncoding } from "../../worktree/staging/prepared-message.js";
import { REBASE_FOLDER, waitingText } from "../apply/state-files.js";

const FILE = `${REBASE_FOLDER}/author-script`;
const VARIABLES = ["GIT_AUTHOR_NAME", "GIT_AUTHOR_EMAIL", "GIT_AUTHOR_DATE"];

export function authorScript(author: string): string {
  const values = valuesOf(author);
  return VARIABLES.map((name, n) => `${name}='${values[n].replaceAll("'", "'\\''")}'\n`).join("");
}

/** The text of `commit` with the script's author, if the user has edited that. */
export async function withScriptedAuthor(repo: Repo, commit: string, text: CommitText): Promise<CommitText> {
  const { config, context, gitDir } = repo;
  const bytes = text.encoding === null ? await readFile(context, join(gitDir, FILE)) : undefined;
  if (!bytes) return text;
  const values = parseScript(decodeText(asPlainUtf8(bytes)));
  const unedited = await uneditedValues(repo, commit);
  const isEdited = values.map((value, n) => !readingsOf(repo, value).some((each) => unedited[n].has(each)));
  if (!isEdited.includes(true)) return text;
  const wanted = valuesOf(text.author).map((own, n) => (isEdited[n] ? fromCommitEncoding(config, values[n]) : own));
  const env = Object.fromEntries(VARIABLES.map((name, n) => [name, wanted[n]]));
  return { ...text, author: formatSignature(parsing(FILE, () => signatureFor({ config, env }, "author"))) };
}

/** For each variable, what git or gitbale may have written. They differ on text that is not UTF-8, and on odd lines. */
async function uneditedValues(repo: Repo, commit: string): Promise<Set<string>[]> {
  const { headers } = await repo.objects.readAs(commit, "commit", parseCommit);
  const text = await readCommitText(repo, commit);
  const stored = headers.flatMap(([name, line]) => (name === "author" && line ? [line] : []));
  const lines = [...stored, text.author, waitingText(repo, text).author];
  const scripts = lines.flatMap((line) => [valuesOf(line), literalValuesOf(line)]);
  return VARIABLES.map((_, n) => new Set(scripts.map((values) => values[n])));
}

/** Bytes that pass for UTF-8 may still be in `i18n.commitEncoding`. */
function readingsOf({ config }: Repo, value: string): string[] {
  const converted = decodeFrom(config.get("i18n.commitEncoding") ?? "UTF-8", encodeText(value));
  return converted ? [value, decodeText(converted)] : [value];
}

function valuesOf(author: string): string[] {
  const { name = "", email = "", time, timezone } = parseSignature(author) ?? {};
  return [name, email, `@${time ?? 0} ${timezone}`];
}

/** As git's scripts have them: nothing is tidied, and a part whose separator is not exactly there stays empty. */
function literalValuesOf(author: string): string[] {
  const [line] = author.split("\r");
  const [name, ...afterName] = line.split(" <");
  const [email, ...afterEmail] = afterName.join(" <").split("> ");
  return [name, email, `@${afterEmail.join("> ")}`];
}

function parseScript(script: string): string[] {
  return VARIABLES.map((name) => {
    const quoted = new RegExp(`\n${name}='([^\n]*)'[ \t\r]*\n`).exec(`\n${script}\n`)?.[1];
    if (quoted === undefined) throw new GitError("CORRUPT_REF", `${FILE} has no line ${name}='…'`);
    return quoted.replace(/'\\(['!])'/g, "$1");
  });
}
