// Git's smart protocol over HTTP: https://git-scm.com/docs/gitprotocol-http

import { GitError } from "../../lib/errors.js";
import { shownUrl } from "../../lib/http/url.js";
import { toByteString } from "../../lib/text.js";
import type { Session } from "../session.js";
import type { HttpAnswer } from "./http-request.js";
import { explanationIn, sendRequest } from "./http-request.js";
import { PacketReader } from "./packet-reader.js";
import type { Connection, Dial, RequestBody, Service } from "./transport.js";

/** Thrown where the answer is a plain list of refs, so that the repository has to be read as files. */
export class StaticHosting extends Error {
  constructor(readonly base: URL) {
    super("the repository is on static hosting");
  }
}

const DISCOVERY = "/info/refs";

/** `base` is the repository's URL, without credentials. */
export function httpDial(session: Session, base: URL): Dial {
  return async (service, signal) => {
    const url = endpoint(base, DISCOVERY);
    url.search += `${url.search && "&"}service=${service}`;
    // Version 2 has no way to push.
    const headers: Record<string, string> = service === "git-upload-pack" ? { "Git-Protocol": "version=2" } : {};
    const answer = await sendRequest(session, { url, realm: base, method: "GET", headers, signal });
    if (answer.status !== 200) throw await failureOf(answer, base);
    const greeting = new PacketReader(answer.body);
    try {
      const moved = baseAfterRedirect(base, answer.url);
      if (!typeOf(answer).startsWith(`application/x-${service}-advertisement`) || !moved) {
        const text = toByteString((await greeting.peek(70)).subarray(0, 70));
        if (moved && (text === "" || /^[0-9a-f]{40,64}\t/.test(text))) throw new StaticHosting(moved);
        // Not every server names the type of what it sends.
        if (!moved || !/^[0-9a-f]{4}(?:# service=|version 2)/.test(text)) throw notGit(base, answer, text);
      }
      return new HttpConnection(session, moved, service, greeting);
    } catch (error) {
      await greeting.close();
      throw error;
    }
  };
}

/** The URL of something in a repository. The repository's query goes with every request, since it may be a token. */
export function endpoint(base: URL, path: string): URL {
  return new URL(shownUrl(base) + path + base.search);
}

class HttpConnection implements Connection {
  readonly url: string;
  readonly isStateless = true;
  #answer: PacketReader;

  constructor(
    private readonly session: Session,
    private readonly base: URL,
    private readonly service: Service,
    readonly greeting: PacketReader,
  ) {
    this.url = shownUrl(base);
    this.#answer = greeting;
  }

  async send(body: RequestBody, version: 0 | 2, signal?: AbortSignal): Promise<PacketReader> {
    const { session, base, service } = this;
    await this.close();
    const headers = {
      "Content-Type": `application/x-${service}-request`,
      Accept: `application/x-${service}-result`,
      ...(version === 2 && { "Git-Protocol": "version=2" }),
    };
    const url = endpoint(base, `/${service}`);
    const answer = await sendRequest(session, { url, realm: base, method: "POST", headers, body, signal });
    if (answer.status !== 200) throw await failureOf(answer, base);
    this.#answer = new PacketReader(answer.body);
    if (typeOf(answer).startsWith("text/html")) throw notGit(base, answer, "");
    return this.#answer;
  }

  close(): Promise<void> {
    return this.#answer.close();
  }
}

/** Later requests go to where the first one was sent on to. `undefined` if that is no repository's list of refs. */
function baseAfterRedirect(base: URL, { origin, pathname }: URL): URL | undefined {
  if (!pathname.endsWith(DISCOVERY)) return undefined;
  return new URL(origin + pathname.slice(0, -DISCOVERY.length) + (origin === base.origin ? base.search : ""));
}

function typeOf({ headers }: HttpAnswer): string {
  return headers.get("Content-Type")?.toLowerCase() ?? "";
}

function notGit(base: URL, answer: HttpAnswer, start: string): GitError {
  const isPage = typeOf(answer).startsWith("text/html") || /^\s*</.test(start);
  const what = isPage ? "a web page, perhaps one to sign in on" : "something that git does not speak";
  return new GitError("NOT_A_REPOSITORY", `no git repository at ${shownUrl(base)}: the server answers with ${what}`);
}

async function failureOf(answer: HttpAnswer, base: URL): Promise<GitError> {
  const { status } = answer;
  const said = `the server answered ${status}${await explanationIn(answer)}`;
  if (status === 403) return new GitError("AUTHENTICATION_FAILED", `access to ${shownUrl(base)} is denied: ${said}`);
  if (status === 404 || status === 410)
    return new GitError("NOT_A_REPOSITORY", `no git repository at ${shownUrl(base)}: ${said}`);
  return new GitError("REMOTE_ERROR", `cannot read ${shownUrl(base)}: ${said}`);
}
