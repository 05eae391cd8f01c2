// One GET, whole or of a range, tried again after a passing failure: https://www.rfc-editor.org/rfc/rfc9110#section-14

import { concat, NO_BYTES } from "../../lib/bytes.js";
import { GitError } from "../../lib/errors.js";
import { contentRangeOf, encodingOf, isPassingStatus, retryDelayOf } from "../../lib/http/headers.js";
import type { RetryOptions } from "../../lib/http/retry.js";
import { Passing, Patience } from "../../lib/http/retry.js";
import { checkCount } from "../../lib/limits.js";
import { HttpLocation } from "./http-location.js";

/** Options of `HttpFileSystem`. */
export interface HttpFileSystemOptions extends RetryOptions {
  /** Makes each request: add credentials here, and pass on the rest of `init`. Default: the global `fetch`. */
  fetch?: (url: string, init: RequestInit & { headers: Record<string, string> }) => Promise<Response>;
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

export class HttpClient {
  readonly location: HttpLocation;
  readonly maxDownloadSize: number;
  readonly #fetch: HttpFileSystemOptions["fetch"];
  readonly #patience: Patience;

  constructor(url: string | URL, options: HttpFileSystemOptions) {
    this.location = new HttpLocation(url);
    this.maxDownloadSize = checkCount("maxDownloadSize", options.maxDownloadSize ?? 2 ** 30);
    this.#fetch = options.fetch;
    this.#patience = new Patience(options);
  }

  /** A part that starts no later than `range`, and may be the whole file. Else the status that says there is none. */
  get(path: string, range?: Wanted): Promise<Part | number> {
    return this.#patience.retrying(`read ${this.location.nameOf(path)}`, () => this.#request(path, range));
  }

  async #request(path: string, range: Wanted | undefined): Promise<Part | number> {
    const control = new AbortController();
    const headers = { ...this.location.headers, ...(range && { Range: rangeHeader(range) }) };
    const init = { headers, redirect: "manual", cache: "no-store", signal: control.signal } as const;
    let reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
    try {
      const response = await this.#patience.inTime(() => (this.#fetch ?? fetch)(this.location.urlOf(path), init));
      const source = response.body?.getReader();
      reader = source;
      const body = async (most: number): Promise<Uint8Array | undefined> => {
        const chunks: Uint8Array[] = [];
        for (let length = 0; source; ) {
          const { done, value } = await this.#patience.inTime(() => source.read());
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
    if (isPassingStatus(status)) throw new Passing(`the server answered ${status}`, retryDelayOf(headers));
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

  #failure(path: string, reason: string): GitError {
    return new GitError("IO_ERROR", `cannot read ${this.location.nameOf(path)}: ${reason}`);
  }
}

function rangeHeader(range: Wanted): string {
  return range === LAST_BYTE ? "bytes=-1" : `bytes=${range[0]}-${range[1] - 1}`;
}
