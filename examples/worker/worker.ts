// Serves ZIPs from a git server or an object store. It keeps nothing between requests, so any number can run.
import { archive, type ErrorCode, GitError, type Repository } from "gitbale";
import { projectName, safeName } from "../file-name.js";
import { type Env, openInStore, openOnServer } from "./sources.js";

/** What a request asks for. */
interface Wanted {
  /** The repository. */
  readonly url: string;
  readonly rev: string;
}

/** Plain names alone, so that nothing in a path can lead to another host, up the server's tree, or into a query. */
const REPOSITORY_PATH = /^(?:\/[.~]?\w[\w.-]*)+$/;
/** A branch, a tag or an id, and up to 99 steps back. The rest of git's syntax could search all of history. */
const REVISION = /^(?!.*@\{)[^\p{Cc} ~^:?*[\\]{1,255}(?:~\d{1,2})?$/su;
const NOT_FOUND: readonly ErrorCode[] = [
  "UNKNOWN_REVISION",
  "AMBIGUOUS_REVISION",
  "WRONG_OBJECT_TYPE",
  "MISSING_OBJECT",
  "NO_COMMITS",
];

/** Hosts ask for a login where there is no repository, and the client is not told which of the two it is. */
const NO_REPOSITORY: readonly ErrorCode[] = ["NOT_A_REPOSITORY", "AUTHENTICATION_FAILED"];

export default {
  async fetch(request: Request, env: Env): Promise<Response> {
    if (request.method !== "GET" && request.method !== "HEAD") return plain(405, "Use GET", { Allow: "GET, HEAD" });
    if (!env.SERVER_URL === !env.REPOSITORY_URL) return plain(500, "Set either SERVER_URL or REPOSITORY_URL");
    try {
      const wanted = wantedBy(request, env);
      if (!wanted) return plain(404, `Ask for ${env.SERVER_URL ? "/<repository>/-" : ""}/<branch, tag or commit>.zip`);
      const repo = await (env.SERVER_URL ? openOnServer : openInStore)(wanted.url, env);
      return await respond(request, repo, wanted);
    } catch (error) {
      // The message names the server, which is no business of the client's.
      console.error(error instanceof GitError ? error.message : error);
      const isAbsent = env.SERVER_URL && error instanceof GitError && NO_REPOSITORY.includes(error.code);
      return isAbsent ? plain(404, "No such repository") : plain(502, "The repository cannot be read");
    }
  },
};

async function respond(request: Request, repo: Repository, { url, rev }: Wanted): Promise<Response> {
  const commit = await commitOf(repo, rev);
  if (!commit) return plain(404, "No such revision");

  // Weak, since a repack changes how the same files are compressed.
  const validators = { ETag: `W/"${commit}"`, "Cache-Control": "no-cache" };
  const known = request.headers.get("If-None-Match");
  if (known === "*" || known?.includes(`"${commit}"`)) return new Response(null, { status: 304, headers: validators });

  const name = safeName(projectName(new URL(url).pathname), rev);
  const headers = {
    ...validators,
    "Content-Type": "application/zip",
    "Content-Disposition": `attachment; filename="${name}.zip"`,
  };
  if (request.method === "HEAD") return new Response(null, { headers });
  // By id, so that the content matches the ETag even if the branch has just moved.
  const zip = await archive(repo, { rev: commit, prefix: `${name}/` });
  return new Response(zip.stream, { headers });
}

function wantedBy(request: Request, { SERVER_URL, REPOSITORY_URL = "" }: Env): Wanted | undefined {
  const { pathname } = new URL(request.url);
  const [path, file = ""] = SERVER_URL ? pathname.split(/\/-(\/.*)/) : ["", pathname];
  const rev = revisionIn(file);
  if (rev === undefined) return undefined;
  if (!SERVER_URL) return { url: REPOSITORY_URL, rev };
  return REPOSITORY_PATH.test(path) ? { url: new URL(SERVER_URL).href.replace(/\/$/, "") + path, rev } : undefined;
}

function revisionIn(file: string): string | undefined {
  try {
    const rev = /^\/(.+)\.zip$/s.exec(decodeURIComponent(file))?.[1];
    return rev !== undefined && REVISION.test(rev) ? rev : undefined;
  } catch {
    return undefined;
  }
}

async function commitOf(repo: Repository, rev: string): Promise<string | undefined> {
  try {
    return await repo.resolve(`${rev}^{commit}`);
  } catch (error) {
    if (error instanceof GitError && NOT_FOUND.includes(error.code)) return undefined;
    throw error;
  }
}

function plain(status: number, text: string, headers: Record<string, string> = {}): Response {
  return new Response(`${text}\n`, { status, headers: { ...headers, "Content-Type": "text/plain; charset=utf-8" } });
}
