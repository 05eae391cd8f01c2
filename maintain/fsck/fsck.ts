import { CommitGraph } from "../../history/commit-graph.js";
import { type Awaitable, pacer } from "../../lib/async.js";
import { HASHES } from "../../lib/object-id.js";
import type { Progress } from "../../lib/progress.js";
import type { Backend } from "../../odb/backend.js";
import { LooseBackend } from "../../odb/loose/loose-backend.js";
import type { ObjectDatabase } from "../../odb/object-database.js";
import type { ObjectType } from "../../odb/objects/object.js";
import { Pack } from "../../odb/pack/pack.js";
import type { Repo } from "../../repo/repo.js";
import { Findings, type FsckFinding } from "./findings.js";
import { flawsOf, linksOf } from "./object-syntax.js";
import { checkPackFiles } from "./pack-checks.js";
import { findRoots, type Need } from "./roots.js";

/** Options of `fsck`. */
export interface FsckOptions {
  /** Stops the work, which then fails with the signal's reason. */
  signal?: AbortSignal;
  /** Counts stored objects while their content is checked, then again while history is followed. */
  onProgress?: (progress: Progress & { readonly phase: "objects" | "connectivity" }) => void;
}

/** What `fsck` found. */
export interface FsckResult {
  /** Whether there is no finding worse than a warning. */
  readonly ok: boolean;
  /** How many distinct objects were read and are intact. */
  readonly objects: number;
  /** In the order found. */
  readonly findings: readonly FsckFinding[];
}

export async function fsck(repo: Repo, options: FsckOptions = {}): Promise<FsckResult> {
  const check = new Check(repo, options);
  try {
    // Refs are read first, so that a commit made meanwhile cannot name objects that were not seen.
    const roots = await findRoots(repo, check.findings);
    await check.objects();
    await check.connectivity(roots);
  } finally {
    await repo.context.files.closeIdle();
  }
  const findings = check.findings.list;
  return { ok: findings.every(({ severity }) => severity === "warning"), objects: check.intact.size, findings };
}

class Check {
  readonly findings = new Findings();
  readonly intact = new Map<string, ObjectType>();
  /** Those with a copy that could not be read. */
  readonly #damaged = new Set<string>();
  /** What objects from a promisor remote name: in a partial clone, these may be missing. */
  readonly #promised = new Set<string>();
  readonly #store: ObjectDatabase;
  readonly #pace: () => Awaitable<void>;

  constructor(
    private readonly repo: Repo,
    private readonly options: FsckOptions,
  ) {
    this.#store = repo.objects.unreplaced();
    this.#pace = pacer(options.signal);
  }

  async objects(): Promise<void> {
    const { findings } = this;
    const backends = (await findings.attempt("pack", () => this.#store.backends.rescan())) ?? [];
    const lists: string[][] = [];
    for (const backend of backends) lists.push((await findings.attempt("pack", () => this.#idsIn(backend))) ?? []);
    const total = lists.reduce((sum, ids) => sum + ids.length, 0);
    let done = 0;
    for (const [n, backend] of backends.entries()) {
      const isPromisor =
        this.#isIndexed(backend) && (await this.repo.context.fs.stat(backend.file.path.replace(/pack$/, "promisor")));
      for (const id of lists[n]) {
        await this.#pace();
        const check = (): Promise<boolean> => this.#checkCopy(backend, id, Boolean(isPromisor));
        if (!(await findings.attempt("object", check, `object ${id}: `, id))) this.#damaged.add(id);
        this.options.onProgress?.({ phase: "objects", done: ++done, total });
      }
    }
  }

  async connectivity(roots: readonly Need[]): Promise<void> {
    const { findings, repo } = this;
    const { emptyTree, emptyBlob } = HASHES[repo.objectFormat];
    const grafts = (await findings.attempt("ref", () => CommitGraph.open(repo)))?.grafts;
    const seen = new Set<string>();
    const pending: string[] = [];
    const need = async ({ id, type, by }: Need): Promise<void> => {
      if (!this.intact.has(id) && !seen.has(id) && !this.#promised.has(id)) await this.#checkUnlisted(id);
      const found = this.intact.get(id) ?? (id === emptyTree ? "tree" : id === emptyBlob ? "blob" : undefined);
      if (found && type && found !== type) findings.add("object", `${by} needs a ${type}, but ${id} is a ${found}`, id);
      if (seen.has(id)) return;
      seen.add(id);
      if (found && found !== "blob") pending.push(id);
      else if (!found && !this.#promised.has(id)) {
        findings.add(
          "missing",
          `${type ?? "object"} ${id} ${this.#damaged.has(id) ? "has no intact copy" : "is missing"}, and ${by} needs it`,
          id,
        );
      }
    };
    for (const root of roots) await need(root);
    for (let id = pending.pop(); id; id = pending.pop()) {
      await this.#pace();
      const from = id;
      const links = await findings.attempt(
        "object",
        async () => linksOf(await this.#store.read(from), repo.objectFormat),
        "",
        id,
      );
      const by = `${this.intact.get(id)} ${id}`;
      for (const [target, type] of links ?? [])
        if (type !== "commit" || !grafts?.has(id)) await need({ id: target, type, by });
      for (const parent of grafts?.get(id) ?? []) await need({ id: parent, type: "commit", by });
      this.options.onProgress?.({
        phase: "connectivity",
        done: Math.min(seen.size - pending.length, this.intact.size),
        total: this.intact.size,
      });
    }
  }

  /** Over HTTP, loose objects can be read but not listed. */
  async #checkUnlisted(id: string): Promise<void> {
    if (this.#damaged.has(id)) return;
    const check = async (): Promise<void> => {
      for (const backend of await this.#store.backends.current())
        if (backend instanceof LooseBackend && (await this.#checkCopy(backend, id, false))) return;
    };
    await this.findings.attempt("object", check, `object ${id}: `, id);
  }

  /** Whether it is a pack of an object directory, with an index file beside it. */
  #isIndexed(backend: Backend): backend is Pack {
    return backend instanceof Pack && !this.#store.backends.given.includes(backend);
  }

  async #idsIn(backend: Backend): Promise<string[]> {
    if (this.#isIndexed(backend)) return checkPackFiles(this.repo, backend, this.findings, this.#pace);
    const prefixes = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));
    const lists: (readonly string[])[] = [];
    for (const prefix of prefixes) lists.push(await backend.findByPrefix(prefix));
    return lists.flat();
  }

  async #checkCopy(backend: Backend, id: string, isPromisor: boolean): Promise<boolean> {
    const { objectFormat } = this.repo;
    const copy = await this.#store.readFrom(backend, id, { vet: true, rescue: false });
    if (!copy) return false;
    const object = "data" in copy ? copy : copy.type === "blob" ? undefined : await this.#store.read(id);
    if (object && !this.intact.has(id)) {
      for (const [severity, flaw] of flawsOf(object, objectFormat))
        this.findings.add("object", `${object.type} ${id}: ${flaw}`, id, severity);
    }
    if (object && isPromisor) for (const [target] of linksOf(object, objectFormat)) this.#promised.add(target);
    this.intact.set(id, copy.type);
    return true;
  }
}
