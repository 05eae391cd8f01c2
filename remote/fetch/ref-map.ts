// Which of a remote's refs a fetch takes, and where each goes.

import type { Config } from "../../lib/config/config.js";
import { GitError } from "../../lib/errors.js";
import { isId, type ObjectFormat } from "../../lib/object-id.js";
import type { Warn } from "../../lib/warnings.js";
import type { Ref } from "../../refs/ref-database.js";
import { expandRefName, isValidRefName } from "../../refs/ref-name.js";
import { destinationOf, isExcluded, parseRefspec, type Refspec, unmapRef } from "../../refs/refspec.js";
import type { RemoteRef } from "../protocol/advertisement.js";

/** One ref to take. */
export interface Mapping {
  /** Its name at the remote, or the id that it was asked for by. */
  readonly source: string;
  readonly id: string;
  readonly destination?: string;
  readonly force: boolean;
  /** How FETCH_HEAD lists it. */
  readonly listing: "merge" | "not-for-merge" | "unlisted";
}

/** What a fetch is to take. */
export interface Rules {
  /** The caller's, or else the remote's. */
  readonly refspecs: readonly Refspec[];
  /** With the caller's own refspecs, the remote's still say which tracking refs to update on the way. */
  readonly tracking?: readonly Refspec[];
  /** What the current branch merges from this remote. */
  readonly merges: readonly string[];
  readonly tags: "all" | "following" | "none";
}

export const ALL_TAGS = "refs/tags/*:refs/tags/*";

export function mergesOf(config: Config, branch: string | undefined, remote: string): string[] {
  const isItsRemote = branch !== undefined && config.get(`branch.${branch}.remote`) === remote;
  return isItsRemote ? config.getAll(`branch.${branch}.merge`) : [];
}

/** The starts of all the names that the rules can take. */
export function prefixesOf({ refspecs, merges, tags }: Rules): string[] {
  const sources = refspecs
    .filter(({ negative }) => !negative)
    .flatMap(({ source, glob }) => (glob ? source.slice(0, source.indexOf("*")) : expandRefName(source || "HEAD")));
  return [
    ...new Set(["HEAD", ...sources, ...merges.flatMap(expandRefName), ...(tags === "none" ? [] : ["refs/tags/"])]),
  ];
}

export class RefMap {
  readonly #byName: Map<string, RemoteRef>;

  constructor(
    private readonly listed: readonly RemoteRef[],
    private readonly format: ObjectFormat,
    private readonly warn: Warn,
  ) {
    this.#byName = new Map(listed.map((ref) => [ref.name, ref]));
  }

  /** All but the tags that follow, in the order of FETCH_HEAD. */
  apply(rules: Rules): Mapping[] {
    const { refspecs, tracking } = rules;
    const named = tracking ? refspecs.flatMap((refspec) => this.take(refspec, "merge")) : this.#defaults(rules);
    const tags = rules.tags === "all" ? this.take(parseRefspec(ALL_TAGS), "not-for-merge") : [];
    const tracked = (tracking ?? []).flatMap((refspec) =>
      named.flatMap(({ source, id }) => this.#mapping({ name: source, id }, refspec, "unlisted")),
    );
    return withoutRepeats([...named, ...tags, ...tracked].filter(({ source }) => !isExcluded(refspecs, source)));
  }

  take(refspec: Refspec, listing: Mapping["listing"]): Mapping[] {
    const { source, glob, negative, force } = refspec;
    if (negative) return [];
    if (glob) return this.listed.flatMap((ref) => this.#mapping(ref, refspec, listing));
    const ref = isId(source, this.format) ? { name: source, id: source.toLowerCase() } : this.#find(source || "HEAD");
    if (!ref) throw new GitError("UNKNOWN_REVISION", `the remote has no ref '${source || "HEAD"}'`);
    const destination = refspec.destination && fullName(refspec.destination);
    return [{ source: ref.name, id: ref.id, destination, force, listing }];
  }

  #defaults({ refspecs, merges }: Rules): Mapping[] {
    if (refspecs.length + merges.length === 0) return this.take(parseRefspec("HEAD"), "merge");
    const taken = refspecs.flatMap((refspec, n) =>
      this.take(refspec, n === 0 && !refspec.glob && merges.length === 0 ? "merge" : "not-for-merge"),
    );
    for (const { name, id } of merges.flatMap((merge) => this.#find(merge) ?? [])) {
      const at = taken.findIndex(({ source }) => source === name);
      if (at < 0) taken.push({ source: name, id, force: false, listing: "merge" });
      else taken[at] = { ...taken[at], listing: "merge" };
    }
    return taken;
  }

  #find(name: string): RemoteRef | undefined {
    return expandRefName(name).flatMap((full) => this.#byName.get(full) ?? [])[0];
  }

  #mapping({ name, id }: RemoteRef, refspec: Refspec, listing: Mapping["listing"]): Mapping[] {
    const mapped = destinationOf(refspec, name);
    if (mapped === undefined) return [];
    const destination = refspec.glob ? mapped : fullName(mapped);
    if (destination.startsWith("refs/") && isValidRefName(destination))
      return [{ source: name, id, destination, force: refspec.force, listing }];
    this.warn("BROKEN_REF", "ignoring a ref that would get a name which is not valid", [destination]);
    return [];
  }
}

/** The local refs that the refspecs would fill, from refs that the remote no longer has. */
export function staleRefs(local: readonly Ref[], refspecs: readonly Refspec[], mappings: readonly Mapping[]): Ref[] {
  const sources = new Set(mappings.map(({ source }) => source));
  const filled = new Set(mappings.map(({ destination }) => destination));
  const globs = refspecs.filter(({ glob, negative }) => glob || negative);
  return local.filter(({ name, target }) => {
    const origins = target === undefined && !filled.has(name) ? unmapRef(globs, name) : [];
    return origins.length > 0 && !origins.some((origin) => sources.has(origin));
  });
}

function fullName(destination: string): string {
  if (destination.startsWith("refs/")) return destination;
  return /^(?:heads|tags|remotes)\//.test(destination) ? `refs/${destination}` : `refs/heads/${destination}`;
}

function withoutRepeats(mappings: readonly Mapping[]): Mapping[] {
  const sources = new Map<string, string>();
  return mappings.filter(({ source, destination, listing }) => {
    if (destination === undefined) return true;
    const first = sources.get(destination);
    if (first === undefined) sources.set(destination, source);
    else if (first !== source && listing !== "unlisted")
      throw new GitError("INVALID_ARGUMENT", `cannot fetch both ${first} and ${source} to ${destination}`);
    return first === undefined;
  });
}
