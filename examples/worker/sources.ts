// Where the worker finds a repository. Neither kind needs closing: each holds nothing but memory.
import { type OpenRemoteOptions, openRemote, openRepository, type Repository } from "gitbale";
import { HttpFileSystem } from "gitbale/web";

type Fetch = NonNullable<OpenRemoteOptions["fetch"]>;

/** One of the two URLs is needed. */
export interface Env {
  /** One bare repository in an object store, such as "https://bucket.example.com/project.git". */
  readonly REPOSITORY_URL?: string;
  /** A git server, or a part of one, such as "https://git.example.com/team". */
  readonly SERVER_URL?: string;
  /** An `Authorization` header for either, if it wants one. */
  readonly AUTHORIZATION?: string;
}

/** Both are sized for an isolate of 128 MB. */
const CACHE_SIZE = 32 * 2 ** 20;
const MAX_FETCH_SIZE = 48 * 2 ** 20;

export function openInStore(url: string, env: Env): Promise<Repository> {
  return openRepository("/", { fs: new HttpFileSystem(url, { fetch: authorized(env) }), cacheSize: CACHE_SIZE });
}

/** No request leaves this one repository, whatever the server redirects to and however the URL could be read. */
export function openOnServer(url: string, env: Env): Promise<Repository> {
  const send = authorized(env);
  const isInside = (other: string): boolean => other.startsWith(`${url}/`) || other.startsWith(`${url}.git/`);
  return openRemote(url, {
    fetch: async (other, init): Promise<Response> =>
      isInside(other) ? send(other, init) : new Response(null, { status: 404 }),
    cacheSize: CACHE_SIZE,
    maxFetchSize: MAX_FETCH_SIZE,
  });
}

function authorized({ AUTHORIZATION }: Env): Fetch {
  const credentials: Record<string, string> = AUTHORIZATION ? { Authorization: AUTHORIZATION } : {};
  return (url, init): Promise<Response> => fetch(url, { ...init, headers: { ...init.headers, ...credentials } });
}
