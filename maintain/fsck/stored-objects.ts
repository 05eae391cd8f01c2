// The first half of fsck: every stored copy of every object is read.
import type { Awaitable } from "../../lib/async.js";
import { fromHex } from "../../lib/bytes.js";
import { Mode } from "../../lib/file-mode.js";
import { HASHES } from "../../lib/object-id.js";
import type { Progress } from "../../lib/progress.js";
import type { Backend } from "../../odb/backend.js";
import { LooseBackend } from "../../odb/loose/loose-backend.js";
import type { ObjectDatabase } from "../../odb/object-database.js";
import type { GitObject, ObjectType } from "../../odb/objects/object.js";
import { readPack } from "../../odb/pack/bulk/read-pack.js";
import { leaveToGeneralPath } from "../../odb/pack/bulk/unpack-all.js";
import { Pack } from "../../odb/pack/pack.js";
import type { PackIndexEntry } from "../../odb/pack/pack-index-format.js";
import type { Repo } from "../../repo/repo.js";
import type { Findings } from "./findings.js";
import { Inventory } from "./inventory.js";
import { flawsOf, type Grafts, grafted, linksOf } from "./object-syntax.js";
import { checkPackFiles } from "./pack-checks.js";
import { isPlainTree } from "./plain-tree.js";

type Listed = readonly { readonly id: string }[];

export class StoredObjects {
  readonly inventory: Inventory;
  readonly store: ObjectDatabase;
  #checked: readonly Backend[] = [];

  constructor(
    private readonly repo: Repo,
    private readonly findings: Findings,
    private readonly grafts: Grafts,
    private readonly pace: () => Awaitable<void>,
  ) {
    this.inventory = new Inventory(repo.objectFormat);
    this.store = repo.objects.unreplaced();
  }

  async checkAll(onProgress: (progress: Progress) => void): Promise<void> {
    const { findings, repo } = this;
    const backends = (await findings.attempt("pack", () => this.store.backends.rescan())) ?? [];
    this.#checked = backends;
    const lists: Listed[] = [];
    for (const backend of backends) lists.push((await findings.attempt("pack", () => this.#list(backend))) ?? []);
    const total = lists.reduce((sum, { length }) => sum + length, 0);
    let done = 0;
    const onChecked = (): void => onProgress({ done: ++done, total });
    for (const [n, backend] of backends.entries()) {
      const pack = this.#isIndexed(backend) ? backend : undefined;
      const isPromisor = Boolean(pack && (await repo.context.fs.stat(pack.file.path.replace(/pack$/, "promisor"))));
      const inBulk = pack && this.store.files.isLocal;
      const left = inBulk
        ? await this.#checkInBulk(pack, lists[n] as PackIndexEntry[], isPromisor, onChecked)
        : lists[n];
      for (const { id } of left) {
        await this.pace();
        const check = (): Promise<boolean> => this.#checkCopy(backend, id, isPromisor);
        if (!(await findings.attempt("object", check, `object ${id}: `, id))) this.inventory.addDamaged(id);
        onChecked();
      }
    }
  }

  /** Whether packs have come or gone since the check began. */
  async haveMoved(): Promise<boolean> {
    const checked = this.#checked;
    const now = (await this.store.backends.rescan().catch(leaveToGeneralPath)) ?? checked;
    return now.length !== checked.length || now.some((backend, n) => backend !== checked[n]);
  }

  /** Over HTTP, loose objects can be read but not listed. */
  async checkUnlisted(id: string): Promise<void> {
    const check = async (): Promise<void> => {
      for (const backend of await this.store.backends.current())
        if (backend instanceof LooseBackend && (await this.#checkCopy(backend, id, false))) return;
    };
    await this.findings.attempt("object", check, `object ${id}: `, id);
  }

  /** Whether it is a pack of an object directory, with an index file beside it. */
  #isIndexed(backend: Backend): backend is Pack {
    return backend instanceof Pack && !this.store.backends.given.includes(backend);
  }

  async #list(backend: Backend): Promise<Listed> {
    if (this.#isIndexed(backend)) return checkPackFiles(this.repo, backend, this.findings, this.pace);
    const prefixes = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));
    const lists: (readonly string[])[] = [];
    for (const prefix of prefixes) lists.push(await backend.findByPrefix(prefix));
    return lists.flat().map((id) => ({ id }));
  }

  /** Gives what it has left to be read one by one. */
  async #checkInBulk(
    pack: Pack,
    listed: PackIndexEntry[],
    isPromisor: boolean,
    onChecked: () => void,
  ): Promise<Listed> {
    const isDone = new Uint8Array(listed.length);
    for await (const run of readPack(pack, this.repo.objectFormat, listed, this.pace)) {
      for (const { number, type, data } of run) {
        try {
          this.#admit(listed[number].id, type, data, isPromisor);
        } catch (error) {
          leaveToGeneralPath(error);
          continue;
        }
        isDone[number] = 1;
        onChecked();
      }
    }
    return listed.filter((_, number) => !isDone[number]);
  }

  async #checkCopy(backend: Backend, id: string, isPromisor: boolean): Promise<boolean> {
    const copy = await this.store.readFrom(backend, id, { vet: true, rescue: false });
    if (!copy) return false;
    const object = "data" in copy ? copy : copy.type === "blob" ? undefined : await this.store.read(id);
    this.#admit(id, copy.type, object?.data, isPromisor);
    return true;
  }

  /** Throws if the object cannot be parsed at all. */
  #admit(id: string, type: ObjectType, data: Uint8Array | undefined, isPromisor: boolean): void {
    const { inventory } = this;
    const onEntry = (mode: number, at: number): void => {
      if (mode !== Mode.gitlink)
        inventory.addLink(data as Uint8Array, at, mode === Mode.tree ? "tree" : "blob", isPromisor);
    };
    if (data && !(type === "tree" && isPlainTree(data, HASHES[this.repo.objectFormat].size, onEntry)))
      this.#examine(id, { type, data }, isPromisor);
    inventory.addIntact(id, type);
  }

  #examine(id: string, object: GitObject, isPromisor: boolean): void {
    const { objectFormat } = this.repo;
    for (const [severity, flaw] of this.inventory.typeOf(id) ? [] : flawsOf(object, objectFormat))
      this.findings.add("object", `${object.type} ${id}: ${flaw}`, id, severity);
    const links = linksOf(object, objectFormat);
    for (const [target, type] of isPromisor ? links : []) this.inventory.addLink(fromHex(target), 0, type, true);
    for (const [target, type] of grafted(links, this.grafts.get(id)))
      this.inventory.addLink(fromHex(target), 0, type, false);
  }
}
