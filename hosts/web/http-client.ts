// One GET, whole or of a range, tried again after a passing failure: https://www.rfc-editor.org/rfc/rfc9110#section-14
import { concat, NO_BYTES } from "../../lib/bytes.js";
import { GitError } from "../../lib/errors.js";
import { checkCount } from "../../lib/limits.js";
import { contentRangeOf, encodingOf, retryDelayOf } from "./http-headers.js";
import { HttpLocation } from "./http-location.js";

/** Options of `HttpFileSystem`. */
export interface HttpFileSystemOptions {
  /** Makes each request: add credentials here, and pass on the rest of `init`. Default: the global `fetch`. */
  fetch?: (url: string, init: RequestInit & { headers: Record<string, string> }) => Promise<Response>;
  /** How often a request is repeated after a network error, a timeout, or the status 408, 429 or 5xx. Default 3. */
  retries?: number;
  /** Milliseconds before the first retry, doubled for each further one, unless the server names a time. Default 200. */
  retryDelay?: number;
  /** Milliseconds of silence after which a request has failed. Default 30,000. */
  timeout?: number;
  /** Milliseconds for which the refs and other small files are remembered. Default 1,000. */
  maxAge?: number;
  /** Bytes of one file to hold in memory when the server ignores `Range`. Default 1 GiB. */
  maxDownloadSize?: number;
}

export type Range = readonly [start: number, end: number];
/** Asks only where a file ends. The answer is an empty part there, or else the whole file. */
export const LAST_BYTE = "last byte";
type Wanted = Range | typeof LAST_BYTE;
/** Gives `undefined` for a body of more than `most` bytes. */
type ReadBody = (most: number) => Promise<Uint8Array | undefined>;

/** Part of a file, or all of it. */
export interface Part {
  readonly start: number;
  readonly bytes: Uint8Array;
  /** Of the whole file. A server may leave it out of its answer to a range. */
  readonly size: number | undefined;
  /** Differs between versions of the file, if the server says anything about that. */
  readonly version: string | null;
}

/** Object stores answer 403 for a missing key to those who may not list the bucket. */
const ABSENT = [403, 404, 410, 414];
const LONGEST_WAIT = 30_000;
/** A timer set for longer fires at once. */
const LONGEST_TIMER = 2 ** 31 - 1;

/** A failure that may not happen again. */
class Passing extends Error {
  constructor(
    message: string,
    readonly wait?: number,
  ) {
    super(message);
  }
}

export class HttpClient {
  readonly location: HttpLocation;
  readonly maxDownloadSize: number;
  readonly #fetch: HttpFileSystemOptions["fetch"];
  readonly #retries: number;
  readonly #retryDelay: number;
  readonly #timeout: number;

  constructor(url: string | URL, options: HttpFileSystemOptions) {
    this.location = new HttpLocation(url);
    this.maxDownloadSize = checkCount("maxDownloadSize", options.maxDownloadSize ?? 2 ** 30);
    this.#fetch = options.fetch;
    this.#retries = checkCount("retries", options.retries ?? 3);
    this.#retryDelay = checkCount("retryDelay", options.retryDelay ?? 200);
    this.#timeout = Math.min(checkCount("timeout", options.timeout ?? 30_000, 1), LONGEST_TIMER);
  }

