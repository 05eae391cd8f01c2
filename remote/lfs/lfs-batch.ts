// Asks a Git LFS server where objects are: https://github.com/git-lfs/git-lfs/blob/main/docs/api/batch.md

import { concat } from "../../lib/bytes.js";
import { Config } from "../../lib/config/config.js";
import { parseConfig } from "../../lib/config/config-syntax.js";
import { GitError, hasCode, parsing } from "../../lib/errors.js";
import { usualSpelling } from "../../lib/http/headers.js";
import { parseHttpUrl, shownUrl, withoutLogin } from "../../lib/http/url.js";
import { decodeText, encodeText } from "../../lib/text.js";
import type { LfsObject } from "../../repo/origin.js";
import type { Session } from "../session.js";
import { authenticateLfs } from "../ssh/lfs-authenticate.js";
import { parseSshUrl, type SshUrl } from "../ssh/ssh-url.js";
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
export const LFS_TYPE = "application/vnd.git-lfs+json";
const LONGEST_ANSWER = 2 ** 24;

/** The URL of an LFS server. */
export interface LfsServer extends URL {
  /** Where an SSH server has let the client in. */
  readonly grant?: LfsGrant;
}

interface LfsGrant {
  header: LfsAction["header"];
  /** Asks the SSH server again, once the time of the headers has run out. */
  renew(signal: AbortSignal | undefined): Promise<void>;
}

export interface LfsUse {
  readonly operation: "download" | "upload";
  /** The name that the repository has in config, if it has one. */
  readonly remote: string | undefined;
}

/** The URL that config gives for a use. */
export function configuredLfsUrl(config: Config, { operation, remote }: LfsUse): string | undefined {
  const names = operation === "upload" ? ["pushurl", "url"] : ["url"];
  const starts = remote === undefined ? ["lfs."] : ["lfs.", `remote.${remote}.lfs`];
  const keys = starts.flatMap((start) => names.map((name) => start + name));
  return keys.map((key) => config.get(key)).find(Boolean);
}

/** The LFS server of the repository at `url`: as the user's config says, or its `.lfsconfig`, or beside it. */
export async function lfsEndpoint(
  session: Session,
  url: string,
  lfsConfig: Uint8Array | undefined,
  use: LfsUse = { operation: "download", remote: "origin" },
): Promise<LfsServer> {
  const configured = configuredLfsUrl(session.config, use);
  const own = parseHttpUrl(configured ?? "");
  if (own) {
    if (own.password) session.logins.useLoginIn(own);
    return withoutLogin(own);
  }
  if (configured && isSsh(configured)) return endpointBySsh(session, configured, use);
  const committed = new Config(lfsConfig && parsing("bad .lfsconfig", () => parseConfig(lfsConfig)));
  const named = configuredLfsUrl(committed, { ...use, remote: use.remote ?? "origin" });
  if (named && isSsh(named)) {
    await session.admit(named, url);
    return endpointBySsh(session, named, use);
  }
  const base = isSsh(url) ? httpsUrlOf(parseSshUrl(url)) : parseHttpUrl(url);
  if (!base) throw new GitError("UNSUPPORTED", `${url} has no LFS server that can be reached; set lfs.url`);
  if (named) return admitUrl(session, named, base);
  return isSsh(url) ? endpointBySsh(session, url, use) : endpointBeside(base);
}

function isSsh(url: string): boolean {
  return /^(?:(?:git\+)?ssh(?:\+git)?:\/\/|[^/\\:]{2,}:(?!\/\/)|[^/]*\[.*\]:)/i.test(url);
}

function endpointBeside(repository: URL): URL {
  return new URL(`${shownUrl(repository).replace(/\.git$/, "")}.git/info/lfs`);
}

/** The port is that of SSH, so it is left out. */
function httpsUrlOf({ host, path, shown }: SshUrl): URL {
  const url = /[/?#@]/.test(host) ? undefined : parseHttpUrl(`https://${host.includes(":") ? `[${host}]` : host}`);
  if (!url) throw new GitError("UNSUPPORTED", `${shown} has no LFS server that can be reached; set lfs.url`);
  url.pathname = path;
  return url;
}

async function endpointBySsh(session: Session, location: string, { operation }: LfsUse): Promise<LfsServer> {
  const url = parseSshUrl(location);
  const fallback = httpsUrlOf(url);
  const ask = async (signal: AbortSignal | undefined): Promise<Record<string, unknown>> =>
    fieldsOf(await authenticateLfs(session, url, operation, signal));
  const { href, header } = await ask(session.options.signal);
  const isNamed = typeof href === "string" && href !== "";
  if (isNamed) await session.admit(href, location);
  const server = isNamed ? parseHttpUrl(href) : endpointBeside(fallback);
  if (!server) throw new GitError("UNSAFE_URL", `${url.shown} leads to something that is no HTTP URL`);
  const grant: LfsGrant = {
    header: headersOf(header),
    async renew(signal: AbortSignal | undefined): Promise<void> {
      grant.header = headersOf((await ask(signal)).header);
    },
  };
  return Object.assign(withoutLogin(server), isNamed ? { grant } : {});
}

/** By each object's id. */
export function askLfsServer(
  session: Session,
  server: LfsServer,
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
    const answer = await sendRequest(session, { ...request, headers: { ...server.grant?.header, ...request.headers } });
    const { objects: found, message } = fieldsOf(await jsonIn(answer));
    if (answer.status === 200 && Array.isArray(found))
      return new Map(found.map((each: unknown) => [String(fieldsOf(each).oid), answerOf(each)]));
    const said = typeof message === "string" ? `: ${message.slice(0, 300)}` : "";
    const what = answer.status === 200 ? "with no list of objects" : answer.status;
    const code = answer.status === 403 ? "AUTHENTICATION_FAILED" : "REMOTE_ERROR";
    throw new GitError(code, `the LFS server ${shownUrl(server)} answered ${what}${said}`);
  };
  const attempt = (): Promise<Map<string, LfsAnswer>> =>
    session.patience.retrying(`reach the LFS server ${shownUrl(server)}`, ask, signal);
  return attempt().catch(async (error) => {
    if (!server.grant || !hasCode(error, "AUTHENTICATION_FAILED")) throw error;
    await server.grant.renew(signal);
    return attempt();
  });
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
