// What a client sends to git-upload-pack, and the lines that come before the pack in the answer:
// https://git-scm.com/docs/gitprotocol-v2#_fetch and https://git-scm.com/docs/gitprotocol-pack#_packfile_negotiation
import { isId, type ObjectFormat } from "../../lib/object-id.js";
import { type Advertisement, valuesOf } from "./advertisement.js";
import { type Packet, textPackets, unexpectedLine } from "./packet-lines.js";

/** Some hosts serve only a client whose name starts so. */
export const AGENT = "git/gitbale";

/** Git's way to ask for all of history. */
export const ENDLESS_DEPTH = 2 ** 31 - 1;

/** Which objects a pack is to hold. */
export interface PackRequest {
  readonly wants: readonly string[];
  /** How many commits deep. Default: all of history. */
  readonly depth?: number;
  /** Whether `depth` counts from the client's shallow commits, and not from the wants. */
  readonly isRelative?: boolean;
  /** The commits whose parents the client lacks. */
  readonly shallow?: readonly string[];
  /** Whether to add the annotated tags that lead to objects in the pack. */
  readonly withTags?: boolean;
  /** Starts a list of the commits that the client has. With it, the pack may hold deltas on objects outside it. */
  readonly haves?: () => Haves;
  /** What to leave out: all blobs, or all trees too. An object in `wants` always comes. */
  readonly filter?: Filter;
}

/** The client's commits, newest first. */
export interface Haves {
  /** Fewer than `count` only at the end. */
  next(count: number): Promise<string[]>;
  /** Notes that the server has a commit too, so that its ancestors need no mention. Says whether that is news. */
  acknowledge(id: string): boolean;
}

/** What a server answers to one round of haves. */
export interface Acknowledgments {
  readonly common: readonly string[];
  /** Whether it knows enough to make a small pack. */
  readonly isReady: boolean;
}

export type Filter = "blob:none" | "tree:0";

/** What a server can be asked for. */
export interface Abilities {
  readonly depth: boolean;
  readonly relativeDepth: boolean;
  readonly filters: boolean;
  /** Whether it may take an id that no ref names. Version 2 does not tell, so there it has to be tried. */
  readonly anyId: boolean;
}

/** Where the history in a pack is cut off. */
export interface Boundary {
  /** The commits that come without their parents. */
  readonly shallow: string[];
  /** Those of the client's shallow commits whose parents come now. */
  readonly unshallow: string[];
}

export function abilitiesOf({ version, capabilities }: Advertisement): Abilities {
  const features = version === 2 ? valuesOf(capabilities, "fetch").flatMap((list) => list.split(" ")) : capabilities;
  return {
    depth: features.includes("shallow"),
    relativeDepth: features.includes(version === 2 ? "shallow" : "deepen-relative"),
    filters: features.includes("filter"),
    anyId: version === 2 || features.includes("allow-reachable-sha1-in-want"),
  };
}

/** Version 2's request for the refs whose names start with one of `prefixes`, or for all. */
export function listRefsRequest(server: Advertisement, prefixes: readonly string[] | undefined): Packet[] {
  const unborn = valuesOf(server.capabilities, "ls-refs").some((list) => list.split(" ").includes("unborn"));
  const limits = (prefixes ?? []).map((prefix) => `ref-prefix ${prefix}`);
  return command(server, "ls-refs", ["peel", "symrefs", ...(unborn ? ["unborn"] : []), ...limits]);
}

/** A whole request. Unless `isDone`, the server is to say which of the haves it knows. */
export function packRequest(
  server: Advertisement,
  request: PackRequest,
  haves: readonly string[] = [],
  isDone = true,
): Packet[] {
  const { wants, depth, filter, shallow = [] } = request;
  const lines = [...wants.map((id) => `want ${id}`), ...shallow.map((id) => `shallow ${id}`)];
  if (depth !== undefined) lines.push(`deepen ${depth}`);
  if (filter) lines.push(`filter ${filter}`);
  const features = [
    "ofs-delta",
    ...(request.haves ? ["thin-pack"] : []),
    ...(request.withTags ? ["include-tag"] : []),
    ...(request.isRelative ? ["deepen-relative"] : []),
  ];
  if (server.version === 2) return command(server, "fetch", [...features, ...lines, ...haveLines(haves, isDone)]);
  const best = (...names: string[]): string[] => names.filter((name) => server.capabilities.includes(name)).slice(0, 1);
  const chosen = [
    // Some hosts refuse a client that cannot negotiate, even where there is nothing to negotiate.
    ...best("multi_ack_detailed", "multi_ack"),
    ...best("side-band-64k", "side-band"),
    ...features.flatMap((name) => best(name)),
    ...(depth !== undefined || shallow.length > 0 ? best("shallow") : []),
    ...(filter ? best("filter") : []),
    ...introduction(server),
  ];
  lines[0] = [lines[0], ...chosen].join(" ");
  return [...textPackets(lines), "flush", ...furtherHaves(haves, isDone)];
}

/** A later round of version 0, for a server that remembers the request. */
export function furtherHaves(haves: readonly string[], isDone: boolean): Packet[] {
  const packets = textPackets(haveLines(haves, isDone));
  return isDone ? packets : [...packets, "flush"];
}

function haveLines(haves: readonly string[], isDone: boolean): string[] {
  return [...haves.map((id) => `have ${id}`), ...(isDone ? ["done"] : [])];
}

/** Whether the server answers each round of haves. One that does not falls silent at the first that it knows. */
export function takesRounds({ version, capabilities }: Advertisement): boolean {
  return version === 2 || capabilities.some((name) => name.startsWith("multi_ack"));
}

export function acknowledgmentsOf(lines: readonly string[], format: ObjectFormat): Acknowledgments {
  const common: string[] = [];
  let isReady = false;
  for (const line of lines.filter((each) => each !== "NAK")) {
    const [, id = "", status] = /^ACK (\S+)(?: (common|continue|ready))?$/.exec(line) ?? [];
    if (line !== "ready" && !isId(id, format)) throw unexpectedLine(line);
    if (line === "ready" || status === "ready") isReady = true;
    else common.push(id.toLowerCase());
  }
  return { common, isReady };
}

/** Whether the pack comes in packets, between messages for the user. */
export function hasSideBand({ version, capabilities }: Advertisement): boolean {
  return version === 2 || capabilities.some((name) => name.startsWith("side-band"));
}

export function boundaryOf(lines: readonly string[], format: ObjectFormat): Boundary {
  const boundary: Boundary = { shallow: [], unshallow: [] };
  for (const line of lines) {
    const [word, id = ""] = line.split(" ", 2);
    if ((word !== "shallow" && word !== "unshallow") || !isId(id, format)) throw unexpectedLine(line);
    boundary[word].push(id.toLowerCase());
  }
  return boundary;
}

/** A client may name itself and its hash function only to a server that did. */
export function introduction({ capabilities, objectFormat }: Advertisement): string[] {
  return [
    ...(valuesOf(capabilities, "agent").length > 0 ? [`agent=${AGENT}`] : []),
    ...(valuesOf(capabilities, "object-format").length > 0 ? [`object-format=${objectFormat}`] : []),
  ];
}

function command(server: Advertisement, name: string, lines: readonly string[]): Packet[] {
  return [...textPackets([`command=${name}`, ...introduction(server)]), "delimiter", ...textPackets(lines), "flush"];
}
