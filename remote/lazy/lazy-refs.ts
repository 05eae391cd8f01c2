// A remote's refs, listed only as far as they are asked for. What has been listed stays as it was.

import { inTurn } from "../../lib/async.js";
import type { RefBackend, RefValue } from "../../refs/ref-backend.js";
import { expandRefName } from "../../refs/ref-name.js";
import type { ReflogEntry } from "../../refs/reflog.js";
import type { RefListing, RemoteRef } from "../protocol/advertisement.js";
import { remoteRef } from "../protocol/advertisement.js";

/** Lists the refs under the `needed` ones of these prefixes, and if it can, under all of them and more. */
export type RefLister = (prefixes: readonly string[], needed: readonly string[]) => Promise<KnownRefs>;

/** Refs, and the prefixes under which there are no others. */
export interface KnownRefs extends RefListing {
  readonly prefixes: readonly string[];
}

export class LazyRefs implements RefBackend {
  readonly #prefixes: string[] = [];
  readonly #refs = new Map<string, RemoteRef>();
  /** By the id of each listed ref and of what it peels to: the ref that a server knows it by. */
  readonly #byId = new Map<string, RemoteRef>();
  readonly #inTurn = inTurn();
  #unbornHead: string | undefined;

  constructor(private readonly lister: RefLister) {}

  async read(name: string): Promise<RefValue | undefined> {
    if (name !== "HEAD" && !name.startsWith("refs/")) return undefined;
    if (!this.#refs.has(name)) await this.ensure([name], siblingsOf(name));
    const ref = this.#refs.get(name);
    const target = ref ? ref.target : name === "HEAD" ? this.#unbornHead : undefined;
    return target ? { target } : ref && { id: ref.id };
  }

  async list(prefix: string): Promise<Map<string, RefValue>> {
    const refs = await this.under(prefix);
    return new Map(refs.map(({ name, id, target }) => [name, target ? { target } : { id }]));
  }

  log(): ReflogEntry[] {
    return [];
  }

  async under(...prefixes: string[]): Promise<RemoteRef[]> {
    await this.ensure(prefixes);
    return [...this.#refs.values()].filter(({ name }) => prefixes.some((prefix) => name.startsWith(prefix)));
  }

  /** What HEAD and every branch and tag hold. */
  async tips(): Promise<string[]> {
    return [...new Set((await this.under("HEAD", "refs/heads/", "refs/tags/")).map(({ id }) => id))];
  }

  /** The listed ref that holds this id, or a tag that leads to it. */
  naming(id: string): RemoteRef | undefined {
    return this.#byId.get(id);
  }

  /** Lists what is under `needed` unless that is known, and in the same request what is `likely` to be asked next. */
  ensure(needed: readonly string[], likely: readonly string[] = []): Promise<void> {
    const isNew = (wanted: string): boolean => !this.#prefixes.some((prefix) => wanted.startsWith(prefix));
    return this.#inTurn(async () => {
      if (!needed.some(isNew)) return;
      const { prefixes, refs, unbornHead } = await this.lister(
        [...new Set([...needed, ...likely, "HEAD"])].filter(isNew),
        needed,
      );
      this.#prefixes.push(...prefixes);
      this.#unbornHead ??= unbornHead;
      for (const ref of refs) this.#add(ref);
      // So that HEAD and its branch agree, whatever is pushed before the branch is listed.
      for (const { target, id, peeled } of refs) if (target) this.#add(remoteRef(target, id, peeled));
    });
  }

  #add(ref: RemoteRef): void {
    if (this.#refs.has(ref.name)) return;
    this.#refs.set(ref.name, ref);
    this.#byId.set(ref.id, ref);
    if (ref.peeled && !this.#byId.has(ref.peeled)) this.#byId.set(ref.peeled, ref);
  }
}

/** A short name is looked up under several full ones in turn, and this one may be the first of either kind. */
function siblingsOf(name: string): string[] {
  if (name === "HEAD") return [];
  return [name, name.slice("refs/".length)].flatMap(expandRefName).filter((each) => each.startsWith("refs/"));
}
