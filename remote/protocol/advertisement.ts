// What a server says of itself and its refs: https://git-scm.com/docs/gitprotocol-pack#_reference_discovery
import { GitError } from "../../lib/errors.js";
import { isId, isObjectFormat, type ObjectFormat, zeroId } from "../../lib/object-id.js";
import { linesIn, unexpectedLine } from "./packet-lines.js";

/** A ref of another repository. */
export interface RemoteRef {
  /** In full, or "HEAD". */
  readonly name: string;
  /** For an annotated tag, that of the tag object. */
  readonly id: string;
  /** For an annotated tag, the first object behind it that is not a tag. */
  readonly peeled?: string;
  /** For a symbolic ref, the ref that it leads to, where the server tells. */
  readonly target?: string;
}

/** Some of a server's refs. */
export interface RefListing {
  /** In the server's order. Their names are not validated. */
  readonly refs: readonly RemoteRef[];
  /** The branch that HEAD is on, where that has no commit yet and the server tells. */
  readonly unbornHead?: string;
}

/** The first thing that a server sends. In version 2 it lists no refs. */
export interface Advertisement extends RefListing {
  /** Of the protocol. Version 1 is version 0 under another name. */
  readonly version: 0 | 2;
  /** The hash function of its ids. */
  readonly objectFormat: ObjectFormat;
  /** Each a name, or `name=value`. */
  readonly capabilities: readonly string[];
  /** The commits whose parents the server lacks. */
  readonly shallow: readonly string[];
}

/** Reads what a server sends first, in version 0, 1 or 2 of the protocol, over HTTP or SSH. */
export function parseAdvertisement(bytes: Uint8Array): Advertisement {
  return advertisementOf(linesIn(bytes));
}

/** Reads the answer to version 2's `ls-refs`. */
export function parseRefListing(bytes: Uint8Array, format: ObjectFormat = "sha1"): RefListing {
  return refListingOf(linesIn(bytes), format);
}

export function advertisementOf(given: readonly string[]): Advertisement {
  const [first = "", ...rest] = given.filter((line, n) => n > 1 || !/^(?:# service=|version 1$)/.test(line));
  if (first === "version 2")
    return { version: 2, objectFormat: formatOf(rest), capabilities: rest, refs: [], shallow: [] };
  const [firstRef, words = ""] = first.split("\0", 2);
  const capabilities = words.match(/[^ ]+/g) ?? [];
  const objectFormat = formatOf(capabilities);
  const targets = new Map(valuesOf(capabilities, "symref").map((pair) => pair.split(":", 2) as [string, string]));
  const refs: RemoteRef[] = [];
  const shallow: string[] = [];
  for (const line of first === "" ? rest : [firstRef, ...rest]) {
    const [id, name = ""] = line.split(/ (.*)/s, 2);
    const last = refs.at(-1);
    if (id === "shallow" && isId(name, objectFormat)) shallow.push(name.toLowerCase());
    else if (!isId(id, objectFormat) || name === "") throw unexpectedLine(line);
    else if (last && name === `${last.name}^{}`) refs[refs.length - 1] = { ...last, peeled: id.toLowerCase() };
    // An empty repository has only this line, to carry its capabilities.
    else if (id !== zeroId(objectFormat)) refs.push(remoteRef(name, id, undefined, targets.get(name)));
  }
  return { version: 0, objectFormat, capabilities, refs, shallow };
}

export function refListingOf(lines: readonly string[], format: ObjectFormat): RefListing {
  const refs: RemoteRef[] = [];
  let unbornHead: string | undefined;
  for (const line of lines) {
    const [id, name, ...attributes] = line.split(" ");
    const [target, peeled] = ["symref-target:", "peeled:"].map((key) =>
      attributes.find((attribute) => attribute.startsWith(key))?.slice(key.length),
    );
    if (id === "unborn" && name === "HEAD") unbornHead = target;
    else if (name && isId(id, format) && isId(peeled ?? id, format)) refs.push(remoteRef(name, id, peeled, target));
    else throw unexpectedLine(line);
  }
  return unbornHead === undefined ? { refs } : { refs, unbornHead };
}

/** The inverse of `refListingOf`. */
export function refListingLines({ refs, unbornHead }: RefListing): string[] {
  const lines = refs.map(
    ({ name, id, target, peeled }) =>
      `${id} ${name}${target ? ` symref-target:${target}` : ""}${peeled ? ` peeled:${peeled}` : ""}`,
  );
  return unbornHead ? [`unborn HEAD symref-target:${unbornHead}`, ...lines] : lines;
}

/** What follows `name=` in each capability of that name. */
export function valuesOf(capabilities: readonly string[], name: string): string[] {
  return capabilities.filter((each) => each.startsWith(`${name}=`)).map((each) => each.slice(name.length + 1));
}

export function remoteRef(name: string, id: string, peeled?: string, target?: string): RemoteRef {
  return { name, id: id.toLowerCase(), ...(peeled && { peeled: peeled.toLowerCase() }), ...(target && { target }) };
}

function formatOf(capabilities: readonly string[]): ObjectFormat {
  const [name = "sha1"] = valuesOf(capabilities, "object-format");
  if (isObjectFormat(name)) return name;
  throw new GitError("UNSUPPORTED", `the server uses the object format '${name.slice(0, 40)}'`, { offset: 0 });
}
