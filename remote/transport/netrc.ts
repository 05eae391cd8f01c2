// The passwords that curl and git take from a file in the home folder: https://everything.curl.dev/usingcurl/netrc

import { asPlainUtf8 } from "../../lib/syntax/saved-text.js";
import { decodeText } from "../../lib/text.js";
import { expandHome, readOuterFile } from "../../repo/config-levels.js";
import type { Context } from "../../repo/context.js";
import type { Credentials } from "../options.js";

interface Machine {
  /** `undefined` for the entry "default". */
  readonly host: string | undefined;
  username?: string;
  password?: string;
}

const ESCAPES: Readonly<Record<string, string | undefined>> = { n: "\n", r: "\r", t: "\t" };

/** The first entry for a host, and for `username` if there is one. The entry "default" serves only with `takesDefault`. */
export async function netrcCredentials(
  context: Context,
  host: string,
  username: string,
  takesDefault: boolean,
): Promise<Credentials | undefined> {
  for (const path of [context.env?.NETRC, expandHome(context, "~/.netrc"), expandHome(context, "~/_netrc")]) {
    const bytes = path && (await readOuterFile(context, path));
    if (!bytes) continue;
    const usable = machinesIn(bytes).filter((each) => !username || (each.username ?? username) === username);
    const found =
      usable.find((each) => each.host === host) ?? usable.find((each) => takesDefault && each.host === undefined);
    return found?.password === undefined ? undefined : { username: found.username, password: found.password };
  }
  return undefined;
}

function machinesIn(bytes: Uint8Array): Machine[] {
  const text = decodeText(asPlainUtf8(bytes))
    .replace(/\r\n?/g, "\n")
    // A macro runs to the next blank line.
    .replace(/^[ \t]*(?:#.*|macdef\s(?:.+\n?)*)/gm, "");
  const words = (text.match(/"(?:\\.|[^"\\])*"|\S+/g) ?? []).map(unquote);
  const machines: Machine[] = [];
  for (let at = 0; at < words.length; at++) {
    const [keyword, last] = [words[at].toLowerCase(), machines.at(-1)];
    if (keyword === "default") machines.push({ host: undefined });
    else if (keyword === "machine") machines.push({ host: words[++at]?.toLowerCase() ?? "" });
    else if (keyword === "account") at++;
    else if (last && keyword === "login") last.username = words[++at];
    else if (last && keyword === "password") last.password = words[++at];
  }
  return machines;
}

function unquote(word: string): string {
  if (!/^".*"$/s.test(word)) return word;
  return word.slice(1, -1).replace(/\\(.)/g, (_, letter: string) => ESCAPES[letter] ?? letter);
}
