// The author of the commit at which a rebase has stopped, as git keeps it: three variables of a shell.
import type { CommitText } from "../../history/commit-text.js";
import { GitError, parsing } from "../../lib/errors.js";
import { formatSignature, signatureFor } from "../../lib/identity.js";
import { parseSignature } from "../../lib/signature.js";
import type { Repo } from "../../repo/repo.js";
import { readPreparedMessage } from "../../worktree/staging/prepared-message.js";
import { REBASE_FOLDER } from "../apply/state-files.js";

const FILE = `${REBASE_FOLDER}/author-script`;
const FIELDS = ["NAME", "EMAIL", "DATE"];

export function authorScript(author: string): string {
  const { name = "", email = "", time, timezone } = parseSignature(author) ?? {};
  const values = [name, email, `@${time ?? 0} ${timezone}`];
  return FIELDS.map((field, n) => `GIT_AUTHOR_${field}='${values[n].replaceAll("'", "'\\''")}'\n`).join("");
}

/** The same text with the script's author, if the user has edited that. */
export async function withScriptedAuthor(repo: Repo, text: CommitText): Promise<CommitText> {
  const script = text.encoding === null ? await readPreparedMessage(repo, FILE) : undefined;
  if (script === undefined) return text;
  const env = parseScript(script);
  if (JSON.stringify(env) === JSON.stringify(parseScript(authorScript(text.author)))) return text;
  const author = parsing(FILE, () => signatureFor({ config: repo.config, env }, "author"));
  return { ...text, author: formatSignature(author) };
}

function parseScript(script: string): Record<string, string> {
  const env: Record<string, string> = {};
  for (const field of FIELDS) {
    const name = `GIT_AUTHOR_${field}`;
    const quoted = new RegExp(`\n${name}='([^\n]*)'\n`).exec(`\n${script}`)?.[1];
    if (quoted === undefined) throw new GitError("CORRUPT_REF", `${FILE} has no line ${name}='…'`);
    env[name] = quoted.replace(/'\\(['!])'/g, "$1");
  }
  return env;
}
