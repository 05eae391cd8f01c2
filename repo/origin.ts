// What a repository from `openRemote` can ask of its server. Any read of it fetches what is missing, one request at a
// time. So work that knows what it will read says so here, which costs an archiver none of the code for remotes.
import type { Content } from "../odb/content.js";

/** An object of Git LFS. */
export interface LfsObject {
  /** The SHA-256 of the content. */
  readonly oid: string;
  readonly size: number;
}

/** `Repo` is a parameter here, since it holds an origin in turn. */
export interface RemoteOrigin<Repo> {
  /** From a source such as `url#v1.0:docs`: what to archive unless told otherwise. */
  readonly rev: string | undefined;
  readonly folder: string | undefined;
  /** Left out where the objects are read in place. */
  readonly objects?: ObjectSupply;
  /** Left out where the repository is on the disk, and has its submodules and its LFS store there. */
  readonly server?: RelatedContent<Repo>;
  close(): Promise<void>;
}

export interface ObjectSupply {
  /** Brings a tag, a commit or a tree with all of its trees, and either every blob or only the files of rules. */
  fetchTree(id: string, withBlobs: boolean, signal?: AbortSignal): Promise<void>;
  fetchBlobs(ids: Iterable<string>, signal?: AbortSignal): Promise<void>;
  /** Brings a commit's parents, and says whether the server has them: a shallow one may not. */
  fetchParents(id: string, parents: readonly string[]): Promise<boolean>;
  /** Brings every commit of the branches and tags, among which a short id can then be looked for. */
  fetchHistory(): Promise<void>;
  /** What the object of a listed ref leads to, as the server said. */
  peeled(id: string): string | undefined;
}

export interface RelatedContent<Repo> {
  /** `url` is as `.gitmodules` has it. */
  submodule(url: string, signal?: AbortSignal): Promise<Repo>;
  /** `lfsConfig` is the tree's `.lfsconfig`. `expected` will be asked for, in this order. */
  lfs(lfsConfig: Uint8Array | undefined, expected: readonly LfsObject[], signal?: AbortSignal): LfsSupply;
}

/** Gives an object's content, checked against its id as it is read. */
export type LfsSupply = (object: LfsObject) => Promise<Content>;
