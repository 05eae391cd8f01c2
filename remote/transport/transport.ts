// The one interface to another repository, however it is reached.

import type { ObjectFormat } from "../../lib/object-id.js";
import type { Repo } from "../../repo/repo.js";
import type { RefListing } from "../protocol/advertisement.js";
import type { Abilities, Boundary, PackRequest } from "../protocol/fetch-messages.js";
import type { PacketReader } from "./packet-reader.js";

/** Takes in a pack. It may be called again, after a transfer has failed. */
export type PackReceiver = (pack: AsyncIterable<Uint8Array>) => Promise<unknown>;

export interface Transport {
  /** Where it is after any redirect, without credentials: a URL or a path. */
  readonly url: string;
  readonly objectFormat: ObjectFormat;
  readonly abilities: Abilities;
  /** The repository itself, where its files can be read in place: on the disk, or on static hosting. */
  readonly repo?: Repo;
  /** The refs with valid names that start with one of `prefixes`. It may give more, and without `prefixes` gives all. */
  listRefs(prefixes?: readonly string[], signal?: AbortSignal): Promise<RefListing>;
  fetchPack(request: PackRequest, receive: PackReceiver, signal?: AbortSignal): Promise<Boundary>;
  close(): Promise<void>;
}

/** What to send: at hand, or too large to hold. `chunks` starts from the beginning each time. */
export type RequestBody = Uint8Array | { readonly size: number; chunks(): AsyncIterable<Uint8Array> };

export type Service = "git-upload-pack" | "git-receive-pack";

/** A line to one of git's two services, for its smart protocol. */
export interface Connection {
  /** Where it is after any redirect, without credentials. */
  readonly url: string;
  /** Whether the server forgets all between requests, as over HTTP. */
  readonly isStateless: boolean;
  /** What the server sends first. */
  readonly greeting: PacketReader;
  /** Sends a request, and gives the reader to take the answer from. */
  send(request: RequestBody, version: 0 | 2, signal?: AbortSignal): Promise<PacketReader>;
  /** Drops what is left of any answer. */
  close(): Promise<void>;
}

export type Dial = (service: Service, signal?: AbortSignal) => Promise<Connection>;
