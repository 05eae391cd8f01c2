// One HTTP request under the rules of trust: credentials by origin, checked redirects, bounded size and silence.

import { GitError } from "../../lib/errors.js";
import { isPassingStatus, retryDelayOf } from "../../lib/http/headers.js";
import { Passing } from "../../lib/http/retry.js";
import { parseHttpUrl, shownUrl, withoutLogin } from "../../lib/http/url.js";
import { decodeText, trim } from "../../lib/text.js";
import { AGENT } from "../protocol/fetch-messages.js";
import type { Session } from "../session.js";
import { extraHeaders } from "./http-config.js";
import { inBrowser, uploadOf } from "./http-upload.js";
import type { RequestBody } from "./transport.js";

export interface HttpRequest {
  /** Without credentials. */
  readonly url: URL;
  /** What the credentials are asked for: the repository. */
  readonly realm: URL;
  readonly method: "GET" | "POST" | "PUT";
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: RequestBody;
  readonly signal?: AbortSignal;
}

export interface HttpAnswer {
  readonly status: number;
  readonly headers: Headers;
  /** Where it came from, after redirects. */
  readonly url: URL;
  /** Ending it early drops the rest. */
  readonly body: AsyncIterableIterator<Uint8Array>;
}

const MOST_REDIRECTS = 20;
const REDIRECTS = [301, 302, 303, 307, 308];

/** Answers a 401 with credentials, and follows the redirects of a GET. A failure that may pass is thrown as `Passing`. */
export async function sendRequest(session: Session, request: HttpRequest): Promise<HttpAnswer> {
  let { url, realm } = request;
  for (let redirects = 0; ; ) {
    const login = "Authorization" in request.headers ? undefined : session.logins.headerFor(url);
    const answer = await sendOnce(session, request, url, login);
    const { status, headers } = answer;
    const target = request.method === "GET" && REDIRECTS.includes(status) && headers.get("Location");
    if (!target && status !== 401 && !isPassingStatus(status)) return answer;
    await answer.body.return?.();
    if (target) {
      if (++redirects > MOST_REDIRECTS) throw new GitError("REMOTE_ERROR", `${shownUrl(realm)} redirects without end`);
      url = await admitUrl(session, target, url);
    } else if (status === 401) {
      if (answer.url.origin !== realm.origin) realm = answer.url;
      url = answer.url;
      const hasOthers = !("Authorization" in request.headers) && (await session.logins.retry(realm, login));
      if (!hasOthers) throw refusal(realm, login !== undefined);
    } else throw new Passing(`the server answered ${status}`, retryDelayOf(headers));
  }
}

/** A URL from a server, relative to the one that named it, once it has passed the rules of trust. */
export async function admitUrl(session: Session, text: string, from: URL): Promise<URL> {
  const url = parseHttpUrl(text, from);
  if (!url) throw new GitError("UNSAFE_URL", `${shownUrl(from)} leads to something that is no HTTP URL`);
  await session.admit(url.href, from.href);
  return withoutLogin(url);
}

/** Some of the text that explains a status. A web page is of no use in a message. */
export async function explanationIn({ headers, body }: HttpAnswer): Promise<string> {
  try {
    const first = /^text\/plain\b/i.test(headers.get("Content-Type") ?? "") ? await body.next() : undefined;
    const text = first && !first.done ? trim(decodeText(first.value.subarray(0, 300))) : "";
    return text && `: ${text.replace(/\s*\n\s*/g, " ")}`;
  } finally {
    await body.return?.();
  }
}

function refusal(realm: URL, hadCredentials: boolean): GitError {
  const reason = hadCredentials
    ? "refuses the credentials"
    : "wants credentials, or does not exist; give them in the URL, GITBALE_TOKEN or .netrc";
  return new GitError("AUTHENTICATION_FAILED", `${shownUrl(realm)} ${reason}`);
}

async function sendOnce(session: Session, request: HttpRequest, url: URL, login?: string): Promise<HttpAnswer> {
  const { method, signal } = request;
  const { Authorization: own, ...common } = request.headers;
  // A header that came with the request is for its first origin alone.
  const authorization = url.origin === request.url.origin ? (own ?? login) : login;
  const headers = {
    // A page may not choose its user agent. Trying to would only make some browsers ask the server for leave.
    ...(!inBrowser() && { "User-Agent": AGENT }),
    ...extraHeaders(session.config, url, session.logins.isTrusted(url)),
    ...common,
    ...(authorization && { Authorization: authorization }),
  };
  const control = new AbortController();
  const { fetch, patience } = session;
  const upload = await uploadOf(request.body);
  const init = { ...upload.init, method, headers: { ...headers, ...upload.headers }, signal: control.signal };
  const send = (redirect: RequestRedirect): Promise<Response> =>
    patience.inTime(() => fetch(url.href, { ...init, redirect }), signal, upload.isMoving);
  try {
    let response = await send("manual");
    let from = url;
    if (response.type === "opaqueredirect" && method === "GET") {
      // A browser does not tell where a redirect leads. It drops credentials between origins by itself.
      if (session.options.allowUrl)
        throw new GitError("UNSAFE_URL", `${shownUrl(url)} redirects, and a browser does not tell allowUrl where to`);
      response = await send("follow");
      from = await admitUrl(session, response.url, url);
    }
    return { status: response.status, headers: response.headers, url: from, body: bodyOf(session, response, signal) };
  } catch (error) {
    control.abort();
    throw error;
  }
}

/** Not a generator, which could not be ended before its first step. */
function bodyOf(session: Session, response: Response, signal?: AbortSignal): AsyncIterableIterator<Uint8Array> {
  const reader = response.body?.getReader();
  const end = async (): Promise<IteratorResult<Uint8Array>> => {
    reader?.cancel().catch(() => {});
    return { done: true, value: undefined };
  };
  const body: AsyncIterableIterator<Uint8Array> = {
    [Symbol.asyncIterator]: () => body,
    async next(): Promise<IteratorResult<Uint8Array>> {
      try {
        const next = reader && (await session.patience.inTime(() => reader.read(), signal));
        if (!next || next.done) return { done: true, value: undefined };
        session.receive(next.value.length);
        return next;
      } catch (error) {
        await end();
        throw error;
      }
    },
    return: end,
  };
  return body;
}
