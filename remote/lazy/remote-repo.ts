// Joins a remote's objects and refs with the user's own config and files, as a bare clone would.

import { GitError } from "../../lib/errors.js";
import { without, withoutWriting } from "../../lib/fs/file-system-views.js";
import type { ObjectFormat } from "../../lib/object-id.js";
import { BackendList } from "../../odb/backend-list.js";
import { ObjectDatabase } from "../../odb/object-database.js";
import type { RefBackend } from "../../refs/ref-backend.js";
import type { RefSettings } from "../../refs/ref-database.js";
import { RefDatabase } from "../../refs/ref-database.js";
import type { ObjectSupply } from "../../repo/origin.js";
import { withoutCredentials } from "../../repo/remote-url.js";
import type { Repo } from "../../repo/repo.js";
import { joinStores } from "../../repo/repo.js";
import type { Session } from "../session.js";
import type { Address } from "../source.js";
import type { Transport } from "../transport/transport.js";
import { FetchedObjects } from "./fetched-objects.js";
import { LazyObjects } from "./lazy-objects.js";
import type { RefLister } from "./lazy-refs.js";
import { LazyRefs } from "./lazy-refs.js";
import { ObjectFetcher } from "./object-fetcher.js";
import { readRefCache, updateRefCache } from "./ref-cache.js";
import type { RemoteStorage } from "./remote-storage.js";

export interface RemoteRepo {
  /** Its `gitDir` is the remote's URL. */
  readonly repo: Repo;
  readonly supply?: ObjectSupply;
}

interface RefSource {
  readonly objectFormat: ObjectFormat;
  readonly url: string;
  readonly lister: RefLister;
}

/** How many files of an archive to load at once, which LFS content makes worth while. */
const CONCURRENCY = 8;

/** Fetches through `transport`. Without one, it has only what the cache holds. */
export async function fetchingRepo(
  session: Session,
  storage: RemoteStorage,
  address: Address,
  transport: Transport | undefined,
): Promise<RemoteRepo> {
  const folder = storage.folderFor(address);
  const { objectFormat, url, lister } = transport
    ? await onlineRefs(session, storage, transport, `${folder}/listed-refs`)
    : await offlineRefs(storage, address, `${folder}/listed-refs`);
  const refs = new LazyRefs(lister);
  const store = new FetchedObjects(session, storage.host, objectFormat, storage.files, `${folder}/objects`);
  const supply = new LazyObjects(session, refs, store, transport && new ObjectFetcher(transport, refs, store));
  const objects = new ObjectDatabase({
    host: { ...storage.host, fs: withoutWriting(storage.host.fs) },
    format: objectFormat,
    files: storage.files,
    backends: new BackendList(store.objects.backends.directory, [supply]),
    missingHint: ` from ${url}`,
  });
  return { repo: bareRepo(session, url, objects, refs, CONCURRENCY), supply };
}

/** Reads the files of `hosted` in place. Its config and its replace refs stay on the server, as for a clone. */
export function hostedRepo(session: Session, url: string, hosted: Repo): RemoteRepo {
  const [refs] = hosted.refs.locate("HEAD");
  return { repo: bareRepo(session, url, hosted.objects.unreplaced(), refs, hosted.context.fs.concurrency) };
}

function bareRepo(
  session: Session,
  url: string,
  objects: ObjectDatabase,
  backend: RefBackend,
  concurrency?: number,
): Repo {
  const { config } = session;
  const context = {
    ...session.context,
    fs: { ...without(session.context.fs, url), concurrency },
    files: objects.files,
  };
  const place = { gitDir: url, commonDir: url };
  const refs = new RefDatabase({
    ...place,
    host: context,
    format: objects.format,
    openBackend: (): RefBackend => backend,
    settings: (): RefSettings => ({ config, env: context.env, bare: true }),
    typeOf: async (id: string): Promise<string> => (await objects.header(id)).type,
  });
  const stores = { ...place, context, workTree: null, subfolder: "", indexFile: `${url}/index`, objects, refs };
  return joinStores(stores, config, async () => config);
}

async function onlineRefs(
  session: Session,
  storage: RemoteStorage,
  transport: Transport,
  cachePath: string,
): Promise<RefSource> {
  const { objectFormat, url } = transport;
  // Work by id, as in a submodule, lists no refs, and working offline must find the repository all the same.
  if (storage.isKept && !(await storage.host.fs.stat(cachePath)))
    await updateRefCache(storage.host, cachePath, { prefixes: [], refs: [], objectFormat, url });
  const lister: RefLister = async (prefixes) => {
    session.context.checkOpen();
    const { refs: all, unbornHead } = await transport.listRefs(prefixes, session.options.signal);
    const refs = all.filter(({ name }) => prefixes.some((prefix) => name.startsWith(prefix)));
    const known = { prefixes, refs, unbornHead };
    if (storage.isKept) await updateRefCache(storage.host, cachePath, { ...known, objectFormat, url });
    return known;
  };
  return { objectFormat, url, lister };
}

async function offlineRefs(storage: RemoteStorage, { location }: Address, cachePath: string): Promise<RefSource> {
  const cached = await readRefCache(storage.host, cachePath);
  if (!cached) throw new GitError("NOT_A_REPOSITORY", `${withoutCredentials(location)} is not in the cache`);
  const lister: RefLister = async (_, needed) => {
    const unknown = needed.find((wanted) => !cached.prefixes.some((prefix) => wanted.startsWith(prefix)));
    if (unknown === undefined) return cached;
    throw new GitError("UNKNOWN_REVISION", `the cache knows nothing of ${unknown}; run it once while online`);
  };
  return { ...cached, lister };
}
