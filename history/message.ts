// The message of a new commit or tag.
import { GitError } from "../lib/errors.js";
import { trimEnd } from "../lib/text.js";

/** Git's `--cleanup=whitespace`: no blanks at the end of a line, and blank lines only singly and between others. */
export function tidyMessage(message: string): string {
  checkMessage(message);
  const lines = message.split("\n").map((line) => trimEnd(line));
  const text = trimEnd(lines.filter((line, n) => line !== "" || lines[n - 1]).join("\n"));
  return text && `${text}\n`;
}

/** As it is, with a line feed added if it lacks the last one. */
export function storedMessage(message: string): string {
  checkMessage(message);
  return message === "" || message.endsWith("\n") ? message : `${message}\n`;
}

/** A tag's text, up to the signature that ends it. */
export function withoutSignature(text: string): string {
  const starts = [...text.matchAll(/^-----BEGIN (?:PGP SIGNATURE|PGP MESSAGE|SIGNED MESSAGE|SSH SIGNATURE)-----/gm)];
  return text.slice(0, starts.at(-1)?.index);
}

function checkMessage(message: string): void {
  if (typeof message !== "string" || message.includes("\0")) {
    throw new GitError("INVALID_ARGUMENT", "a message must be text without a zero byte");
  }
}
