import { GitError, hasCode } from "../lib/errors.js";
import type { Host } from "../lib/host.js";
import type { IdentitySources } from "../lib/identity.js";
import { enforce } from "../lib/limits.js";
import type { ObjectFormat } from "../lib/object-id.js";
import { compareText } from "../lib/text.js";
import type { RefBackend, RefValue } from "./ref-backend.js";
import { expandRefName, isPerWorktree, isRefPath } from "./ref-name.js";
import type { ReflogEntry } from "./reflog.js";

/** A ref, and the object that it leads to. */
export interface Ref {
  /** In full, such as "refs/heads/main". */
  readonly name: string;
  /** For an annotated tag, that of the tag object. */
  readonly id: string;
  /** For a symbolic ref, the ref at the end of its chain. */
  readonly target?: string;
}

export interface RefSettings extends IdentitySources {
  readonly bare: boolean;
}

export interface RefSources {
  readonly host: Host;
  readonly format: ObjectFormat;
  readonly gitDir: string;
  readonly commonDir: string;
  readonly openBackend: (directory: string) => RefBackend;
  /** What a change needs to know of the rest of the repository, as it is at that time. */
  readonly settings: () => RefSettings;
  readonly typeOf: (id: string) => Promise<string>;
}

/** Reads a repository's refs, in whichever format they are stored. Every call sees the current state. */
export class RefDatabase {
  readonly host: Host;
  readonly format: ObjectFormat;
  readonly gitDir: string;
  readonly commonDir: string;
  readonly settings: RefSources["settings"];
  readonly typeOf: RefSources["typeOf"];
  readonly #openBackend: RefSources["openBackend"];
  readonly #backends = new Map<string, RefBackend>();

  constructor(sources: RefSources) {
    this.host = sources.host;
    this.format = sources.format;
    this.gitDir = sources.gitDir;
    this.commonDir = sources.commonDir;
    this.settings = sources.settings;
    this.typeOf = sources.typeOf;
    this.#openBackend = sources.openBackend;
  }

  async resolve(name: string): Promise<string | null> {
    for (const full of expandRefName(name)) {
      const { id } = await this.follow(full);
      if (id) return id;
    }
    return null;
  }

  /** The symbolic refs on the way are gathered in `passed`. */
  async follow(name: string, passed = new Set<string>()): Promise<{ name: string; id: string | null }> {
    for (let current = name; ; ) {
      const value = await this.read(current);
      if (!value || "id" in value) return { name: current, id: value?.id ?? null };
      passed.add(current);
      if (passed.has(value.target)) throw new GitError("CORRUPT_REF", `the symbolic ref ${name} leads in a loop`);
      if (!isRefPath(value.target)) {
        throw new GitError("CORRUPT_REF", `${current} points to '${value.target}', which is not the name of a ref`);
      }
      enforce(this.host.limits, "maxSymrefDepth", passed.size, `the chain of symbolic refs from ${name}`);
      current = value.target;
    }
  }

  /** The branch that HEAD is on, without "refs/heads/". It may have no commit yet. */
  async currentBranch(): Promise<string | undefined> {
    return /^refs\/heads\/(.+)/s.exec((await this.follow("HEAD")).name)?.[1];
  }

  async list(prefix = "refs/"): Promise<Ref[]> {
    const refs: Ref[] = [];
    for (const [name, value] of await this.listStored(prefix)) {
      const ref = value && ("id" in value ? { name, id: value.id } : await this.#followListed(name));
      if (ref) refs.push(ref);
      else if (ref === undefined) this.host.warn("BROKEN_REF", "ignoring a broken ref", [name]);
    }
    return refs.sort((a, b) => compareText(a.name, b.name));
  }

  async log(name: string): Promise<ReflogEntry[]> {
    if (!isRefPath(name)) return [];
    const [backend, local] = this.locate(name);
    return (await backend.log(local)).reverse();
  }

  /** What a ref itself holds. */
  async read(name: string): Promise<RefValue | undefined> {
    if (!isRefPath(name)) return undefined;
    const [backend, local] = this.locate(name);
    return backend.read(local);
  }

  /** Every stored ref with its own value, or `undefined` for a broken one. */
  async listStored(prefix: string): Promise<Map<string, RefValue | undefined>> {
    const { gitDir, commonDir } = this;
    const refs = new Map<string, RefValue | undefined>();
    for (const directory of new Set([commonDir, gitDir])) {
      for (const [name, value] of await this.#backend(directory).list(prefix)) {
        if (!name.startsWith("refs/") || directory !== (isPerWorktree(name) ? gitDir : commonDir)) continue;
        refs.set(name, isRefPath(name) ? value : undefined);
      }
    }
    return refs;
  }

  /** The backend that holds a ref, and its name there. */
  locate(name: string): [backend: RefBackend, name: string] {
    const { gitDir, commonDir } = this;
    const [, other, local] = /^(?:(main-worktree|worktrees\/[^/]+)\/)?(.*)$/s.exec(name) as RegExpExecArray;
    if (!isPerWorktree(local) || other === "main-worktree") return [this.#backend(commonDir), local];
    return [this.#backend(other ? `${commonDir}/${other}` : gitDir), local];
  }

  #backend(directory: string): RefBackend {
    const backend = this.#backends.get(directory) ?? this.#openBackend(directory);
    if (directory === this.gitDir || directory === this.commonDir) this.#backends.set(directory, backend);
    return backend;
  }

  /** `null` for a symbolic ref whose target does not exist, which is no fault. */
  async #followListed(name: string): Promise<Ref | null | undefined> {
    try {
      const { name: target, id } = await this.follow(name);
      return id === null ? null : { name, id, target };
    } catch (error) {
      if (hasCode(error, "CORRUPT_REF", "LIMIT_EXCEEDED")) return undefined;
      throw error;
    }
  }
}
