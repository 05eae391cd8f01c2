import type { Warn } from "../lib/warnings.js";
import type { RefBackend, RefValue } from "./ref-backend.js";
import type { ReflogEntry } from "./reflog.js";

const USUAL_BRANCHES = ["refs/heads/main", "refs/heads/master"];

/** The refs of a bundle: a fixed list of names and ids, which does not say which branch HEAD is on. */
export class ListedRefs implements RefBackend {
  readonly #ids: ReadonlyMap<string, string>;

  constructor(
    refs: readonly { readonly name: string; readonly id: string }[],
    private readonly warn: Warn,
  ) {
    this.#ids = new Map(refs.map(({ name, id }) => [name, id]));
  }

  read(name: string): RefValue | undefined {
    const id = this.#ids.get(name);
    return name === "HEAD" ? this.#head(id) : id === undefined ? undefined : { id };
  }

  list(prefix: string): Map<string, RefValue> {
    return new Map([...this.#ids].filter(([name]) => name.startsWith(prefix)).map(([name, id]) => [name, { id }]));
  }

  log(): ReflogEntry[] {
    return [];
  }

  /** A listed HEAD is put on a branch at the same commit. Without one, the likeliest ref stands in. */
  #head(id: string | undefined): RefValue {
    const names = [...this.#ids.keys()].filter((name) => name.startsWith("refs/"));
    const branches = names.filter((name) => name.startsWith("refs/heads/") && (!id || this.#ids.get(name) === id));
    const branch = USUAL_BRANCHES.find((name) => branches.includes(name)) ?? branches.at(0);
    if (id) return branch ? { target: branch } : { id };
    const target = branch ?? names.at(0) ?? USUAL_BRANCHES[0];
    if ((branch ? branches : names).length > 1)
      this.warn("AMBIGUOUS_REF", `the bundle has no HEAD, so ${target} stands in`);
    return { target };
  }
}
