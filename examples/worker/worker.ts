// Serves /<rev>.zip from a bare repository in an object store. It keeps nothing between requests, so any number can run.
import { archive, type ErrorCode, GitError, openRepository, type Repository } from "gitbale";
import { HttpFileSystem } from "gitbale/web";
import { safeName } from "../file-name.js";

interface Env {
  /** Where the repository is, such as "https://bucket.example.com/project.git". */
  readonly REPOSITORY_URL: string;
  /** An `Authorization` header for the store, if it wants one. */
  readonly AUTHORIZATION?: string;
}

/** A branch, a tag or an id, and up to 99 steps back. The rest of git's syntax could search all of history. */
const REVISION = /^(?!.*@\{)[^\p{Cc} ~^:?*[\\]{1,255}(?:~\d{1,2})?$/su;
const NOT_FOUND: readonly ErrorCode[] = [
  "UNKNOWN_REVISION",
  "AMBIGUOUS_REVISION",
  "WRONG_OBJECT_TYPE",
  "MISSING_OBJECT",
  "NO_COMMITS",
];

export default {
  async fetch(request: Request, env: Env): Promise<Response> {
    if (request.method !== "GET" && request.method !== "HEAD") return plain(405, "Use GET", { Allow: "GET, HEAD" });
    const rev = revisionOf(request);
    if (rev === undefined) return plain(404, "Ask for /<branch, tag or commit>.zip");
    try {
      return await respond(request, env, rev);
    } catch (error) {
      // The message names the store, which is no business of the client's.
      console.error(error instanceof GitError ? error.message : error);
      return plain(502, "The repository cannot be read");
    }
  },
};

async function respond(request: Request, env: Env, rev: string): Promise<Response> {
  const credentials: Record<string, string> = env.AUTHORIZATION ? { Authorization: env.AUTHORIZATION } : {};
  const fs = new HttpFileSystem(env.REPOSITORY_URL, {
    fetch: (url, init): Promise<Response> => fetch(url, { ...init, headers: { ...init.headers, ...credentials } }),
  });
  // It needs no closing: over HTTP it holds nothing but memory, and its cache is sized for a small isolate.
  const repo = await openRepository("/", { fs, cacheSize: 32 * 2 ** 20 });
  const commit = await commitOf(repo, rev);
  if (!commit) return plain(404, "No such revision");

  // Weak, since a repack changes how the same files are compressed.
  const validators = { ETag: `W/"${commit}"`, "Cache-Control": "no-cache" };
  const known = request.headers.get("If-None-Match");
  if (known === "*" || known?.includes(`"${commit}"`)) return new Response(null, { status: 304, headers: validators });

  const project = /([^/]+?)(?:\/?\.git)?\/?$/.exec(new URL(env.REPOSITORY_URL).pathname)?.[1] ?? "";
  const name = safeName(project, rev);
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

function revisionOf(request: Request): string | undefined {
  try {
    const rev = /^\/(.+)\.zip$/s.exec(decodeURIComponent(new URL(request.url).pathname))?.[1];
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