  /** A part that starts no later than `range`, and may be the whole file. Else the status that says there is none. */
  async get(path: string, range?: Wanted): Promise<Part | number> {
    for (let tries = 1; ; tries++) {
      try {
        return await this.#request(path, range);
      } catch (error) {
        if (error instanceof GitError || (error as Error | undefined)?.name === "AbortError") throw error;
        if (tries > this.#retries)
          throw this.#failure(path, reasonOf(error) + (tries > 1 ? `, after ${tries} tries` : ""), { cause: error });
        // The jitter keeps requests that failed together from coming back together.
        const backoff = this.#retryDelay * 2 ** (tries - 1) * (0.75 + Math.random() / 2);
        const wait = (error instanceof Passing ? error.wait : undefined) ?? backoff;
        await new Promise((resume) => setTimeout(resume, Math.min(wait, LONGEST_WAIT)));
      }
    }
  }

  async #request(path: string, range: Wanted | undefined): Promise<Part | number> {
    const control = new AbortController();
    let timer: ReturnType<typeof setTimeout> | undefined;
    // A race, since a caller's `fetch` may drop the signal.
    const inTime = <T>(step: Promise<T>): Promise<T> =>
      new Promise<T>((resolve, reject) => {
        timer = setTimeout(() => reject(new Passing(`no answer for ${this.#timeout} ms`)), this.#timeout);
        step.then(resolve, reject);
      }).finally(() => clearTimeout(timer));
    const headers = { ...this.location.headers, ...(range && { Range: rangeHeader(range) }) };
    const init = { headers, redirect: "manual", cache: "no-store", signal: control.signal } as const;
    let reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
    try {
      const response = await inTime((this.#fetch ?? fetch)(this.location.urlOf(path), init));
      reader = response.body?.getReader();
      const body = async (most: number): Promise<Uint8Array | undefined> => {
        const chunks: Uint8Array[] = [];
        for (let length = 0; reader; ) {
          const { done, value } = await inTime(reader.read());
          if (done) break;
          length += value.length;
          if (length > most) return undefined;
          chunks.push(value);
        }
        return concat(chunks);
      };
      return await this.#interpret(path, range, response, body);
    } finally {
      if (reader) reader.cancel().catch(() => {});
      else control.abort();
    }
  }

  async #interpret(
    path: string,
    range: Wanted | undefined,
    response: Response,
    body: ReadBody,
  ): Promise<Part | number> {
    const { status, headers } = response;
    const version = headers.get("ETag")?.replace(/^W\//, "") ?? headers.get("Last-Modified");
    if (ABSENT.includes(status) || this.#isNoFile(path, response)) {
      // Reading a short page to its end keeps the connection for the next request.
      await body(2 ** 14);
      return status;
    }
    if (status === 416 && range && range !== LAST_BYTE) {
      const size = Number(/\/(\d+)$/.exec(headers.get("Content-Range") ?? "")?.[1] ?? 0);
      if (size <= range[0]) return { start: range[0], bytes: NO_BYTES, size, version };
    }
    if (status === 408 || status === 429 || status >= 500)
      throw new Passing(`the server answered ${status}`, retryDelayOf(headers));
    if (response.type === "opaqueredirect" || (status >= 300 && status < 400))
      throw this.#failure(path, "the server redirects; give the final URL, or a fetch that follows redirects");
    if (status === 200) {
      const bytes = await this.#wholeBody(path, response, body);
      return { start: 0, bytes, size: bytes.length, version };
    }
    if (range === LAST_BYTE) {
      const found = status === 206 && encodingOf(response) !== "compressed" ? contentRangeOf(headers) : undefined;
      if (!found || found.start !== found.last) return this.#request(path, undefined);
      await body(1);
      return { start: found.last + 1, bytes: NO_BYTES, size: found.last + 1, version };
    }
    if (status !== 206 || !range)
      throw this.#failure(path, `the server answered ${status}${status === 401 ? "; it wants credentials" : ""}`);
    const part = await this.#rangeBody(path, range, response, body);
    return part ? { ...part, version } : this.#request(path, undefined);
  }

  async #wholeBody(path: string, response: Response, body: ReadBody): Promise<Uint8Array> {
    // Otherwise the length may count compressed bytes, and only `fetch` can hold the body to it.
    const promised = encodingOf(response) === "plain" ? Number(response.headers.get("Content-Length")) : 0;
    const bytes = promised > this.maxDownloadSize ? undefined : await body(this.maxDownloadSize);
    if (!bytes) {
      const what = `${this.location.nameOf(path)} is sent whole, and is over the limit of ${this.maxDownloadSize} bytes`;
      throw new GitError("LIMIT_EXCEEDED", `${what}; raise maxDownloadSize, or use a server that honours Range`);
    }
    if (bytes.length < promised) throw new Passing("the answer was cut short");
    return bytes;
  }

  /** `undefined` where the range counts compressed bytes, which cannot be decoded on their own. */
  async #rangeBody(
    path: string,
    [from, end]: Range,
    response: Response,
    body: ReadBody,
  ): Promise<Omit<Part, "version"> | undefined> {
    if (encodingOf(response) === "compressed") return undefined;
    const found = contentRangeOf(response.headers);
    if (!found) throw this.#failure(path, "the answer has no valid Content-Range; across origins, expose that header");
    const { start, last, size } = found;
    const length = last + 1 - start;
    const overruns = size !== undefined && last >= size;
    if (start > from || last < from || overruns || length > Math.max(end - from, this.maxDownloadSize))
      throw this.#failure(path, `the server sent bytes ${start}–${last} when asked for ${from}–${end - 1}`);
    const bytes = await body(length);
    if (bytes?.length !== length) throw new Passing("the answer is not as long as its Content-Range says");
    return { start, bytes, size };
  }

  /** A folder is answered with a redirect that adds a slash, and some hosts answer any missing file with a web page. */
  #isNoFile(path: string, { ok, headers }: Response): boolean {
    // A server may guess the type from the content, and an LFS object can hold anything.
    if (ok) return /^text\/html\b/i.test(headers.get("Content-Type") ?? "") && !/\/[0-9a-f]{64}$/.test(path);
    return this.location.addsSlash(path, headers.get("Location"));
  }

  #failure(path: string, reason: string, details?: { cause: unknown }): GitError {
    return new GitError("IO_ERROR", `cannot read ${this.location.nameOf(path)}: ${reason}`, details);
  }
}

function rangeHeader(range: Wanted): string {
  return range === LAST_BYTE ? "bytes=-1" : `bytes=${range[0]}-${range[1] - 1}`;
}

/** Never another's message, which may quote a signed URL. */
function reasonOf(error: unknown): string {
  if (error instanceof Passing) return error.message;
  const { code, cause } = Object(error) as { code?: unknown; cause?: { code?: unknown } };
  const known = [cause?.code, code].find((value) => typeof value === "string" && /^\w+$/.test(value));
  return `the request failed${known ? ` (${known})` : ""}`;
}
