// Opens what was typed into the page, and words the failures for someone who has no terminal.
import { type ErrorCode, GitError, type OpenRemoteOptions, openRemote, type Repository } from "gitbale";
import { projectName, safeName } from "../file-name.js";
import { throughProxy } from "./cors-proxy.js";

/** The library also takes paths and SSH, which a page cannot reach. */
const REACHABLE = /^(?:https?:\/\/|(?:github|gitlab|bitbucket|codeberg):)/;

/** Without a `proxy`, the server is asked directly. */
export async function openUrl(url: string, proxy: string, options: OpenRemoteOptions): Promise<Repository> {
  if (!REACHABLE.test(url)) throw new Error("Give an https:// URL, or a shorthand such as github:owner/name.");
  if (proxy && !(/^https?:\/\//.test(proxy) && URL.canParse(proxy)))
    throw new Error("Give the proxy as an https:// URL.");
  try {
    // The usual failure here is the browser's refusal, which does not pass.
    return await openRemote(url, { ...options, retries: 1, ...(proxy && { fetch: throughProxy(proxy) }) });
  } catch (cause) {
    if (!(cause instanceof GitError)) throw cause;
    const advice: Partial<Record<ErrorCode, string>> = {
      IO_ERROR: proxy ? "Check the URL and the proxy." : "Check the URL. Most hosts also need a CORS proxy.",
      AUTHENTICATION_FAILED: "A private repository takes https://user:token@host/path.",
    };
    if (!advice[cause.code]) throw cause;
    // What follows is about environment variables and files.
    const [problem] = cause.message.split("; give them in");
    throw new Error(`${problem}. ${advice[cause.code]}`, { cause });
  }
}

/** The repository and what follows "#". Never the login or the query, either of which may hold a token. */
export function nameOfUrl(url: string): string {
  const [place, wanted = ""] = url.split(/#(.*)/s);
  const path = place.replace(/^\w+:(?:\/\/[^/]*)?|\?.*/gs, "");
  return safeName(projectName(path), wanted);
}
