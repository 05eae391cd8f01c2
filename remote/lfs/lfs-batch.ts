// Asks a Git LFS server where objects are: https://github.com/git-lfs/git-lfs/blob/main/docs/api/batch.md

import { concat } from "../../lib/bytes.js";
import { Config } from "../../lib/config/config.js";
import { parseConfig } from "../../lib/config/config-syntax.js";
import { GitError, parsing } from "../../lib/errors.js";
import { usualSpelling } from "../../lib/http/headers.js";
import { parseHttpUrl, shownUrl, withoutLogin } from "../../lib/http/url.js";
import { decodeText, encodeText } from "../../lib/text.js";
import type { LfsObject } from "../../repo/origin.js";
import type { Session } from "../session.js";
import { endpoint } from "../transport/http-connection.js";
import type { HttpAnswer, HttpRequest } from "../transport/http-request.js";
import { admitUrl, sendRequest } from "../transport/http-request.js";

/** A request that the server wants to be made for an object. */
export interface LfsAction {
  readonly href: string;
  readonly header: Readonly<Record<string, string>>;
}

/** What the server says of one object: its actions by name, or why there are none. */
export interface LfsAnswer {
  readonly actions: ReadonlyMap<string, LfsAction>;
  readonly error: string | undefined;
}

/** The most objects that servers take in one request. */
export const LFS_BATCH_SIZE = 100;
const LFS_TYPE = "application/vnd.git-lfs+json";
const LONGEST_ANSWER = 2 ** 24;

/** The LFS server of the repository at `url`: as the user's config says, or its `.lfsconfig`, or beside it. */
export async function lfsEndpoint(session: Session, url: string, lfsConfig: Uint8Array | undefined): Promise<URL> {
  const own = parseHttpUrl(session.config.get("lfs.url") ?? "");
  if (own) {
    if (own.password) session.logins.trust(own);
    return withoutLogin(own);
  }
  const committed = new Config(lfsConfig && parsing("bad .lfsconfig", () => parseConfig(lfsConfig)));
  const named = committed.get("lfs.url") ?? committed.get("remote.origin.lfsurl");
  const base = parseHttpUrl(url);
  if (!base) throw new GitError("UNSUPPORTED", `${url} has no LFS server that can be reached; set lfs.url`);
  if (named) return admitUrl(session, named, base);
  return new URL(`${shownUrl(base).replace(/\.git$/, "")}.git/info/lfs`);
}

/** By each object's id. */
export function askLfsServer(
  session: Session,
  server: URL,
  operation: "download" | "upload",
  objects: readonly LfsObject[],
  signal: AbortSignal | undefined,
): Promise<Map<string, LfsAnswer>> {
  const listed = objects.map(({ oid, size }) => ({ oid, size }));
  const request: HttpRequest = {
    url: endpoint(server, "/objects/batch"),
    realm: server,
    method: "POST",
    headers: { Accept: LFS_TYPE, "Content-Type": LFS_TYPE },
    body: encodeText(JSON.stringify({ operation, transfers: ["basic"], objects: listed })),
    signal,
  };
  const ask = async (): Promise<Map<string, LfsAnswer>> => {
    const answer = await sendRequest(session, request);
    const { objects: found, message } = fieldsOf(await jsonIn(answer));
    if (answer.status === 200 && Array.isArray(found))
      return new Map(found.map((each: unknown) => [String(fieldsOf(each).oid), answerOf(each)]));
    const said = typeof message === "string" ? `: ${message.slice(0, 300)}` : "";
    const what = answer.status === 200 ? "with no list of objects" : answer.status;
    const code = answer.status === 403 ? "AUTHENTICATION_FAILED" : "REMOTE_ERROR";
    throw new GitError(code, `the LFS server ${shownUrl(server)} answered ${what}${said}`);
  };
  return session.patience.retrying(`reach the LFS server ${shownUrl(server)}`, ask, signal);
}

/** `undefined` for anything that is not JSON. */
async function jsonIn({ body }: HttpAnswer): Promise<unknown> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of body) {
    length += chunk.length;
    if (length > LONGEST_ANSWER) return undefined;
    chunks.push(chunk);
  }
  try {
    return JSON.parse(decodeText(concat(chunks)));
  } catch {
    return undefined;
  }
}

/** A server may put anything where an object belongs. */
function fieldsOf(value: unknown): Record<string, unknown> {
  return Object(value);
}

function answerOf(object: unknown): LfsAnswer {
  const { actions: listed, error } = fieldsOf(object);
  const actions = new Map<string, LfsAction>();
  for (const [name, action] of Object.entries(fieldsOf(listed))) {
    const { href, header } = fieldsOf(action);
    if (typeof href === "string") actions.set(name, { href, header: headersOf(header) });
  }
  const { message } = fieldsOf(error);
  return { actions, error: typeof message === "string" ? message.slice(0, 300) : undefined };
}

/** Only what is fit to be a header, under its usual spelling. */
function headersOf(given: unknown): Record<string, string> {
  const valid = Object.entries(fieldsOf(given)).filter(
    ([name, value]) => /^[\w-]+$/.test(name) && typeof value === "string" && /^[\t -~]*$/.test(value),
  );
  return Object.fromEntries(valid.map(([name, value]) => [usualSpelling(name), String(value)]));
}
