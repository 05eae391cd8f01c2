// C-style quoting, as git prints unusual paths and reads them in attribute files and alternates.
import { asByteString, decodeText, fromByteString } from "../text.js";

const LETTERS = 'abtnvfr"\\';
const CHARACTERS = '\x07\b\t\n\v\f\r"\\';

/** Quotes a path as git prints it, if it needs that. `keepUnicode` is `core.quotePath=false`. */
export function quotePath(path: string, keepUnicode = false): string {
  const bytes = asByteString(path);
  const escaped = bytes.replace(keepUnicode ? /[^ -~\x80-\xff]|["\\]/g : /[^ -~]|["\\]/g, (character) => {
    return `\\${LETTERS[CHARACTERS.indexOf(character)] ?? character.charCodeAt(0).toString(8).padStart(3, "0")}`;
  });
  return escaped === bytes ? path : `"${decodeText(fromByteString(escaped))}"`;
}

/** Reads the quoted path that `text` starts with, and returns it with what follows. `undefined` if there is none. */
export function unquotePath(text: string): { path: string; rest: string } | undefined {
  if (text[0] !== '"') return undefined;
  let bytes = "";
  const piece = /([^"\\]+)|\\([0-3][0-7]{2})|\\([abtnvfr"\\])|"/y;
  piece.lastIndex = 1;
  for (let match = piece.exec(text); match; match = piece.exec(text)) {
    const [, plain, octal, letter] = match;
    if (plain) bytes += asByteString(plain);
    else if (octal) bytes += String.fromCharCode(Number.parseInt(octal, 8));
    else if (letter) bytes += CHARACTERS[LETTERS.indexOf(letter)];
    else return { path: decodeText(fromByteString(bytes)), rest: text.slice(piece.lastIndex) };
  }
  return undefined;
}
