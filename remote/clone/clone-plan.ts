// What a clone takes of a remote's refs, and where its HEAD starts.

import { GitError } from "../../lib/errors.js";
import { displayName } from "../../refs/ref-name.js";
import type { RefListing, RemoteRef } from "../protocol/advertisement.js";

/** Which refs a clone is to have. */
export interface Shape {
  readonly origin: string;
  readonly bare: boolean;
  readonly mirror: boolean;
  readonly branch: string | undefined;
  readonly singleBranch: boolean;
  readonly tags: boolean;
  /** What a new repository's branch is called here. */
  readonly defaultBranch: string | undefined;
}

export interface ClonePlan {
  /** By the name that each gets here. */
  readonly refs: ReadonlyMap<string, RemoteRef>;
  /** For later fetches. */
  readonly refspec: string | undefined;
  /** The branch that HEAD is to be on, in full, or `undefined` to detach it. */
  readonly branch: string | undefined;
  /** What HEAD starts from, unless the branch has no commit. */
  readonly start: RemoteRef | undefined;
  /** What `refs/remotes/<origin>/HEAD` points to. */
  readonly trackedHead: string | undefined;
}

const [HEADS, TAGS] = ["refs/heads/", "refs/tags/"];

export function planClone({ refs: listed, unbornHead }: RefListing, shape: Shape): ClonePlan {
  const { origin, bare, mirror, singleBranch, tags } = shape;
  const find = (name: string | undefined): RemoteRef | undefined => listed.find((ref) => ref.name === name);
  const head = find("HEAD");
  const headBranch = head && branchOf(head, listed, shape.defaultBranch);
  const unborn = unbornHead?.startsWith(HEADS) ? unbornHead : HEADS + (shape.defaultBranch ?? "main");
  const chosen = shape.branch === undefined ? undefined : (find(HEADS + shape.branch) ?? find(TAGS + shape.branch));
  if (shape.branch !== undefined && !chosen)
    throw new GitError("UNKNOWN_REVISION", `the remote has no branch or tag '${shape.branch}'`);
  const only = chosen ?? headBranch;
  const isTaken = (ref: RemoteRef): boolean => {
    if (singleBranch) return ref === only;
    return ref.name.startsWith(mirror ? "refs/" : HEADS) || (tags && ref.name.startsWith(TAGS));
  };
  const localName = (name: string): string =>
    !bare && name.startsWith(HEADS) ? `refs/remotes/${origin}/${displayName(name)}` : name;
  const taken = listed.filter(isTaken);
  const start = only ?? head ?? taken.find(({ name }) => name === unborn);
  const source = singleBranch ? only?.name : `${HEADS}*`;
  return {
    refs: new Map(taken.map((ref) => [localName(ref.name), ref])),
    refspec: mirror ? "+refs/*:refs/*" : source && !bare ? `+${source}:${localName(source)}` : undefined,
    branch: start ? (start.name.startsWith(HEADS) ? start.name : undefined) : unborn,
    start,
    trackedHead: !bare && headBranch && isTaken(headBranch) ? localName(headBranch.name) : undefined,
  };
}

/** Where the server does not say which branch its HEAD is on, one at the same commit is taken for it. */
function branchOf(head: RemoteRef, listed: readonly RemoteRef[], preferred: string | undefined): RemoteRef | undefined {
  const branches = listed.filter(({ name }) => name.startsWith(HEADS));
  if (head.target) return branches.find(({ name }) => name === head.target);
  const alike = branches.filter(({ id }) => id === head.id);
  const named = (branch: string): RemoteRef | undefined => alike.find(({ name }) => name === HEADS + branch);
  return named(preferred ?? "master") ?? named("master") ?? alike[0];
}
