// The other end of a push, however it is reached.

import type { ObjectFormat } from "../../lib/object-id.js";
import type { Repo } from "../../repo/repo.js";
import type { PushRequest, RefCommand, RefReport } from "../protocol/push-messages.js";
import type { RefIds } from "./match-refs.js";
import type { Outgoing } from "./outgoing.js";

export interface Update extends RefCommand {
  readonly forced: boolean;
}

export interface Delivery extends PushRequest {
  readonly commands: readonly Update[];
  /** Left out where refs are only deleted. */
  readonly outgoing: Outgoing | undefined;
}

export interface Receipt {
  readonly refs: readonly RefReport[];
  /** The last of what the receiver and its hooks said. */
  readonly said: string;
}

export interface Receiver {
  /** After any redirect, without credentials: a URL or a path. */
  readonly url: string;
  readonly objectFormat: ObjectFormat;
  readonly refs: RefIds;
  /** Further objects that it has with all that they reach, such as those of a fork's parent. */
  readonly alsoHas: readonly string[];
  /** In the protocol's words, such as "atomic" and "delete-refs". */
  readonly capabilities: readonly string[];
  /** The repository itself, where it is written in place. */
  readonly repo?: Repo;
  /** Called at most once. */
  receive(from: Repo, delivery: Delivery): Promise<Receipt>;
  close(): Promise<void>;
}
