// Asks an SSH server for the way to its LFS server: https://github.com/git-lfs/git-lfs/blob/main/docs/api/server-discovery.md#ssh

import { concat } from "../../lib/bytes.js";
import { GitError, hasCode, within } from "../../lib/errors.js";
import { decodeText } from "../../lib/text.js";
import type { Session } from "../session.js";
import { RemoteProgram } from "./remote-program.js";
import { type SshUrl, shellQuote } from "./ssh-url.js";

const LONGEST_ANSWER = 2 ** 16;
const NOT_FOUND = 127;
/** How restricted shells say that they have no such program. */
const UNKNOWN_COMMAND =
  /(?:unrecognized|unknown|invalid|disallowed)(?: git\S*)? command|authenticate\S*(?: command)? not found/i;

/** The server's JSON, or `undefined` where it does not have the program. */
export function authenticateLfs(
  session: Session,
  url: SshUrl,
  operation: "download" | "upload",
  signal: AbortSignal | undefined,
): Promise<unknown> {
  // git-lfs quotes nothing, so not every server takes quotes off.
  const path = /^[\w./@+-]+$/.test(url.path) ? url.path : shellQuote(url.path);
  const call = { program: "git-lfs-authenticate", operands: `${path} ${operation}`, protocol: undefined } as const;
  const what = `ask ${url.shown} for its LFS server`;
  const attempt = async (): Promise<unknown> => {
    const program = new RemoteProgram(session, url, call, signal);
    try {
      return await jsonFrom(program);
    } catch (error) {
      const isAbsent =
        hasCode(error, "REMOTE_ERROR") && (program.status === NOT_FOUND || UNKNOWN_COMMAND.test(error.message));
      if (isAbsent) return undefined;
      throw within(`cannot ${what}`, error);
    } finally {
      await program.close();
    }
  };
  return session.patience.retrying(what, attempt, signal);
}

async function jsonFrom(program: RemoteProgram): Promise<unknown> {
  let bytes = concat([]);
  for await (const chunk of program.output()) {
    bytes = concat([bytes, chunk]);
    if (bytes.length > LONGEST_ANSWER) break;
  }
  try {
    return JSON.parse(decodeText(bytes));
  } catch {
    // The parser's own message would quote a token.
    throw new GitError("PROTOCOL_ERROR", "the answer of git-lfs-authenticate is not JSON");
  }
}
