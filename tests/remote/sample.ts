// What the tests of remotes share.
import { onTestFinished } from "vitest";
import { archive, openRemote } from "../../api/node.js";

/** Opens a remote until the test ends, with no environment and no waiting between retries. */
export async function open(url, options = {}) {
  const repo = await openRemote(url, { env: {}, retryDelay: 0, ...options });
  onTestFinished(() => repo.close());
  return repo;
}

export async function tarOf(repo, options = {}) {
  return Buffer.from(await (await archive(repo, { format: "tar", ...options })).bytes());
}

/** Opens and archives in one step. Each takes from `options` what it knows. */
export async function remoteTar(url, options = {}, archiveOptions = {}) {
  return tarOf(await open(url, options), archiveOptions);
}

export const basic = (login) => `Basic ${Buffer.from(login).toString("base64")}`;

/** A quirk that lets in only this login. */
export const wantsLogin = (login) => (request) =>
  request.headers.authorization === basic(login)
    ? undefined
    : { status: 401, headers: { "WWW-Authenticate": "Basic" } };

export const packet = (text) => (text.length + 4).toString(16).padStart(4, "0") + text;

/** Changes the lines of an answer that is all text. */
export function withLines({ body, ...answer }, change) {
  let [text, changed] = [body.toString("latin1"), ""];
  while (text) {
    const length = Number.parseInt(text.slice(0, 4), 16);
    changed += length < 4 ? text.slice(0, 4) : packet(change(text.slice(4, length)));
    text = text.slice(Math.max(4, length));
  }
  return { ...answer, body: Buffer.from(changed, "latin1") };
}

/** The ids that a request for objects wants. */
export const wantsOf = ({ body }) => Array.from(body.toString().matchAll(/want ([0-9a-f]+)/g), ([, id]) => id);
